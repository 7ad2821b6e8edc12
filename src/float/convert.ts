/** Exact conversions between formats (DDI 0406 A2.7.8). */
import type { FloatEnvironment } from './environment.js';
import { type FixedFormat, fixedRange, type FloatFormat } from './format.js';
import { Fpscr } from './fpscr.js';
import { isAlternativeHalf, isNotNumber, Kind, round, roundToUnits, unpack } from './real.js';

/** FPSingleToDouble(), FPDoubleToSingle(), FPHalfToSingle() and FPSingleToHalf(). */
export function convert(from: FloatFormat, to: FloatFormat, bits: bigint, environment: FloatEnvironment): bigint {
  const x = unpack(from, bits, environment);
  if (x.kind === Kind.Nonzero) return round(to, x, environment);
  if (x.kind === Kind.Zero) return to.signed(x.negative, 0n);
  if (isAlternativeHalf(to, environment)) {
    environment.raise(Fpscr.IOC);
    return to.signed(x.negative, x.kind === Kind.Infinity ? to.signBit - 1n : 0n);
  }
  if (x.kind === Kind.Infinity) return to.signed(x.negative, to.infinity);
  if (x.kind === Kind.SignalingNaN) environment.raise(Fpscr.IOC);
  if (environment.has(Fpscr.DN)) return to.defaultNaN;
  const payload = (bits & (from.quietBit - 1n)) << BigInt(to.fractionBits - from.fractionBits);
  return to.signed(x.negative, to.defaultNaN | payload);
}

/** FPToFixed(), in the environment's rounding mode. The result is an integer in the range of `to`. */
export function toFixed(from: FloatFormat, to: FixedFormat, bits: bigint, environment: FloatEnvironment): number {
  const x = unpack(from, bits, environment);
  if (isNotNumber(x)) {
    environment.raise(Fpscr.IOC);
    return 0;
  }
  const { units, inexact } = roundToUnits(x, -to.fractionBits, environment.rounding);
  const integer = Number(x.negative ? -units : units);
  const [least, greatest] = fixedRange(to);
  const saturated = Math.min(Math.max(integer, least), greatest);
  if (saturated !== integer) environment.raise(Fpscr.IOC);
  else if (inexact) environment.raise(Fpscr.IXC);
  return saturated;
}

/** FixedToFP() of the low bits of `word`, in the environment's rounding mode. */
export function fromFixed(from: FixedFormat, to: FloatFormat, word: number, environment: FloatEnvironment): bigint {
  const integer = (from.unsigned ? BigInt.asUintN : BigInt.asIntN)(from.width, BigInt(word));
  if (integer === 0n) return 0n;
  const negative = integer < 0n;
  return round(to, { negative, significand: negative ? -integer : integer, exponent: -from.fractionBits }, environment);
}
