import type { Encoding } from '../encoding.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { read, write } from './registers.js';
import { type Meaning, narrow, type Operands, row, sameLength, threeSame, twoRegisters, unary } from './rows.js';
import { noteSaturation, saturateWhere, saturatingNarrow } from './saturation.js';

type Shift = (lanes: Lanes, m: Vector, count: number) => Vector;
type ShiftInto = (lanes: Lanes, m: Vector, count: number, d: () => Vector) => Vector;

/** Halves x and rounds up, without overflow. */
function roundedHalf(v: Lanes, x: Vector): Vector {
  return v.sub(x, v.shiftRight(x, 1));
}

const shiftLeft: Shift = (v, m, count) => v.shiftLeft(m, count);
const shiftRight: Shift = (v, m, count) => v.shiftRight(m, count);
const roundingShiftRight: Shift = (v, m, count) => roundedHalf(v, v.shiftRight(m, count - 1));

const saturatingShiftLeft: Shift = (v, m, count) => {
  const shifted = v.shiftLeft(m, count);
  return saturateWhere(v, v.not(v.equal(v.shiftRight(shifted, count), m)), m, shifted);
};

const saturatingShiftLeftUnsigned: Shift = (v, m, count) => {
  const negative = v.negative(m);
  noteSaturation(v, () => negative);
  return saturatingShiftLeft(v.as(v.size, true), v.andNot(m, negative), count);
};

function accumulating(shift: Shift): ShiftInto {
  return (v, m, count, d) => v.add(d(), shift(v, m, count));
}

function inserting(shift: Shift): ShiftInto {
  return (lanes, m, count, d) => {
    const v = lanes.as(lanes.size, true);
    return v.select(shift(v, v.constant(-1), count), shift(v, m, count), d());
  };
}

/** The highest set bit of L:imm6 gives the size, and the bits below it the count. */
function decodeShift(operands: Operands, left: boolean): [Operands, number] {
  const lanes = operands.lanes.as(31 - Math.clz32(operands.imm >> 3));
  return [{ ...operands, lanes }, left ? operands.imm - lanes.bits : 2 * lanes.bits - operands.imm];
}

/** Two registers and a shift amount (DDI 0406 A7.4.4). The code is the columns U, A, L and B; `op` stands for L. */
function byImmediate(name: string, code: string, left: boolean, meaning: (count: number) => Meaning): Encoding[] {
  const [U, A, L = 'op', B = 'Q'] = code.split(' ');
  const decoded: Meaning = (fields) => {
    const [operands, count] = decodeShift({ ...fields, imm: (fields.op << 6) | fields.imm }, left);
    meaning(count)(operands);
  };
  return row(name, `${U} 1 d imm:6 d:4 ${A} ${L} ${B} m 1 m:4`, decoded, ({ op, imm }) => op === 1 || imm >= 8);
}

function leftward(name: string, code: string, shift: ShiftInto): Encoding[] {
  return byImmediate(name, code, true, (count) => unary((v, m, d) => shift(v, m, count, d)));
}

function rightward(name: string, code: string, shift: ShiftInto): Encoding[] {
  return byImmediate(name, code, false, (count) => unary((v, m, d) => shift(v, m, count, d)));
}

type Narrowing = (lanes: Lanes, wide: Vector) => Vector;

const truncate: Narrowing = (v, wide) => v.evens(wide);
const saturate: Narrowing = (v, wide) => saturatingNarrow(v, wide, v.unsigned);
const saturateUnsigned: Narrowing = (v, wide) => saturatingNarrow(v.as(v.size, true), wide, false);

function narrowing(name: string, code: string, shift: Shift, finish: Narrowing): Encoding[] {
  return byImmediate(name, code, false, (count) => narrow((v, m) => finish(v, shift(v.wide, m, count))));
}

function shiftLeftLong({ b, lanes, d, m }: Operands, count: number): void {
  write(b, d, true, lanes.wide.shiftLeft(lanes.widen(read(b, m, false)), count));
}

/** Shifts Vm by the signed low byte of each element of Vn. SIMD128 has no such shift, so this is a barrel shifter. */
function byRegister({ rounding = false, saturating = false }): Meaning {
  return sameLength((v, n, m) => {
    const bytes = v.as(Size.Byte, false);
    const counts = bytes.shuffle(n, n, (place) => (place >> v.size) << v.size);
    const isRight = bytes.negative(counts);
    // To the right this is one short, which keeps the bit that rounding needs.
    const distances = v.xor(counts, isRight);
    const isTooFar = bytes.greater(distances, bytes.constant(v.bits - 1));
    const stages: Vector[] = [];
    for (let bit = 0; 1 << bit < v.bits; bit++) {
      stages.push(bytes.negative(v.as(Size.Half).shiftLeft(distances, 7 - bit)));
    }
    const barrel = (x: Vector, shift: Shift): Vector =>
      stages.reduce((value, mask, bit) => v.select(mask, shift(v, value, 1 << bit), value), x);

    const nearlyRight = v.select(isTooFar, v.shiftRight(m, v.bits), barrel(m, shiftRight));
    const right = rounding ? roundedHalf(v, nearlyRight) : v.shiftRight(nearlyRight, 1);
    const left = v.andNot(barrel(m, shiftLeft), isTooFar);
    const result = v.select(isRight, right, left);
    if (!saturating) return result;
    return saturateWhere(v, v.not(v.or(isRight, v.equal(barrel(left, shiftRight), m))), m, result);
  }, Size.Double);
}

// prettier-ignore
export const SHIFT_ENCODINGS: Encoding[][] = [
  threeSame('VSHL (register)',  'U 0100 0', byRegister({})),
  threeSame('VQSHL (register)', 'U 0100 1', byRegister({ saturating: true })),
  threeSame('VRSHL',            'U 0101 0', byRegister({ rounding: true })),
  threeSame('VQRSHL',           'U 0101 1', byRegister({ rounding: true, saturating: true })),

  rightward('VSHR',             'U 0000', shiftRight),
  rightward('VSRA',             'U 0001', accumulating(shiftRight)),
  rightward('VRSHR',            'U 0010', roundingShiftRight),
  rightward('VRSRA',            'U 0011', accumulating(roundingShiftRight)),
  rightward('VSRI',             '1 0100', inserting(shiftRight)),
  leftward('VSHL (immediate)',  '0 0101', shiftLeft),
  leftward('VSLI',              '1 0101', inserting(shiftLeft)),
  leftward('VQSHLU',            '1 0110', saturatingShiftLeftUnsigned),
  leftward('VQSHL (immediate)', 'U 0111', saturatingShiftLeft),

  narrowing('VSHRN',    '0 1000 0 0', shiftRight,         truncate),
  narrowing('VRSHRN',   '0 1000 0 1', roundingShiftRight, truncate),
  narrowing('VQSHRUN',  '1 1000 0 0', shiftRight,         saturateUnsigned),
  narrowing('VQRSHRUN', '1 1000 0 1', roundingShiftRight, saturateUnsigned),
  narrowing('VQSHRN',   'U 1001 0 0', shiftRight,         saturate),
  narrowing('VQRSHRN',  'U 1001 0 1', roundingShiftRight, saturate),

  byImmediate('VSHLL, VMOVL', 'U 1010 0 0', true, (count) => (operands) => shiftLeftLong(operands, count)),
  twoRegisters('VSHLL (by the size)', '10 01100', (operands) => shiftLeftLong(operands, operands.lanes.bits)),
];
