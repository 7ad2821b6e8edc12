/** Arithmetic tried on the host, with the checks that say whether its result stands. */
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { type FloatType, NARROW, WIDEN } from '../../engine/ir/float.js';
import { hostFuses } from '../../engine/ir/fused.js';
import { Likelihood } from '../../engine/ir/op.js';
import { DOUBLE, SINGLE } from '../../float/format.js';
import { Fpscr, Rounding } from '../../float/fpscr.js';
import { LOWEST_SPLIT_EXPONENT, SPLITTER } from '../../float/quick.js';
import { FloatBuilder, readFpscr } from './float-builder.js';
import { DOUBLES, SINGLES } from './precision.js';

export interface Attempt<T extends FloatType = FloatType> {
  readonly result: Value<T>;
  /** A cheap check: a word that is not negative only where `isRight` holds. Such words combine by OR. */
  readonly doubt: Value;
  /** Another such word, for results that `doubt` often misses. */
  secondDoubt?(): Value;
  /** Whether the result is right, and raises no flag but Inexact, if rounding is to nearest and nothing is flushed. */
  isRight(): Value;
  /** Holds only for a result that is exact, given that it is right. It may miss some. */
  isExact(): Value;
}

function isCertain(b: Builder, doubt: Value): Value {
  return b.ltS(-1, doubt);
}

/**
 * Writes the attempt's result to `register` where it stands, and runs `otherwise` where not.
 * One branch covers the usual case: default modes, Inexact already set, a moderate result. Zeros, flush-to-zero mode and
 * programs that have never been inexact take a longer check.
 */
export function commit(
  f: FloatBuilder,
  register: number,
  attempt: Attempt,
  operands: Value<FloatType>[],
  otherwise: () => void,
): void {
  const { b } = f;
  const { secondDoubt } = attempt;
  const accept = (): void => f.write(register, attempt.result);
  const checkQuickly = (doubt: Value, next: () => void): void => {
    const unusualModes = b.xor(b.and(readFpscr(b), Fpscr.RMode | Fpscr.FZ | Fpscr.IXC), Fpscr.IXC);
    b.when(isCertain(b, b.or(doubt, b.sub(0, unusualModes))), accept, next, Likelihood.Likely);
  };
  const checkInFull = (): void => {
    const fpscr = readFpscr(b);
    const nearest = b.eq(b.and(fpscr, Fpscr.RMode), Rounding.Nearest);
    const raisesNothing = b.or(b.ne(b.and(fpscr, Fpscr.IXC), 0), attempt.isExact());
    f.whenUnflushed(b.and(b.and(nearest, raisesNothing), attempt.isRight()), operands, accept, otherwise);
  };
  checkQuickly(attempt.doubt, secondDoubt ? () => checkQuickly(secondDoubt(), checkInFull) : checkInFull);
}

/** The attempt whose result comes from `second`, which has used that of `first`. */
export function chain<T extends FloatType>(b: Builder, first: Attempt, second: Attempt<T>): Attempt<T> {
  return {
    result: second.result,
    doubt: b.or(first.doubt, second.doubt),
    isRight: () => b.and(first.isRight(), second.isRight()),
    isExact: () => b.and(first.isExact(), second.isExact()),
  };
}

/** The lowest normal exponent is left out, since such a result may have been tiny before rounding. */
function isSafelyNormal<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>): Value {
  return f.isInRange(x, f.precision.format.minimumExponent + 1);
}

/** One rounding. A zero result is right where `mayBeZero` holds; elsewhere it has underflowed. */
function rounded<T extends FloatType>(
  f: FloatBuilder<T>,
  result: Value<T>,
  mayBeZero: () => Word,
  isExact: () => Value,
): Attempt<T> {
  const { b } = f;
  return {
    result,
    doubt: f.doubtMagnitude(result),
    isRight: () => b.or(isSafelyNormal(f, result), b.and(f.isZero(result), mayBeZero())),
    isExact: () => b.or(f.isZero(result), isExact()),
  };
}

/** Taking the larger operand from a rounded sum is exact, so that difference shows any error. */
function isExactSum<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>, sum: Value<T>): Value {
  return f.b.and(f.equal(f.subtract(sum, x), y), f.equal(f.subtract(sum, y), x));
}

/** Whether `x` and `y` each use at most half of the significand, so that their product needs no rounding. */
function areShort<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>): Value {
  const { b } = f;
  const lowerHalf = (2 << (f.precision.format.fractionBits >> 1)) - 1;
  return b.eq(b.and(b.or(f.bottomWord(x), f.bottomWord(y)), lowerHalf), 0);
}

function isExactProduct<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>, product: Value<T>): Value {
  return f.b.and(areShort(f, x, y), f.equal(f.multiply(x, y), product));
}

export function add<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>, subtract = false): Attempt<T> {
  const sum = subtract ? f.subtract(x, y) : f.add(x, y);
  return rounded(
    f,
    sum,
    () => 1,
    () => isExactSum(f, x, f.negate(y, subtract), sum),
  );
}

export function multiply<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>): Attempt<T> {
  return rounded(
    f,
    f.multiply(x, y),
    () => f.b.or(f.isZero(x), f.isZero(y)),
    () => areShort(f, x, y),
  );
}

export function divide<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>, y: Value<T>): Attempt<T> {
  const quotient = f.divide(x, y);
  return rounded(
    f,
    quotient,
    () => f.isZero(x),
    () => isExactProduct(f, quotient, y, x),
  );
}

