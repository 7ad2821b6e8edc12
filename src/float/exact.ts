/** Arithmetic on bit patterns of any format, after the pseudocode of DDI 0406 A2.7.8. It is slow, and always right. */
import type { FloatEnvironment } from './environment.js';
import type { FloatFormat } from './format.js';
import { Fpscr, Ordering, Rounding } from './fpscr.js';
import {
  bitLength,
  isNotNumber,
  Kind,
  negated,
  product,
  type Real,
  round,
  sum,
  unpack,
  type Unpacked,
} from './real.js';

type Binary = (format: FloatFormat, a: bigint, b: bigint, environment: FloatEnvironment) => bigint;
type Term = Real & { readonly kind: Kind };

/** Quotients and roots get this many more bits than their operands, which is beyond any format's rounding position. */
const EXTRA_BITS = 128;

function invalid(format: FloatFormat, environment: FloatEnvironment): bigint {
  environment.raise(Fpscr.IOC);
  return format.defaultNaN;
}

/** FPProcessNaNs(): the first signaling NaN wins, then the first quiet one. */
export function processNaNs(
  format: FloatFormat,
  operands: Unpacked[],
  environment: FloatEnvironment,
): bigint | undefined {
  const chosen = operands.find(({ kind }) => kind === Kind.SignalingNaN) ?? operands.find(isNotNumber);
  if (!chosen) return undefined;
  if (chosen.kind === Kind.SignalingNaN) environment.raise(Fpscr.IOC);
  return environment.has(Fpscr.DN) ? format.defaultNaN : chosen.bits | format.quietBit;
}

/** An operation whose `rule` sees no NaNs. */
function binary(
  rule: (format: FloatFormat, x: Unpacked, y: Unpacked, environment: FloatEnvironment) => bigint,
): Binary {
  return (format, a, b, environment) => {
    const x = unpack(format, a, environment);
    const y = unpack(format, b, environment);
    return processNaNs(format, [x, y], environment) ?? rule(format, x, y, environment);
  };
}

function pack(format: FloatFormat, x: Term, environment: FloatEnvironment): bigint {
  if (x.kind === Kind.Nonzero) return round(format, x, environment);
  return format.signed(x.negative, x.kind === Kind.Infinity ? format.infinity : 0n);
}

function addTerms(format: FloatFormat, x: Term, y: Term, environment: FloatEnvironment): bigint {
  const opposite = x.negative !== y.negative;
  if (x.kind === Kind.Infinity) {
    return y.kind === Kind.Infinity && opposite ? invalid(format, environment) : pack(format, x, environment);
  }
  if (y.kind === Kind.Infinity) return pack(format, y, environment);
  const total = sum(x, y);
  if (total.significand !== 0n) return round(format, total, environment);
  return format.signed(opposite ? environment.rounding === Rounding.MinusInfinity : x.negative, 0n);
}

export function isZeroTimesInfinity(x: Unpacked, y: Unpacked): boolean {
  return (x.kind === Kind.Zero && y.kind === Kind.Infinity) || (x.kind === Kind.Infinity && y.kind === Kind.Zero);
}

function productTerm(x: Unpacked, y: Unpacked): Term {
  const { negative, significand, exponent } = product(x, y);
  return { kind: x.kind === Kind.Nonzero ? y.kind : x.kind, negative, significand, exponent };
}

/** A value between `truncated` and the next integer, unless it is `exact`: the lowest bit stands for the remainder. */
function withRemainder(negative: boolean, truncated: bigint, exponent: number, exact: boolean): Real {
  return { negative, significand: exact ? truncated : truncated | 1n, exponent };
}

function integerRoot(square: bigint): bigint {
  let root = 1n << BigInt((bitLength(square) + 1) >> 1);
  for (;;) {
    const next = (root + square / root) >> 1n;
    if (next >= root) return root;
    root = next;
  }
}

function order(x: Real, y: Real): Ordering {
  const difference = sum(x, negated(y));
  if (difference.significand === 0n) return Ordering.Equal;
  return difference.negative ? Ordering.Less : Ordering.Greater;
}

/** FPMax() or FPMin(), for which +0 is greater than -0. */
function extreme(wanted: Ordering): Binary {
  return binary((format, x, y, environment) => {
    const bySign = x.negative ? Ordering.Less : Ordering.Greater;
    const ordering = x.negative === y.negative ? order(x, y) : bySign;
    return pack(format, ordering === wanted ? x : y, environment);
  });
}

export const add = binary(addTerms);

export const subtract = binary((format, x, y, environment) =>
  addTerms(format, x, { ...y, negative: !y.negative }, environment),
);

export const multiply = binary((format, x, y, environment) =>
  isZeroTimesInfinity(x, y) ? invalid(format, environment) : pack(format, productTerm(x, y), environment),
);

export const divide = binary((format, x, y, environment) => {
  const negative = x.negative !== y.negative;
  if (x.kind === y.kind && x.kind !== Kind.Nonzero) return invalid(format, environment);
  if (x.kind === Kind.Infinity || y.kind === Kind.Zero) {
    if (x.kind !== Kind.Infinity) environment.raise(Fpscr.DZC);
    return format.signed(negative, format.infinity);
  }
  if (x.kind === Kind.Zero || y.kind === Kind.Infinity) return format.signed(negative, 0n);
  const dividend = x.significand << BigInt(EXTRA_BITS);
  const quotient = dividend / y.significand;
  const exact = quotient * y.significand === dividend;
  return round(format, withRemainder(negative, quotient, x.exponent - y.exponent - EXTRA_BITS, exact), environment);
});

export const maximum = extreme(Ordering.Greater);
export const minimum = extreme(Ordering.Less);

export function squareRoot(format: FloatFormat, a: bigint, environment: FloatEnvironment): bigint {
  const x = unpack(format, a, environment);
  const nan = processNaNs(format, [x], environment);
  if (nan !== undefined) return nan;
  if (x.negative && x.kind !== Kind.Zero) return invalid(format, environment);
  if (x.kind !== Kind.Nonzero) return pack(format, x, environment);
  const shift = EXTRA_BITS + (x.exponent & 1);
  const square = x.significand << BigInt(shift);
  const root = integerRoot(square);
  return round(format, withRemainder(false, root, (x.exponent - shift) / 2, root * root === square), environment);
}

/** FPMulAdd(): `addend + a * b`, rounded once. */
export function multiplyAdd(
  format: FloatFormat,
  addend: bigint,
  a: bigint,
  b: bigint,
  environment: FloatEnvironment,
): bigint {
  const operands = [addend, a, b].map((bits) => unpack(format, bits, environment));
  const [z, x, y] = operands;
  // An invalid product wins even against a quiet NaN in the addend.
  if (isZeroTimesInfinity(x, y) && z.kind !== Kind.SignalingNaN) return invalid(format, environment);
  return processNaNs(format, operands, environment) ?? addTerms(format, z, productTerm(x, y), environment);
}

/** FPCompare(). With `signaling`, a quiet NaN is an Invalid Operation too. */
export function compare(
  format: FloatFormat,
  a: bigint,
  b: bigint,
  signaling: boolean,
  environment: FloatEnvironment,
): Ordering {
  const x = unpack(format, a, environment);
  const y = unpack(format, b, environment);
  if (!isNotNumber(x) && !isNotNumber(y)) return order(x, y);
  if (signaling || x.kind === Kind.SignalingNaN || y.kind === Kind.SignalingNaN) environment.raise(Fpscr.IOC);
  return Ordering.Unordered;
}
