/** The estimates of VRECPE and VRSQRTE on 32-bit patterns (DDI 0406 A2.7.8), in the standard environment. */
import { bit, bits } from '../bits.js';
import type { FloatEnvironment } from './environment.js';
import { SINGLE } from './format.js';
import { Fpscr } from './fpscr.js';

const SIGN = 1 << 31;
const INFINITY = Number(SINGLE.infinity);
const DEFAULT_NAN = Number(SINGLE.defaultNaN);
const ALL_ONES = 0xffffffff;
/** An estimate has nine bits, of which the top one is set. */
const LEADING_BIT = 256;

/** 1/x in units of 1/256, for x from 0.5 to 1 in units of 1/512. */
function reciprocal(x: number): number {
  return (Math.floor(2 ** 19 / (2 * x + 1)) + 1) >> 1;
}

/** 1/√x in units of 1/256, for x from 0.25 to 1 in units of 1/512. From 0.5 up the lowest bit of x is ignored. */
function reciprocalRoot(x: number): number {
  const middle = x < LEADING_BIT ? x + 0.5 : x | 1;
  return Math.floor(256 / Math.sqrt(middle / 512) + 0.5);
}

function pack(sign: number, exponent: number, estimate: number): number {
  return (sign | (exponent << SINGLE.fractionBits) | ((estimate - LEADING_BIT) << (SINGLE.fractionBits - 8))) >>> 0;
}

/** What both estimates give for a NaN, and for zero or what is flushed to it. */
function special(a: number, environment: FloatEnvironment): number | undefined {
  const magnitude = a & ~SIGN;
  if (magnitude > INFINITY) {
    if (magnitude < DEFAULT_NAN) environment.raise(Fpscr.IOC);
    return DEFAULT_NAN;
  }
  if (bits(a, 30, 23) !== 0) return undefined;
  environment.raise(magnitude === 0 ? Fpscr.DZC : Fpscr.DZC | Fpscr.IDC);
  return ((a & SIGN) | INFINITY) >>> 0;
}

export function reciprocalEstimate(a: number, environment: FloatEnvironment): number {
  const result = special(a, environment);
  if (result !== undefined) return result;
  const exponent = 2 * SINGLE.bias - 1 - bits(a, 30, 23);
  if (exponent > 0) return pack(a & SIGN, exponent, reciprocal(LEADING_BIT | bits(a, 22, 15)));
  if ((a & ~SIGN) !== INFINITY) environment.raise(Fpscr.UFC);
  return (a & SIGN) >>> 0;
}

export function reciprocalRootEstimate(a: number, environment: FloatEnvironment): number {
  const result = special(a, environment);
  if (result !== undefined) return result;
  if (a & SIGN) {
    environment.raise(Fpscr.IOC);
    return DEFAULT_NAN;
  }
  if (a === INFINITY) return 0;
  const exponent = bits(a, 30, 23);
  const scaled = (LEADING_BIT | bits(a, 22, 15)) >> (exponent & 1);
  return pack(0, (3 * SINGLE.bias - 1 - exponent) >> 1, reciprocalRoot(scaled));
}

export function unsignedReciprocalEstimate(a: number): number {
  return bit(a, 31) ? (reciprocal(bits(a, 31, 23)) << 23) >>> 0 : ALL_ONES;
}

export function unsignedReciprocalRootEstimate(a: number): number {
  return bits(a, 31, 30) !== 0 ? (reciprocalRoot(bits(a, 31, 23)) << 23) >>> 0 : ALL_ONES;
}
