import { F32X4 } from '../../engine/ir/vector-float.js';
import { Fpscr } from '../../float/fpscr.js';
import * as single from '../../float/single.js';
import type { Encoding } from '../encoding.js';
import { type Attempt, type FloatOperation, isRoundedSum, isTiny, magnitude, powerOfTwo } from './float-operations.js';
import { inSoftware, perform } from './float-perform.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { accumulateFlag, read, write } from './registers.js';
import { type Meaning, type Operands, row, twoRegisters } from './rows.js';

/** The forms of VCVT. In software the second source is the number of fraction bits, and the third says "unsigned". */

const TO_FIXED: FloatOperation = {
  exact: (a, fractionBits, environment, unsigned) => single.toFixed(a, fractionBits, unsigned === 1, environment),
};
const TO_HALF: FloatOperation = { exact: (a, _, environment) => single.toHalf(a, environment) };
const FROM_HALF: FloatOperation = { exact: (a, _, environment) => single.fromHalf(a, environment) };

function scaled(v: Lanes, x: Vector, exponent: number): Vector {
  return exponent === 0 ? x : v.b.host(F32X4.mul, x, powerOfTwo(v, exponent));
}

function attemptToFixed(v: Lanes, x: Vector, fractionBits: number, unsigned: boolean): Attempt {
  const { b } = v;
  const value = scaled(v, x, fractionBits);
  // As unsigned words, NaNs and negative numbers lie above every positive number.
  const outside = v.greaterOrEqual(unsigned ? value : magnitude(v, value), powerOfTwo(v, unsigned ? 32 : 31));
  return {
    result: b.host(unsigned ? F32X4.toUnsigned : F32X4.toSigned, value),
    doubt: v.or(isTiny(v, [x]), outside),
    inexact: () => b.host(F32X4.notEqual, b.host(F32X4.truncate, value), value),
  };
}

function toFixed(operands: Operands, fractionBits: number): void {
  const { b, lanes, quad, m } = operands;
  const v = lanes.as(Size.Word, true);
  const x = read(b, m, quad);
  const sources = [x, v.constant(fractionBits), v.constant(+lanes.unsigned)];
  perform(operands, TO_FIXED, sources, attemptToFixed(v, x, fractionBits, lanes.unsigned));
}

/** The host is always right here. Each half of a word converts exactly, so their sum tells whether the whole did. */
function fromFixed({ b, lanes, quad, d, m }: Operands, fractionBits: number): void {
  const v = lanes.as(Size.Word);
  const convert = (x: Vector): Vector => b.host(v.unsigned ? F32X4.fromUnsigned : F32X4.fromSigned, x);
  const x = read(b, m, quad);
  const whole = convert(x);
  write(b, d, quad, scaled(v, whole, -fractionBits));
  accumulateFlag(v, Fpscr.IXC, () => {
    const low = v.constant(0xffff);
    return isRoundedSum(v, whole, convert(v.and(x, low)), convert(v.andNot(x, low)));
  });
}

const withFixed: Meaning = (operands) => (operands.op ? toFixed : fromFixed)(operands, 32 - operands.imm);
const withInteger: Meaning = (operands) => (operands.op ? toFixed : fromFixed)(operands, 0);

const toHalf: Meaning = (operands) => {
  const { b, lanes, d, m } = operands;
  const halves = inSoftware({ ...operands, quad: true }, TO_HALF, [read(b, m, true)]);
  write(b, d, false, lanes.as(Size.Half).evens(halves));
};

const fromHalf: Meaning = (operands) => {
  const { b, lanes, m } = operands;
  perform({ ...operands, quad: true }, FROM_HALF, [lanes.as(Size.Half, true).widen(read(b, m, false))]);
};

export const CONVERT_ENCODINGS: Encoding[][] = [
  row('VCVT (vector, fixed-point)', 'U 1 d 1 imm:5 d:4 111 op 0 Q m 1 m:4', withFixed),
  twoRegisters('VCVT (vector, integer)', '11 11 op U Q', withInteger, '10'),
  twoRegisters('VCVT (vector, to half)', '10 11000', toHalf, '01'),
  twoRegisters('VCVT (vector, from half)', '10 11100', fromHalf, '01'),
];
