import { describeAccess } from '../../cpu/access-rules.js';
import { ContextBit } from '../../cpu/context.js';
import { FPEXC, FPSCR, FPSID, MVFR0, MVFR1 } from '../../cpu/cp15.js';
import { Extension } from '../../cpu/extension-enable.js';
import { writeRegister } from '../../cpu/register-access.js';
import { ExceptionClass, instructionSyndrome, moveIss } from '../../cpu/syndrome.js';
import type { Register32 } from '../../cpu/system-register.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { Likelihood } from '../../engine/ir/op.js';
import { Fpscr } from '../../float/fpscr.js';
import { PC } from '../integer/registers.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { emitRead, emitWrite, type PermittedAccess, setRegisterOrFlags } from './coprocessor.js';
import { checkExtension, requireVfp } from './extension-access.js';
import { readSlot, writeSlot } from './state-words.js';

/** By the `reg` field. FPINST and FPINST2 are not implemented. */
const REGISTERS: Readonly<Record<number, Register32 | undefined>> = {
  0: FPSID,
  1: FPSCR,
  6: MVFR1,
  7: MVFR0,
  8: FPEXC,
};

/** VMRS is an MRC to CP10 with this opc1, and is reported as one. */
const VMRS_OPC1 = 7;

/** Only Len and Stride matter to translation, so a write that leaves them zero stays in compiled code. */
function writeFpscr(b: Builder, value: Value): void {
  const inFull = (): void => void b.system((core, word) => writeRegister(core, FPSCR, word), value);
  if (b.context.has(ContextBit.ShortVectors)) return inFull();
  const inPlace = (): void => writeSlot(b, FPSCR.slot, b.and(value, Fpscr.Writable));
  b.when(b.and(value, Fpscr.Len | Fpscr.Stride), inFull, inPlace, Likelihood.Unlikely);
}

/** VMRS Rt, reg; VMRS APSR_nzcv, FPSCR; VMSR reg, Rt */
export function moveFloatingPointRegister(b: Builder, { L, reg, Rt }: Record<'L' | 'reg' | 'Rt', number>): void {
  const row = REGISTERS[reg];
  unpredictableIf(!row || (Rt === PC && !(L && row === FPSCR)));
  if (row === FPSCR) {
    requireVfp(b);
    return L ? setRegisterOrFlags(b, Rt, readSlot(b, FPSCR.slot)) : writeFpscr(b, b.register(Rt));
  }
  const syndrome = instructionSyndrome(ExceptionClass.FloatingPointId, 4, moveIss(VMRS_OPC1, reg, 0, 0, Rt, true));
  const access = describeAccess(b.context, row, !L, syndrome);
  undefinedIf(!access.row);
  if (!b.context.has(ContextBit.VfpEnabled)) b.system(checkExtension, Extension.Registers);
  if (L) b.setRegister(Rt, emitRead(b, access as PermittedAccess));
  else emitWrite(b, access as PermittedAccess, b.register(Rt));
}
