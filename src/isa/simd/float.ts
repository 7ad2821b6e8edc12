import * as single from '../../float/single.js';
import type { Encoding } from '../encoding.js';
import * as float from './float-operations.js';
import { perform } from './float-perform.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { read } from './registers.js';
import { byScalar, type Meaning, pairsOf, sized, threeSame, twoRegisters, unary } from './rows.js';

/** Floating-point arithmetic and comparison, and the estimates. */

type Sources = (v: Lanes, n: Vector, m: Vector, d: () => Vector) => Vector[];

function binary(operation: float.FloatOperation, sources: Sources = (_, n, m) => [n, m]): Meaning {
  return (operands) => {
    const { b, lanes, quad, d, n, second } = operands;
    const values = sources(lanes.as(Size.Word), read(b, n, quad), second(quad), () => read(b, d, quad));
    perform(operands, operation, values);
  };
}

const withDestination: Sources = (_, n, m, d) => [n, m, d()];
const withNegatedFirst: Sources = (v, n, m, d) => [float.negated(v, n), m, d()];
const magnitudes: Sources = (v, n, m) => [float.magnitude(v, n), float.magnitude(v, m)];

function pairwise(operation: float.FloatOperation): Meaning {
  return (operands) => perform(operands, operation, pairsOf({ ...operands, lanes: operands.lanes.as(Size.Word) }));
}

function singles(meaning: Meaning): Meaning {
  return sized(Size.Word, Size.Word, meaning);
}

function withZero(comparison: float.FloatOperation, zeroFirst = false): Meaning {
  return singles((operands) => {
    const { b, lanes, quad, m } = operands;
    const sources = [read(b, m, quad), lanes.constant(0)];
    perform(operands, comparison, zeroFirst ? sources.reverse() : sources);
  });
}

/** A doubleword is repeated, since the estimate of zero is a special case. */
function estimate(operation: float.FloatOperation): Meaning {
  return singles((operands) => {
    const { b, lanes, quad, m } = operands;
    const source = read(b, m, quad);
    perform(operands, operation, [quad ? source : lanes.join(source, source)]);
  });
}

const vmul = binary(float.MULTIPLY);
const vmla = binary(float.MULTIPLY_ADD, withDestination);
const vmls = binary(float.MULTIPLY_SUBTRACT, withDestination);

// prettier-ignore
export const FLOAT_ENCODINGS: Encoding[][] = [
  threeSame('VFMA (vector)',   '0 1100 1 00', binary(float.FUSED_MULTIPLY_ADD, withDestination)),
  threeSame('VFMS (vector)',   '0 1100 1 10', binary(float.FUSED_MULTIPLY_ADD, withNegatedFirst)),
  threeSame('VADD (singles)',  '0 1101 0 00', binary(float.ADD)),
  threeSame('VSUB (singles)',  '0 1101 0 10', binary(float.SUBTRACT)),
  threeSame('VPADD (singles)', '1 1101 0 00', pairwise(float.ADD)),
  threeSame('VABD (singles)',  '1 1101 0 10', binary(float.DIFFERENCE)),
  threeSame('VMLA (singles)',  '0 1101 1 00', vmla),
  threeSame('VMLS (singles)',  '0 1101 1 10', vmls),
  threeSame('VMUL (singles)',  '1 1101 1 00', vmul),
  threeSame('VCEQ (singles)',  '0 1110 0 00', binary(float.EQUAL)),
  threeSame('VCGE (singles)',  '1 1110 0 00', binary(float.GREATER_OR_EQUAL)),
  threeSame('VCGT (singles)',  '1 1110 0 10', binary(float.GREATER)),
  threeSame('VACGE',           '1 1110 1 00', binary(float.GREATER_OR_EQUAL, magnitudes)),
  threeSame('VACGT',           '1 1110 1 10', binary(float.GREATER, magnitudes)),
  threeSame('VMAX (singles)',  '0 1111 0 00', binary(float.MAXIMUM)),
  threeSame('VMIN (singles)',  '0 1111 0 10', binary(float.MINIMUM)),
  threeSame('VPMAX (singles)', '1 1111 0 00', pairwise(float.MAXIMUM)),
  threeSame('VPMIN (singles)', '1 1111 0 10', pairwise(float.MINIMUM)),
  threeSame('VRECPS',          '0 1111 1 00', binary(float.RECIPROCAL_STEP)),
  threeSame('VRSQRTS',         '0 1111 1 10', binary(float.RECIPROCAL_ROOT_STEP)),

  byScalar('VMLA.F32', 'Q 0001', singles(vmla)),
  byScalar('VMLS.F32', 'Q 0101', singles(vmls)),
  byScalar('VMUL.F32', 'Q 1001', singles(vmul)),

  twoRegisters('VCGT (singles #0)',  '01 1000 Q', withZero(float.GREATER)),
  twoRegisters('VCGE (singles #0)',  '01 1001 Q', withZero(float.GREATER_OR_EQUAL)),
  twoRegisters('VCEQ (singles #0)',  '01 1010 Q', withZero(float.EQUAL)),
  twoRegisters('VCLE (singles #0)',  '01 1011 Q', withZero(float.GREATER_OR_EQUAL, true)),
  twoRegisters('VCLT (singles #0)',  '01 1100 Q', withZero(float.GREATER, true)),
  twoRegisters('VABS (singles)',     '01 1110 Q', singles(unary(float.magnitude))),
  twoRegisters('VNEG (singles)',     '01 1111 Q', singles(unary(float.negated))),
  twoRegisters('VRECPE (unsigned)',  '11 1000 Q', estimate({ exact: single.unsignedReciprocalEstimate })),
  twoRegisters('VRSQRTE (unsigned)', '11 1001 Q', estimate({ exact: single.unsignedReciprocalRootEstimate })),
  twoRegisters('VRECPE (singles)',   '11 1010 Q', estimate(float.RECIPROCAL_ESTIMATE)),
  twoRegisters('VRSQRTE (singles)',  '11 1011 Q', estimate(float.RECIPROCAL_ROOT_ESTIMATE)),
];
