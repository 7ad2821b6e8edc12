import { bits } from '../../bits.js';
import { Condition } from '../../cpu/flags.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { unpredictableIf } from '../replacement.js';
import { extract } from './lanes.js';

// prettier-ignore
export const enum Shift { LSL, LSR, ASR, ROR }

/** The second operand of a data-processing instruction. */
export interface ShifterOperand {
  readonly value: Word;
  /** Writes the IR of the carry out, for the few instructions that want it. Absent where C stays as it is. */
  readonly carry?: () => Word;
}

export interface ShiftedValue extends ShifterOperand {
  readonly value: Value;
}

function rotatedConstant(unrotated: number, rotation: number): ShifterOperand {
  if (rotation === 0) return { value: unrotated };
  const value = (unrotated >>> rotation) | (unrotated << (32 - rotation));
  return { value, carry: () => value >>> 31 };
}

/** ARMExpandImm_C() of DDI 0406 A5.2.4. */
export function armImmediate(imm12: number): ShifterOperand {
  return rotatedConstant(bits(imm12, 7, 0), 2 * bits(imm12, 11, 8));
}

const BYTE_REPLICATORS = [0x00000001, 0x00010001, 0x01000100, 0x01010101];

/** ThumbExpandImm_C() of DDI 0406 A6.3.2. */
export function thumbImmediate(imm12: number): ShifterOperand {
  if (bits(imm12, 11, 10) !== 0) return rotatedConstant(0x80 | bits(imm12, 6, 0), bits(imm12, 11, 7));
  const byte = bits(imm12, 7, 0);
  unpredictableIf(byte === 0 && imm12 !== 0);
  return { value: Math.imul(byte, BYTE_REPLICATORS[bits(imm12, 9, 8)]) };
}

/** DecodeImmShift() and Shift_C() of DDI 0406 A8.4.3: an amount of 0 means 32 to LSR and ASR, and RRX to ROR. */
export function shiftByImmediate(b: Builder, x: Value, type: Shift, imm5: number): ShiftedValue {
  const carryFrom = (position: number) => (): Value => extract(b, x, position, 1, false);
  const amount = imm5 || 32;
  switch (type) {
    case Shift.LSL:
      return imm5 === 0 ? { value: x } : { value: b.shl(x, imm5), carry: carryFrom(32 - imm5) };
    case Shift.LSR:
      return { value: imm5 === 0 ? b.constant(0) : b.shrU(x, imm5), carry: carryFrom(amount - 1) };
    case Shift.ASR:
      return { value: b.shrS(x, Math.min(amount, 31)), carry: carryFrom(amount - 1) };
    case Shift.ROR:
      if (imm5 !== 0) return { value: b.ror(x, imm5), carry: carryFrom(imm5 - 1) };
      return { value: b.or(b.shl(b.condition(Condition.CS), 31), b.shrU(x, 1)), carry: carryFrom(0) };
  }
}

function shiftByAnyAmount(b: Builder, x: Value, type: Shift, amount: Value): Value {
  if (type === Shift.ROR) return b.ror(x, amount);
  const inRange = b.ltU(amount, 32);
  if (type === Shift.ASR) return b.shrS(x, b.select(inRange, amount, 31));
  return b.select(inRange, type === Shift.LSL ? b.shl(x, amount) : b.shrU(x, amount), 0);
}

/** Shift_C() by the low byte of a register. */
export function shiftByRegister(b: Builder, Rm: number, type: Shift, Rs: number): ShiftedValue {
  const x = b.register(Rm);
  const amount = b.and(b.register(Rs), 0xff);
  const carry = (): Value => {
    const oneShort = shiftByAnyAmount(b, x, type, b.sub(amount, 1));
    const lastOut = extract(b, oneShort, type === Shift.LSL ? 31 : 0, 1, false);
    return b.select(amount, lastOut, b.condition(Condition.CS));
  };
  return { value: shiftByAnyAmount(b, x, type, amount), carry };
}
