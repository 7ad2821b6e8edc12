import { UNSIGNED_AVERAGE } from '../../engine/ir/vector.js';
import type { Encoding } from '../encoding.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { read, write } from './registers.js';
import {
  long,
  type Meaning,
  narrow,
  type Operation,
  pairsOf,
  sameLength,
  sized,
  threeDifferent,
  threeSame,
  twoRegisters,
  unary,
} from './rows.js';
import { saturateTopBit, saturatingAdd, saturatingNarrow, saturatingSub } from './saturation.js';

/** Integer addition, subtraction, comparison and narrowing. */

type Binary = (lanes: Lanes, n: Vector, m: Vector) => Vector;

const add: Binary = (v, n, m) => v.add(n, m);
const sub: Binary = (v, n, m) => v.sub(n, m);
const max: Binary = (v, n, m) => v.max(n, m);
const min: Binary = (v, n, m) => v.min(n, m);
const equal: Binary = (v, n, m) => v.equal(n, m);
const greater: Binary = (v, n, m) => v.greater(n, m);
const greaterOrEqual: Binary = (v, n, m) => v.greaterOrEqual(n, m);
const test: Binary = (v, n, m) => v.not(v.equal(v.and(n, m), v.constant(0)));

// n + m is (n ^ m) + 2 (n & m), and the others alike, so no element has to be widened.
const halvingAdd: Binary = (v, n, m) => v.add(v.and(n, m), v.shiftRight(v.xor(n, m), 1));
const halvingSub: Binary = (v, n, m) => v.sub(v.shiftRight(v.xor(n, m), 1), v.andNot(m, n));
const roundingHalvingAdd: Binary = (v, n, m) =>
  v.unsigned && v.size <= Size.Half
    ? v.b.host(UNSIGNED_AVERAGE[v.size], n, m)
    : v.sub(v.or(n, m), v.shiftRight(v.xor(n, m), 1));

const difference: Binary = (v, n, m) => v.sub(v.max(n, m), v.min(n, m));
const longDifference: Binary = (v, n, m) => v.as(v.size, true).widen(difference(v, n, m));

const addDifference: Operation = (v, n, m, d) => v.add(d(), difference(v, n, m));
const addLongDifference: Operation = (v, n, m, d) => v.wide.add(d(), longDifference(v, n, m));

function widenBoth(operation: Binary): Meaning {
  return long((v, n, m) => operation(v.wide, v.widen(n), v.widen(m)));
}

function widenSecond(operation: Binary): Meaning {
  return long((v, n, m) => operation(v.wide, n, v.widen(m)), true);
}

/** Dd is the high halves of the results for Qn and Qm; `op` asks for rounding. */
function highNarrow(operation: Binary): Meaning {
  return ({ b, lanes, d, n, m, op }) => {
    const { wide } = lanes;
    const result = operation(wide, read(b, n, true), read(b, m, true));
    write(b, d, false, lanes.odds(op ? wide.add(result, wide.constant(2 ** (lanes.bits - 1))) : result));
  };
}

function pairwise(operation: Binary): Meaning {
  return sized(Size.Byte, Size.Word, (operands) => {
    write(operands.b, operands.d, false, operation(operands.lanes, ...pairsOf(operands)));
  });
}

function withZero(comparison: Binary, zeroFirst = false): Meaning {
  return unary((v, m) => (zeroFirst ? comparison(v, v.constant(0), m) : comparison(v, m, v.constant(0))));
}

// prettier-ignore
export const ARITHMETIC_ENCODINGS: Encoding[][] = [
  threeSame('VADD (integer)',   '0 1000 0', sameLength(add, Size.Double)),
  threeSame('VSUB (integer)',   '1 1000 0', sameLength(sub, Size.Double)),
  threeSame('VQADD',            'U 0000 1', sameLength(saturatingAdd, Size.Double)),
  threeSame('VQSUB',            'U 0010 1', sameLength(saturatingSub, Size.Double)),
  threeSame('VHADD',            'U 0000 0', sameLength(halvingAdd)),
  threeSame('VRHADD',           'U 0001 0', sameLength(roundingHalvingAdd)),
  threeSame('VHSUB',            'U 0010 0', sameLength(halvingSub)),
  threeSame('VCGT (integer)',   'U 0011 0', sameLength(greater)),
  threeSame('VCGE (integer)',   'U 0011 1', sameLength(greaterOrEqual)),
  threeSame('VCEQ (integer)',   '1 1000 1', sameLength(equal)),
  threeSame('VTST',             '0 1000 1', sameLength(test)),
  threeSame('VMAX (integer)',   'U 0110 0', sameLength(max)),
  threeSame('VMIN (integer)',   'U 0110 1', sameLength(min)),
  threeSame('VABD (integer)',   'U 0111 0', sameLength(difference)),
  threeSame('VABA',             'U 0111 1', sameLength(addDifference)),
  threeSame('VPMAX (integer)',  'U 1010 0', pairwise(max)),
  threeSame('VPMIN (integer)',  'U 1010 1', pairwise(min)),
  threeSame('VPADD (integer)',  '0 1011 1', pairwise(add)),

  threeDifferent('VADDL',           'U 0000',  widenBoth(add)),
  threeDifferent('VADDW',           'U 0001',  widenSecond(add)),
  threeDifferent('VSUBL',           'U 0010',  widenBoth(sub)),
  threeDifferent('VSUBW',           'U 0011',  widenSecond(sub)),
  threeDifferent('VADDHN, VRADDHN', 'op 0100', highNarrow(add)),
  threeDifferent('VSUBHN, VRSUBHN', 'op 0110', highNarrow(sub)),
  threeDifferent('VABAL',           'U 0101',  long(addLongDifference)),
  threeDifferent('VABDL',           'U 0111',  long(longDifference)),

  twoRegisters('VPADDL',            '00 010 U Q', unary((v, m) => v.addPairs(m))),
  twoRegisters('VPADAL',            '00 110 U Q', unary((v, m, d) => v.wide.add(d(), v.addPairs(m)))),
  twoRegisters('VQABS',             '00 1110 Q',  unary((v, m) => saturateTopBit(v, v.abs(m)))),
  twoRegisters('VQNEG',             '00 1111 Q',  unary((v, m) => saturateTopBit(v, v.negate(m)))),
  twoRegisters('VCGT (integer #0)', '01 0000 Q',  withZero(greater)),
  twoRegisters('VCGE (integer #0)', '01 0001 Q',  withZero(greaterOrEqual)),
  twoRegisters('VCEQ (integer #0)', '01 0010 Q',  withZero(equal)),
  twoRegisters('VCLE (integer #0)', '01 0011 Q',  withZero(greaterOrEqual, true)),
  twoRegisters('VCLT (integer #0)', '01 0100 Q',  withZero(greater, true)),
  twoRegisters('VABS (integer)',    '01 0110 Q',  unary((v, m) => v.abs(m))),
  twoRegisters('VNEG (integer)',    '01 0111 Q',  unary((v, m) => v.negate(m))),
  twoRegisters('VMOVN',             '10 01000',   narrow((v, m) => v.evens(m))),
  twoRegisters('VQMOVUN',           '10 01001',   narrow((v, m) => saturatingNarrow(v.as(v.size, true), m, false))),
  twoRegisters('VQMOVN',            '10 0101 U',  narrow((v, m) => saturatingNarrow(v, m, v.unsigned))),
];
