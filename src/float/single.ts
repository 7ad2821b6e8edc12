/** Single precision on 32-bit patterns, for Advanced SIMD. Operands may be signed or unsigned; results are unsigned. */
import * as conversions from './convert.js';
import type { FloatEnvironment } from './environment.js';
import * as exact from './exact.js';
import { HALF, SINGLE } from './format.js';
import { Ordering, Rounding } from './fpscr.js';
import * as quick from './quick.js';
import { unpack, type Unpacked } from './real.js';

export type BinaryOperation = (a: number, b: number, environment: FloatEnvironment) => number;

const SIGN = 1 << 31;
const floats = new Float32Array(1);
const patterns = new Uint32Array(floats.buffer);

function valueOf(bits: number): number {
  patterns[0] = bits;
  return floats[0];
}

function bitsOf(value: number): number {
  floats[0] = value;
  return patterns[0];
}

function big(bits: number): bigint {
  return BigInt(bits >>> 0);
}

function binary(quickly: typeof quick.add, exactly: typeof exact.add): BinaryOperation {
  return (a, b, environment) => {
    const result = quickly(SINGLE, valueOf(a), valueOf(b), environment);
    return Number.isNaN(result) ? Number(exactly(SINGLE, big(a), big(b), environment)) : bitsOf(result);
  };
}

function choosing(choose: (a: number, b: number) => number): typeof quick.add {
  return (format, a, b) => (quick.isOrdinary(format, a) && quick.isOrdinary(format, b) ? choose(a, b) : NaN);
}

export function negate(a: number): number {
  return (a ^ SIGN) >>> 0;
}

export function absolute(a: number): number {
  return a & ~SIGN;
}

export const add = binary(quick.add, exact.add);
export const subtract = binary(quick.subtract, exact.subtract);
export const multiply = binary(quick.multiply, exact.multiply);
export const maximum = binary(choosing(Math.max), exact.maximum);
export const minimum = binary(choosing(Math.min), exact.minimum);

/** FPMulAdd(): `addend + a * b`, rounded once. */
export function multiplyAdd(addend: number, a: number, b: number, environment: FloatEnvironment): number {
  const result = quick.multiplyAdd(SINGLE, valueOf(addend), valueOf(a), valueOf(b), environment);
  if (!Number.isNaN(result)) return bitsOf(result);
  return Number(exact.multiplyAdd(SINGLE, big(addend), big(a), big(b), environment));
}

function compare(a: number, b: number, signaling: boolean, environment: FloatEnvironment): Ordering {
  const x = valueOf(a);
  const y = valueOf(b);
  if (!quick.isOrdinary(SINGLE, x) || !quick.isOrdinary(SINGLE, y)) {
    return exact.compare(SINGLE, big(a), big(b), signaling, environment);
  }
  if (x === y) return Ordering.Equal;
  return x < y ? Ordering.Less : Ordering.Greater;
}

export function equal(a: number, b: number, environment: FloatEnvironment): boolean {
  return compare(a, b, false, environment) === Ordering.Equal;
}

export function greater(a: number, b: number, environment: FloatEnvironment): boolean {
  return compare(a, b, true, environment) === Ordering.Greater;
}

export function greaterOrEqual(a: number, b: number, environment: FloatEnvironment): boolean {
  const ordering = compare(a, b, true, environment);
  return ordering === Ordering.Greater || ordering === Ordering.Equal;
}

/** The product in a Newton-Raphson step, where zero times infinity is zero. */
function stepProduct(a: number, b: number, environment: FloatEnvironment): number {
  const special = !Number.isFinite(valueOf(a) * valueOf(b));
  const operand = (bits: number): Unpacked => unpack(SINGLE, big(bits), environment);
  return special && exact.isZeroTimesInfinity(operand(a), operand(b)) ? 0 : multiply(a, b, environment);
}

/** FPRecipStep(): `2 - a * b`, in the standard environment. */
export function reciprocalStep(a: number, b: number, environment: FloatEnvironment): number {
  return subtract(bitsOf(2), stepProduct(a, b, environment), environment);
}

/** FPRSqrtStep(): `(3 - a * b) / 2`, in the standard environment. The difference is never so small that halving rounds. */
export function reciprocalRootStep(a: number, b: number, environment: FloatEnvironment): number {
  return multiply(subtract(bitsOf(3), stepProduct(a, b, environment), environment), bitsOf(0.5), environment);
}

/** FPToFixed() to 32 bits, rounding towards zero. */
export function toFixed(a: number, fractionBits: number, unsigned: boolean, environment: FloatEnvironment): number {
  const truncating = environment.withRounding(Rounding.Zero);
  return conversions.toFixed(SINGLE, { width: 32, unsigned, fractionBits }, big(a), truncating) >>> 0;
}

/** FixedToFP() from 32 bits. */
export function fromFixed(
  word: number,
  fractionBits: number,
  unsigned: boolean,
  environment: FloatEnvironment,
): number {
  const result = quick.round(SINGLE, (unsigned ? word >>> 0 : word | 0) / 2 ** fractionBits, environment);
  if (!Number.isNaN(result)) return bitsOf(result);
  return Number(conversions.fromFixed({ width: 32, unsigned, fractionBits }, SINGLE, word, environment));
}

export function toHalf(a: number, environment: FloatEnvironment): number {
  return Number(conversions.convert(SINGLE, HALF, big(a), environment));
}

/** Converts the low 16 bits of `half`. */
export function fromHalf(half: number, environment: FloatEnvironment): number {
  return Number(conversions.convert(HALF, SINGLE, BigInt.asUintN(HALF.width, BigInt(half)), environment));
}

export {
  reciprocalEstimate,
  reciprocalRootEstimate,
  unsignedReciprocalEstimate,
  unsignedReciprocalRootEstimate,
} from './estimate.js';
