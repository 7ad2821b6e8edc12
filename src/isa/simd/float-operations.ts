import { F32X4, F64X2 } from '../../engine/ir/vector-float.js';
import { type Binary, SUB_SATURATING } from '../../engine/ir/vector.js';
import type { FloatEnvironment } from '../../float/environment.js';
import * as single from '../../float/single.js';
import { type Lanes, Size, type Vector } from './lanes.js';

/**
 * The floating-point operations of Advanced SIMD, which always round to nearest. On ordinary numbers the host gives
 * the same result and the only possible exception is Inexact. Everything else is left to src/float.
 */

export interface Attempt {
  readonly result: Vector;
  /** Has a bit set if the result or the flags could be wrong. */
  readonly doubt?: Vector;
  /** Has a bit set if an element was rounded. */
  readonly inexact?: () => Vector;
}

export interface FloatOperation {
  /** The meaning for one element. `c` is the third source, where there is one. */
  readonly exact: (a: number, b: number, environment: FloatEnvironment, c: number) => number;
  /** `v` has unsigned words. */
  readonly attempt?: (v: Lanes, a: Vector, b: Vector, c: Vector) => Attempt;
}

const enum Single {
  FractionBits = 23,
  Bias = 127,
  Magnitude = 0x7fffffff,
  Two = 0x40000000,
  Three = 0x40400000,
}

/** Operands above these powers of two cannot lead to a denormal. */
const enum Floor {
  Normal = -126,
  /** The last bit of such a number has a normal weight, so a sum is zero or normal. */
  Term = -103,
  Factor = -63,
  /** The product is large enough to be a term. */
  FactorOfTerm = -51,
}

/** The fraction bits of a double that a single lacks. */
const EXCESS_BITS = 29;
const ESTIMATE_BITS = 8;

export function powerOfTwo(v: Lanes, exponent: number): Vector {
  return v.constant((exponent + Single.Bias) << Single.FractionBits);
}

export function magnitude(v: Lanes, x: Vector): Vector {
  return v.and(x, v.constant(Single.Magnitude));
}

export function negated(v: Lanes, x: Vector): Vector {
  return v.xor(x, v.topBit());
}

/** Has a bit set if a magnitude is at most 2^`floor`, but not zero. */
export function isTiny(v: Lanes, values: Vector[], floor = Floor.Normal): Vector {
  // Doubling drops the sign, and taking one away makes zero the largest.
  const least = values.map((x) => v.add(v.add(x, x), v.constant(-1))).reduce((x, y) => v.min(x, y));
  const limit = v.constant((floor + Single.Bias) << (Single.FractionBits + 1));
  return v.b.host(SUB_SATURATING.unsigned[Size.Half], limit, least);
}

/** x - x is +0 for every finite x. */
function isNotFinite({ b }: Lanes, x: Vector): Vector {
  return b.host(F32X4.sub, x, x);
}

/** Taking the larger term from the rounded sum is exact, so it gives the other term only if the sum was exact. */
export function isRoundedSum(
  v: Lanes,
  sum: Vector,
  x: Vector,
  y: Vector,
  type: typeof F32X4 | typeof F64X2 = F32X4,
): Vector {
  const lost = (term: Vector, other: Vector): Vector => v.b.host(type.notEqual, v.b.host(type.sub, sum, term), other);
  return v.or(lost(x, y), lost(y, x));
}

/** Applies a function to the low and to the high half of some vectors, as doubles. */
function inDoubles<Result>(v: Lanes, values: Vector[], compute: (...doubles: Vector[]) => Result): Result[] {
  const halves = [values, values.map((x) => v.highHalf(x))];
  return halves.map((half) => compute(...half.map((x) => v.b.host(F64X2.fromSingle, x))));
}

function isRoundedProduct(v: Lanes, product: Vector, x: Vector, y: Vector): Vector {
  const { b } = v;
  const [low, high] = inDoubles(v, [product, x, y], (p, s, t) => b.host(F64X2.notEqual, p, b.host(F64X2.mul, s, t)));
  return v.or(low, high);
}

function attemptSum(v: Lanes, x: Vector, y: Vector, subtracts = false): Attempt {
  const result = v.b.host(subtracts ? F32X4.sub : F32X4.add, x, y);
  return {
    result,
    doubt: v.or(isTiny(v, [x, y], Floor.Term), isNotFinite(v, result)),
    inexact: () => isRoundedSum(v, result, x, subtracts ? negated(v, y) : y),
  };
}

/** `term` plus or minus the rounded product of x and y. */
function attemptChain(v: Lanes, x: Vector, y: Vector, term: Vector, subtracts: boolean): Attempt {
  const product = v.b.host(F32X4.mul, x, y);
  const result = v.b.host(subtracts ? F32X4.sub : F32X4.add, term, product);
  return {
    result,
    doubt: v.or(isTiny(v, [x, y, term], Floor.FactorOfTerm), isNotFinite(v, result)),
    inexact: () =>
      v.or(
        isRoundedProduct(v, product, x, y),
        isRoundedSum(v, result, term, subtracts ? negated(v, product) : product),
      ),
  };
}

