/**
 * Single and double precision through the host's arithmetic, on numbers instead of bit patterns. Each function gives
 * what exact.ts would, with the Inexact flag, or declines by giving NaN and raising nothing. It declines unless
 * rounding is to nearest and the operands and the result are normal or zero, so FPSCR.FZ and DN do not matter.
 */
import type { FloatEnvironment } from './environment.js';
import { DOUBLE, type FloatFormat } from './format.js';
import { Fpscr, Rounding } from './fpscr.js';

/** Veltkamp's constant, which splits a double into two halves whose products are exact. */
export const SPLITTER = 2 ** 27 + 1;
/** From this exponent up, the rounding error of a product of doubles is itself a double. */
export const LOWEST_SPLIT_EXPONENT = DOUBLE.minimumExponent + DOUBLE.fractionBits + 2;

const SMALLEST_SPLIT_PRODUCT = 2 ** LOWEST_SPLIT_EXPONENT;
const scratch = new DataView(new ArrayBuffer(8));

export function isOrdinary(format: FloatFormat, x: number): boolean {
  return x === 0 || (Math.abs(x) >= format.smallestNormal && Math.abs(x) < Infinity);
}

/** `a + b - sum` for the host's sum of `a` and `b` (Knuth's TwoSum). */
function sumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

function upperHalf(x: number): number {
  const scaled = x * SPLITTER;
  return scaled - (scaled - x);
}

/** `a * b - product` for the host's product of `a` and `b` (Dekker's), or NaN where it is out of range. */
function productError(a: number, b: number, product: number): number {
  if (Math.abs(product) < SMALLEST_SPLIT_PRODUCT) return a === 0 || b === 0 ? 0 : NaN;
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  return aHigh * bHigh - product + (aHigh * (b - bHigh) + (a - aHigh) * bHigh) + (a - aHigh) * (b - bHigh);
}

/** Of the two doubles around `value + error`, the odd one. A later, coarser rounding of it is as good as the only one. */
function roundToOdd(value: number, error: number): number {
  if (error === 0) return value;
  scratch.setFloat64(0, value);
  if (value < 0 !== error < 0) scratch.setBigUint64(0, scratch.getBigUint64(0) - 1n);
  scratch.setUint8(7, scratch.getUint8(7) | 1);
  return scratch.getFloat64(0);
}

/** Rounds a double-precision result to `format`. `error` is zero if `value` is exact, and not finite if unknown. */
function finish(format: FloatFormat, value: number, error: number, environment: FloatEnvironment): number {
  if (environment.rounding !== Rounding.Nearest || !Number.isFinite(error)) return NaN;
  if (value === 0 && error === 0) return value;
  const result = format === DOUBLE ? value : Math.fround(value);
  // The smallest normal number may have been tiny before rounding.
  if (!(Math.abs(result) > format.smallestNormal && Math.abs(result) < Infinity)) return NaN;
  if (error !== 0 || result !== value) environment.raise(Fpscr.IXC);
  return result;
}

/** Zero only if `a * b` is exactly `target`, which it is close to. */
function residue(a: number, b: number, target: number): number {
  return a * b - target + productError(a, b, a * b);
}

// A double has more than twice the bits of a single, so rounding twice is harmless for + - × ÷ and square root.

export function add(format: FloatFormat, a: number, b: number, environment: FloatEnvironment): number {
  if (!isOrdinary(format, a) || !isOrdinary(format, b)) return NaN;
  return finish(format, a + b, sumError(a, b, a + b), environment);
}

export function subtract(format: FloatFormat, a: number, b: number, environment: FloatEnvironment): number {
  return add(format, a, -b, environment);
}

export function multiply(format: FloatFormat, a: number, b: number, environment: FloatEnvironment): number {
  if (!isOrdinary(format, a) || !isOrdinary(format, b)) return NaN;
  return finish(format, a * b, format === DOUBLE ? productError(a, b, a * b) : 0, environment);
}

export function divide(format: FloatFormat, a: number, b: number, environment: FloatEnvironment): number {
  if (!isOrdinary(format, a) || !isOrdinary(format, b)) return NaN;
  return finish(format, a / b, residue(a / b, b, a), environment);
}

export function squareRoot(format: FloatFormat, a: number, environment: FloatEnvironment): number {
  if (!isOrdinary(format, a)) return NaN;
  const root = Math.sqrt(a);
  return finish(format, root, residue(root, root, a), environment);
}

/** `addend + a * b`, rounded once, by the method of Boldo and Melquiond. */
export function multiplyAdd(
  format: FloatFormat,
  addend: number,
  a: number,
  b: number,
  environment: FloatEnvironment,
): number {
  if (!isOrdinary(format, addend) || !isOrdinary(format, a) || !isOrdinary(format, b)) return NaN;
  const product = a * b;
  const head = product + addend;
  const ofSum = sumError(product, addend, head);
  if (format !== DOUBLE) return finish(format, roundToOdd(head, ofSum), ofSum, environment);
  const ofProduct = productError(a, b, product);
  if (ofProduct === 0) return finish(format, head, ofSum, environment);
  const nearestTail = ofSum + ofProduct;
  const tail = roundToOdd(nearestTail, sumError(ofSum, ofProduct, nearestTail));
  if (!Number.isFinite(nearestTail)) return NaN;
  return finish(format, head + tail, sumError(head, tail, head + tail), environment);
}

/** Rounds an exact double to `format`. */
export function round(format: FloatFormat, value: number, environment: FloatEnvironment): number {
  return finish(format, value, 0, environment);
}
