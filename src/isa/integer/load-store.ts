import { ContextBit } from '../../cpu/context.js';
import { Mode } from '../../cpu/psr.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { BranchKind, Format } from '../../engine/ir/op.js';
import { unpredictableIf } from '../replacement.js';
import { baseRegister, PC, SP } from './registers.js';
import { Shift, shiftByImmediate } from './shifter.js';
import { nullChecked } from './thumbee.js';
import { rejectInsideItBlock, rejectPc } from './unpredictable.js';

export type IntegerFormat = Format.U8 | Format.S8 | Format.U16 | Format.S16 | Format.I32;

/** [Rn, ±offset]{!} or [Rn], ±offset. The defaults give [Rn, +offset]. */
export interface Transfer {
  readonly Rt: number;
  readonly Rn: number;
  /** The offset is this many bytes, or else `Rm` shifted by `type` and `imm5`. */
  readonly imm?: number;
  readonly Rm?: number;
  readonly type?: Shift;
  readonly imm5?: number;
  readonly P?: number;
  readonly U?: number;
  readonly W?: number;
  readonly unprivileged?: boolean;
}

export interface DualTransfer extends Transfer {
  readonly Rt2: number;
}

/** The stack pointer that the return stack also knows in ThumbEE state (DDI 0438 6.5.2). */
export const FRAME_POINTER = 9;

/** LoadWritePC() of DDI 0406 A2.3.2, which also takes any other register. */
export function writeLoaded(b: Builder, Rt: number, value: Value, Rn: number): void {
  if (Rt !== PC) return b.setRegister(Rt, value);
  rejectInsideItBlock(b);
  const pops = Rn === SP || (Rn === FRAME_POINTER && b.context.has(ContextBit.ThumbEE));
  b.branchExchange(value, pops ? BranchKind.Return : BranchKind.Jump);
}

function writesBack({ P, W }: Transfer): boolean {
  return P === 0 || W === 1;
}

function offsetAddress(b: Builder, base: Value, { imm = 0, Rm, type = Shift.LSL, imm5 = 0, U = 1 }: Transfer): Value {
  if (Rm === undefined) return b.add(base, U ? imm : -imm);
  const offset = shiftByImmediate(b, b.register(Rm), type, imm5).value;
  return U ? b.add(base, offset) : b.sub(base, offset);
}

/** Calls `access` with the address, and a function that writes the base back once nothing can fault any more. */
function addressed(
  b: Builder,
  transfer: Transfer & { readonly Rt2?: number },
  access: (address: Word, writeBack: () => void) => void,
): void {
  const { Rt, Rt2, Rn, Rm, P = 1 } = transfer;
  const wback = writesBack(transfer);
  rejectPc(Rm);
  unpredictableIf(wback && [PC, Rt, Rt2].includes(Rn));
  unpredictableIf(transfer.unprivileged === true && b.context.mode === Mode.Hyp);
  nullChecked(b, Rn, () => {
    const base = baseRegister(b, Rn);
    const moved = offsetAddress(b, base, transfer);
    access(P ? moved : base, () => wback && b.setRegister(Rn, moved));
  });
}

/** LDR{B,SB,H,SH}{T} Rt, <address> */
export function load(b: Builder, format: IntegerFormat, transfer: Transfer): void {
  const { Rt, Rn, unprivileged } = transfer;
  if (format !== Format.I32 || unprivileged) rejectPc(Rt);
  addressed(b, transfer, (address, writeBack) => {
    const value = b.load(format, address, { unprivileged });
    writeBack();
    writeLoaded(b, Rt, value, Rn);
  });
}

/** STR{B,H}{T} Rt, <address> */
export function store(b: Builder, format: IntegerFormat, transfer: Transfer): void {
  const { Rt, unprivileged } = transfer;
  if (format !== Format.I32 || b.context.thumb) rejectPc(Rt);
  addressed(b, transfer, (address, writeBack) => {
    b.store(format, address, b.register(Rt), { unprivileged });
    writeBack();
  });
}

/** LDRD Rt, Rt2, <address>. Without writeback it may load its offset register, as compilers have let it. */
export function loadDual(b: Builder, transfer: DualTransfer): void {
  const { Rt, Rt2, Rm } = transfer;
  rejectPc(Rt, Rt2);
  unpredictableIf(Rt === Rt2 || (writesBack(transfer) && (Rm === Rt || Rm === Rt2)));
  addressed(b, transfer, (address, writeBack) => {
    const memory = b.span('read', address, 8, { align: 4 });
    const [first, second] = [memory.load(Format.I32, 0), memory.load(Format.I32, 4)];
    b.setRegister(Rt, first);
    b.setRegister(Rt2, second);
    writeBack();
  });
}

/** STRD Rt, Rt2, <address> */
export function storeDual(b: Builder, transfer: DualTransfer): void {
  const { Rt, Rt2, Rn } = transfer;
  rejectPc(Rt, Rt2);
  if (b.context.thumb) rejectPc(Rn);
  addressed(b, transfer, (address, writeBack) => {
    const memory = b.span('write', address, 8, { align: 4 });
    memory.store(Format.I32, 0, b.register(Rt));
    memory.store(Format.I32, 4, b.register(Rt2));
    writeBack();
  });
}

/** PLD, PLDW, PLI <address>, and the unallocated memory hints. None faults or changes anything. */
export function preload(_b: Builder, fields: Readonly<Record<string, number>>): void {
  rejectPc(fields.Rm);
}