/** The product is exact as a double. Rounding twice can go wrong only where the first rounding makes a tie. */
function attemptFused(v: Lanes, x: Vector, y: Vector, term: Vector): Attempt {
  const { b } = v;
  const [low, high] = inDoubles(v, [x, y, term], (s, t, addend) => {
    const product = b.host(F64X2.mul, s, t);
    const sum = b.host(F64X2.add, product, addend);
    return { sum, rounded: isRoundedSum(v, sum, product, addend, F64X2) };
  });
  const result = v.join(b.host(F64X2.toSingle, low.sum), b.host(F64X2.toSingle, high.sum));
  const rounded = v.evens(low.rounded, high.rounded);
  const excess = v.shiftLeft(v.evens(low.sum, high.sum), v.bits - EXCESS_BITS);
  const falseTie = v.and(rounded, v.equal(excess, v.topBit()));
  const tiny = isTiny(v, [x, y, term, result], Floor.FactorOfTerm);
  return { result, doubt: v.or(v.or(tiny, isNotFinite(v, result)), falseTie), inexact: () => v.or(rounded, excess) };
}

function withoutRounding(operation: Binary): NonNullable<FloatOperation['attempt']> {
  return (v, x, y) => {
    const isNaN = (value: Vector): Vector => v.b.host(F32X4.notEqual, value, value);
    return { result: v.b.host(operation, x, y), doubt: v.or(isTiny(v, [x, y]), v.or(isNaN(x), isNaN(y))) };
  };
}

function comparison(holds: typeof single.equal, operation: Binary): FloatOperation {
  return { exact: (a, b, environment) => -holds(a, b, environment), attempt: withoutRounding(operation) };
}

/** An estimate is the function of the middle of the interval that the operand's top bits name, rounded to 8 bits. */
function attemptEstimate(v: Lanes, x: Vector, intervalBits: number, divisor: (middle: Vector) => Vector): Attempt {
  const top = (value: Vector, kept: number): Vector => v.and(value, v.constant(-1 << (Single.FractionBits - kept)));
  const half = (kept: number): Vector => v.constant(1 << (Single.FractionBits - kept - 1));
  const quotient = v.b.host(F32X4.div, powerOfTwo(v, 0), divisor(v.or(top(x, intervalBits), half(intervalBits))));
  // The middle of zero's interval is a denormal, and that of infinity's is a NaN.
  const tiny = isTiny(v, [v.or(x, v.constant(1)), quotient]);
  return {
    result: top(v.add(quotient, half(ESTIMATE_BITS)), ESTIMATE_BITS),
    doubt: v.or(tiny, isNotFinite(v, quotient)),
  };
}

export const ADD: FloatOperation = { exact: single.add, attempt: (v, x, y) => attemptSum(v, x, y) };
export const SUBTRACT: FloatOperation = { exact: single.subtract, attempt: (v, x, y) => attemptSum(v, x, y, true) };

export const DIFFERENCE: FloatOperation = {
  exact: (a, b, environment) => single.absolute(single.subtract(a, b, environment)),
  attempt(v, x, y) {
    const attempt = attemptSum(v, x, y, true);
    return { ...attempt, result: magnitude(v, attempt.result) };
  },
};

export const MULTIPLY: FloatOperation = {
  exact: single.multiply,
  attempt(v, x, y) {
    const result = v.b.host(F32X4.mul, x, y);
    const doubt = v.or(isTiny(v, [x, y], Floor.Factor), isNotFinite(v, result));
    return { result, doubt, inexact: () => isRoundedProduct(v, result, x, y) };
  },
};

export const MULTIPLY_ADD: FloatOperation = {
  exact: (a, b, environment, c) => single.add(c, single.multiply(a, b, environment), environment),
  attempt: (v, x, y, term) => attemptChain(v, x, y, term, false),
};

export const MULTIPLY_SUBTRACT: FloatOperation = {
  exact: (a, b, environment, c) => single.subtract(c, single.multiply(a, b, environment), environment),
  attempt: (v, x, y, term) => attemptChain(v, x, y, term, true),
};

export const FUSED_MULTIPLY_ADD: FloatOperation = {
  exact: (a, b, environment, c) => single.multiplyAdd(c, a, b, environment),
  attempt: attemptFused,
};

export const RECIPROCAL_STEP: FloatOperation = {
  exact: single.reciprocalStep,
  attempt: (v, x, y) => attemptChain(v, x, y, v.constant(Single.Two), true),
};

export const RECIPROCAL_ROOT_STEP: FloatOperation = {
  exact: single.reciprocalRootStep,
  attempt(v, x, y) {
    const attempt = attemptChain(v, x, y, v.constant(Single.Three), true);
    return { ...attempt, result: v.b.host(F32X4.mul, attempt.result, powerOfTwo(v, -1)) };
  },
};

export const RECIPROCAL_ESTIMATE: FloatOperation = {
  exact: (a, _, environment) => single.reciprocalEstimate(a, environment),
  attempt: (v, x) => attemptEstimate(v, x, ESTIMATE_BITS, (middle) => middle),
};

export const RECIPROCAL_ROOT_ESTIMATE: FloatOperation = {
  exact: (a, _, environment) => single.reciprocalRootEstimate(a, environment),
  attempt: (v, x) => attemptEstimate(v, x, ESTIMATE_BITS - 1, (middle) => v.b.host(F32X4.sqrt, middle)),
};

export const MAXIMUM: FloatOperation = { exact: single.maximum, attempt: withoutRounding(F32X4.max) };
export const MINIMUM: FloatOperation = { exact: single.minimum, attempt: withoutRounding(F32X4.min) };
export const EQUAL = comparison(single.equal, F32X4.equal);
export const GREATER = comparison(single.greater, F32X4.greater);
export const GREATER_OR_EQUAL = comparison(single.greaterOrEqual, F32X4.greaterOrEqual);
