import { ContextBit } from '../../cpu/context.js';
import { Sctlr } from '../../cpu/control-bits.js';
import { SCTLR } from '../../cpu/cp15.js';
import { takeUndefined } from '../../cpu/exceptions.js';
import { Mode } from '../../cpu/psr.js';
import { State } from '../../cpu/state-layout.js';
import type { Builder, Span, Value } from '../../engine/ir/builder.js';
import { Format, FORMAT_BYTES, Likelihood } from '../../engine/ir/op.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import type { IntegerFormat } from './load-store.js';
import { nullChecked } from './thumbee.js';
import { rejectPc } from './unpredictable.js';

interface ExclusiveTransfer {
  readonly Rt: number;
  /** Only in the doubleword forms. */
  readonly Rt2?: number;
  readonly Rn: number;
  /** In words; only T32's word forms have an offset. */
  readonly imm8?: number;
}

const OPEN_ACCESS = 0;

/** Checks the access, and gives `access` the registers to transfer and the monitor's tag for the address. */
function addressed(
  b: Builder,
  kind: 'read' | 'write',
  format: IntegerFormat,
  { Rt, Rt2, Rn, imm8 = 0 }: ExclusiveTransfer,
  access: (memory: Span, registers: number[], tag: Value) => void,
): void {
  rejectPc(Rt, Rt2, Rn);
  const registers = Rt2 === undefined ? [Rt] : [Rt, Rt2];
  const bytes = FORMAT_BYTES[format] * registers.length;
  nullChecked(b, Rn, () => {
    const address = b.add(b.register(Rn), 4 * imm8);
    access(b.span(kind, address, bytes, { align: bytes }), registers, b.or(address, 1));
  });
}

/** LDREX{B,H} Rt, [Rn{, #imm}]; LDREXD Rt, Rt2, [Rn] */
export function loadExclusive(format: IntegerFormat) {
  return (b: Builder, transfer: ExclusiveTransfer): void => {
    unpredictableIf(transfer.Rt === transfer.Rt2);
    addressed(b, 'read', format, transfer, (memory, registers, tag) => {
      const values = registers.map((_, index) => memory.load(format, 4 * index));
      b.setState(Format.I32, State.Exclusive, tag);
      registers.forEach((n, index) => b.setRegister(n, values[index]));
    });
  };
}

/**
 * STREX{B,H} Rd, Rt, [Rn{, #imm}]; STREXD Rd, Rt, Rt2, [Rn]
 *
 * Faults and watchpoints come first, whether or not the monitor passes (DDI 0438 10.5.1).
 */
export function storeExclusive(format: IntegerFormat) {
  return (b: Builder, transfer: ExclusiveTransfer & { readonly Rd: number }): void => {
    const { Rd, Rt, Rt2, Rn } = transfer;
    rejectPc(Rd);
    unpredictableIf([Rt, Rt2, Rn].includes(Rd));
    addressed(b, 'write', format, transfer, (memory, registers, tag) => {
      const failed = b.ne(b.state(Format.I32, State.Exclusive), tag);
      const write = (): void => registers.forEach((n, index) => memory.store(format, 4 * index, b.register(n)));
      b.when(b.eq(failed, 0), write, undefined, Likelihood.Likely);
      b.setState(Format.I32, State.Exclusive, OPEN_ACCESS);
      b.setRegister(Rd, failed);
    });
  };
}

/** SWP{B} Rt, Rt2, [Rn] */
export function swap(b: Builder, { Rt, Rt2, Rn, B }: Record<'Rt' | 'Rt2' | 'Rn' | 'B', number>): void {
  undefinedIf(b.context.mode === Mode.Hyp);
  rejectPc(Rt, Rt2, Rn);
  unpredictableIf(Rn === Rt || Rn === Rt2);
  const sctlr = b.state(Format.I32, 4 * (b.context.has(ContextBit.Secure) ? SCTLR.secureSlot : SCTLR.slot));
  b.when(b.eq(b.and(sctlr, Sctlr.SW), 0), () => b.system(takeUndefined), undefined, Likelihood.Unlikely);
  const format = B ? Format.U8 : Format.I32;
  const memory = b.span('swap', b.register(Rn), FORMAT_BYTES[format], { align: FORMAT_BYTES[format] });
  const old = memory.load(format, 0);
  memory.store(format, 0, b.register(Rt2));
  b.setRegister(Rt, old);
}