export function squareRoot<T extends FloatType>(f: FloatBuilder<T>, x: Value<T>): Attempt<T> {
  const root = f.squareRoot(x);
  return rounded(
    f,
    root,
    () => 1,
    () => isExactProduct(f, root, root, x),
  );
}

export function narrow(b: Builder, x: Value<'f64'>): Attempt<'f32'> {
  const wide = new FloatBuilder(b, DOUBLES);
  const result = b.host(NARROW, x);
  return rounded(
    new FloatBuilder(b, SINGLES),
    result,
    () => wide.isZero(x),
    () => wide.equal(b.host(WIDEN, result), x),
  );
}

/** The product of singles is exact as a double. Rounding the sum twice errs only if the first rounding makes a tie. */
function multiplyAddSingles(b: Builder, addend: Value<'f32'>, x: Value<'f32'>, y: Value<'f32'>): Attempt<'f32'> {
  const f = new FloatBuilder(b, DOUBLES);
  const product = f.multiply(b.host(WIDEN, x), b.host(WIDEN, y));
  const wideAddend = b.host(WIDEN, addend);
  const sum = f.add(wideAddend, product);
  const tie = 1 << (DOUBLE.fractionBits - SINGLE.fractionBits - 1);
  const doubt = b.sub(b.xor(b.and(f.bottomWord(sum), 2 * tie - 1), tie), 1);
  const isExact = (): Value => isExactSum(f, wideAddend, product, sum);
  return chain(b, { result: sum, doubt, isRight: () => b.or(isCertain(b, doubt), isExact()), isExact }, narrow(b, sum));
}

/** `product - x * y`, exactly (Dekker's product). An overflow on the way gives no finite number. */
function excessOfProduct(
  f: FloatBuilder<'f64'>,
  x: Value<'f64'>,
  y: Value<'f64'>,
  product: Value<'f64'>,
): Value<'f64'> {
  const splitter = f.constant(SPLITTER);
  const [[xHigh, xLow], [yHigh, yLow]] = [x, y].map((whole) => {
    const scaled = f.multiply(whole, splitter);
    const high = f.subtract(scaled, f.subtract(scaled, whole));
    return [high, f.subtract(whole, high)];
  });
  const middle = f.add(f.multiply(xHigh, yLow), f.multiply(xLow, yHigh));
  return f.subtract(f.subtract(f.subtract(product, f.multiply(xHigh, yHigh)), middle), f.multiply(xLow, yLow));
}

/** `sum - (x + y)`, exactly (Knuth's TwoSum). */
function excessOfSum(f: FloatBuilder<'f64'>, x: Value<'f64'>, y: Value<'f64'>, sum: Value<'f64'>): Value<'f64'> {
  const partOfY = f.subtract(sum, x);
  return f.add(f.subtract(partOfY, y), f.subtract(f.subtract(sum, partOfY), x));
}

/**
 * Multiplies and adds with two roundings, and takes both errors off again; taking off +0 keeps the sign of a zero.
 * If the sum of the errors is itself rounded, it is under two units in the result's last place. That matters only where
 * it lands on a tie, and so has three bits at most. Those few cases are left to rounding to odd, in float/quick.ts.
 */
function multiplyAddDoubles(b: Builder, addend: Value<'f64'>, x: Value<'f64'>, y: Value<'f64'>): Attempt<'f64'> {
  const f = new FloatBuilder(b, DOUBLES);
  const product = f.multiply(x, y);
  const sum = f.add(addend, product);
  const ofProduct = excessOfProduct(f, x, y, product);
  const ofSum = excessOfSum(f, addend, product, sum);
  const excess = f.add(ofSum, ofProduct);
  const result = f.subtract(sum, excess);
  const isExcessExact = (): Value => isExactSum(f, ofSum, ofProduct, excess);
  // The excess is never above the product, so a moderate one shows that nothing underflows or overflows.
  const doubtMagnitude = f.doubtMagnitude(excess);
  return {
    result,
    doubt: b.or(doubtMagnitude, b.sub(b.shrU(f.bottomWord(excess), 1), 1)),
    secondDoubt: () => b.or(doubtMagnitude, b.sub(isExcessExact(), 1)),
    isRight() {
      const missesTies = b.or(b.ne(f.bottomWord(excess), 0), isExcessExact());
      const splits = b.or(f.isInRange(product, LOWEST_SPLIT_EXPONENT), b.or(f.isZero(x), f.isZero(y)));
      return b.and(b.and(missesTies, splits), b.or(isSafelyNormal(f, result), f.isZero(result)));
    },
    isExact: () => f.isZero(excess),
  };
}

function multiplyAddOnHost(
  f: FloatBuilder,
  addend: Value<FloatType>,
  x: Value<FloatType>,
  y: Value<FloatType>,
): Attempt {
  const { b } = f;
  const result = f.multiplyAdd(addend, x, y);
  const isExact = (): Value => {
    const product = multiply(f, x, y);
    return b.and(b.and(product.isRight(), product.isExact()), isExactSum(f, addend, product.result, result));
  };
  return rounded(f, result, isExact, isExact);
}

/** `addend + x * y`, rounded once. */
export function multiplyAdd(
  f: FloatBuilder,
  ...operands: [Value<FloatType>, Value<FloatType>, Value<FloatType>]
): Attempt {
  if (hostFuses()) return multiplyAddOnHost(f, ...operands);
  return f.precision === SINGLES
    ? multiplyAddSingles(f.b, ...(operands as [Value<'f32'>, Value<'f32'>, Value<'f32'>]))
    : multiplyAddDoubles(f.b, ...(operands as [Value<'f64'>, Value<'f64'>, Value<'f64'>]));
}
