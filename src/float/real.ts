import type { FloatEnvironment } from './environment.js';
import { type FloatFormat, HALF } from './format.js';
import { Fpscr, Rounding } from './fpscr.js';

/** The exact number `significand` × 2^`exponent`, with a sign. */
export interface Real {
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

// prettier-ignore
export const enum Kind { Zero, Nonzero, Infinity, QuietNaN, SignalingNaN }

/** An operand. An infinity has a value above every finite one. */
export interface Unpacked extends Real {
  readonly kind: Kind;
  readonly bits: bigint;
}

export function isAlternativeHalf(format: FloatFormat, environment: FloatEnvironment): boolean {
  return format === HALF && environment.has(Fpscr.AHP);
}

function flushesToZero(format: FloatFormat, environment: FloatEnvironment): boolean {
  return format !== HALF && environment.has(Fpscr.FZ);
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(parseInt(digits[0], 16));
}

/** FPUnpack() of DDI 0406 A2.7.8. */
export function unpack(format: FloatFormat, bits: bigint, environment: FloatEnvironment): Unpacked {
  const magnitude = bits & (format.signBit - 1n);
  const biased = Number(magnitude >> BigInt(format.fractionBits));
  let significand = magnitude & (format.implicitBit - 1n);
  if (biased !== 0) {
    significand |= format.implicitBit;
  } else if (significand !== 0n && flushesToZero(format, environment)) {
    environment.raise(Fpscr.IDC);
    significand = 0n;
  }
  let kind = significand === 0n ? Kind.Zero : Kind.Nonzero;
  if (magnitude >= format.infinity && !isAlternativeHalf(format, environment)) {
    if (magnitude === format.infinity) kind = Kind.Infinity;
    else kind = magnitude & format.quietBit ? Kind.QuietNaN : Kind.SignalingNaN;
  }
  const exponent = Math.max(biased, 1) - format.bias - format.fractionBits;
  return { kind, bits, negative: bits !== magnitude, significand, exponent };
}

export function isNotNumber(operand: Unpacked): boolean {
  return operand.kind >= Kind.QuietNaN;
}

export function sum(a: Real, b: Real): Real {
  const exponent = Math.min(a.exponent, b.exponent);
  const aligned = (x: Real): bigint => (x.negative ? -x.significand : x.significand) << BigInt(x.exponent - exponent);
  const total = aligned(a) + aligned(b);
  return { negative: total < 0n, significand: total < 0n ? -total : total, exponent };
}

export function product(a: Real, b: Real): Real {
  const significand = a.significand * b.significand;
  return { negative: a.negative !== b.negative, significand, exponent: a.exponent + b.exponent };
}

export function negated({ negative, significand, exponent }: Real): Real {
  return { negative: !negative, significand, exponent };
}

function roundsAwayFromZero(rounding: Rounding, negative: boolean): boolean {
  return rounding === (negative ? Rounding.MinusInfinity : Rounding.PlusInfinity);
}

/** The magnitude of `value`, rounded to a whole number of units of 2^`exponent`. */
export function roundToUnits(value: Real, exponent: number, rounding: Rounding): { units: bigint; inexact: boolean } {
  const shift = BigInt(exponent - value.exponent);
  const units = value.significand >> shift;
  const error = shift > 0n ? value.significand - (units << shift) : 0n;
  if (error === 0n) return { units, inexact: false };
  const up =
    rounding === Rounding.Nearest
      ? error + (units & 1n) > 1n << (shift - 1n)
      : roundsAwayFromZero(rounding, value.negative);
  return { units: up ? units + 1n : units, inexact: true };
}

/** FPRound() of a value that is not zero. Tininess is detected before rounding. */
export function round(format: FloatFormat, value: Real, environment: FloatEnvironment): bigint {
  const { negative } = value;
  const { rounding } = environment;
  const leading = value.exponent + bitLength(value.significand) - 1;
  const tiny = leading < format.minimumExponent;
  if (tiny && flushesToZero(format, environment)) {
    environment.raise(Fpscr.UFC);
    return format.signed(negative, 0n);
  }
  const exponent = Math.max(leading, format.minimumExponent);
  const { units, inexact } = roundToUnits(value, exponent - format.fractionBits, rounding);
  // The leading bit of `units` adds one to the exponent field, and a carry out of it one more.
  const magnitude = BigInt(exponent - format.minimumExponent) * format.implicitBit + units;
  if (isAlternativeHalf(format, environment)) {
    if (magnitude >= format.signBit) {
      environment.raise(Fpscr.IOC);
      return format.signed(negative, format.signBit - 1n);
    }
  } else if (magnitude >= format.infinity) {
    environment.raise(Fpscr.OFC | Fpscr.IXC);
    const toInfinity = rounding === Rounding.Nearest || roundsAwayFromZero(rounding, negative);
    return format.signed(negative, toInfinity ? format.infinity : format.infinity - 1n);
  }
  if (inexact) environment.raise(tiny ? Fpscr.UFC | Fpscr.IXC : Fpscr.IXC);
  return format.signed(negative, magnitude);
}
