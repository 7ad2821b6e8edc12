import type { Builder, Value } from '../../engine/ir/builder.js';
import { unpredictableIf } from '../replacement.js';
import { joinLanes, overflowed, splitLanes } from './lanes.js';
import { accumulateQ, type ThreeRegisters } from './registers.js';
import { Shift, shiftByImmediate } from './shifter.js';
import { rejectPc } from './unpredictable.js';

/** SignedSat() and UnsignedSat() of DDI 0406 A2.2.1, of a signed word. */
export function saturate(b: Builder, value: Value, width: number, signed: boolean): Value {
  const highest = 2 ** (signed ? width - 1 : width) - 1;
  const lowest = signed ? ~highest : 0;
  return b.select(b.ltS(highest, value), highest, b.select(b.ltS(value, lowest), lowest, value));
}

function addSettingQ(b: Builder, x: Value, y: Value, subtract: boolean): Value {
  const wrapped = subtract ? b.sub(x, y) : b.add(x, y);
  const overflow = overflowed(b, x, subtract ? b.not(y) : y, wrapped);
  accumulateQ(b, overflow);
  return b.select(overflow, b.xor(b.shrS(x, 31), 0x7fffffff), wrapped);
}

/** QADD, QSUB, QDADD, QDSUB Rd, Rm, Rn */
export function saturatingAdd(
  b: Builder,
  { Rd, Rn, Rm, double, subtract }: ThreeRegisters & { readonly double: number; readonly subtract: number },
): void {
  rejectPc(Rd, Rn, Rm);
  const n = b.register(Rn);
  b.setRegister(Rd, addSettingQ(b, b.register(Rm), double ? addSettingQ(b, n, n, false) : n, subtract !== 0));
}

interface Saturation {
  readonly Rd: number;
  readonly Rn: number;
  readonly U: number;
  /** The width of the result, less one if it is signed. */
  readonly satImm: number;
}

function saturateSettingQ(b: Builder, value: Value, { U, satImm }: Saturation): Value {
  const result = saturate(b, value, U ? satImm : satImm + 1, !U);
  accumulateQ(b, b.ne(result, value));
  return result;
}

/** SSAT, USAT Rd, #width, Rn{, LSL|ASR #amount} */
export function saturateWord(b: Builder, fields: Saturation & { readonly sh: number; readonly imm5: number }): void {
  const { Rd, Rn, sh, imm5 } = fields;
  rejectPc(Rd, Rn);
  // Thumb has no ASR #32: this is the halfword form with a should-be-zero bit set.
  unpredictableIf(b.context.thumb && sh === 1 && imm5 === 0);
  const operand = shiftByImmediate(b, b.register(Rn), sh ? Shift.ASR : Shift.LSL, imm5);
  b.setRegister(Rd, saturateSettingQ(b, operand.value, fields));
}

/** SSAT16, USAT16 Rd, #width, Rn */
export function saturateHalfwords(b: Builder, fields: Saturation): void {
  rejectPc(fields.Rd, fields.Rn);
  const halves = splitLanes(b, b.register(fields.Rn), 16, true).map((half) => saturateSettingQ(b, half, fields));
  b.setRegister(fields.Rd, joinLanes(b, halves, 16));
}
