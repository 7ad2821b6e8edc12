/** An IEEE 754 binary format, whose bit patterns are unsigned bigints. */
export class FloatFormat {
  readonly bias: number;
  /** The exponent of the smallest normal number. */
  readonly minimumExponent: number;
  readonly smallestNormal: number;
  readonly signBit: bigint;
  /** The significand's leading bit, which is also the pattern of the smallest normal number. */
  readonly implicitBit: bigint;
  readonly quietBit: bigint;
  readonly infinity: bigint;
  readonly defaultNaN: bigint;

  constructor(
    readonly width: number,
    readonly fractionBits: number,
  ) {
    this.bias = 2 ** (width - fractionBits - 2) - 1;
    this.minimumExponent = 1 - this.bias;
    this.smallestNormal = 2 ** this.minimumExponent;
    this.signBit = 1n << BigInt(width - 1);
    this.implicitBit = 1n << BigInt(fractionBits);
    this.quietBit = this.implicitBit >> 1n;
    this.infinity = this.signBit - this.implicitBit;
    this.defaultNaN = this.infinity | this.quietBit;
  }

  signed(negative: boolean, magnitude: bigint): bigint {
    return negative ? magnitude | this.signBit : magnitude;
  }
}

export const HALF = new FloatFormat(16, 10);
export const SINGLE = new FloatFormat(32, 23);
export const DOUBLE = new FloatFormat(64, 52);

/** An integer, or a fixed-point number. */
export interface FixedFormat {
  readonly width: 16 | 32;
  readonly unsigned: boolean;
  readonly fractionBits: number;
}

/** The least and the greatest integer that the format holds. */
export function fixedRange({ width, unsigned }: FixedFormat): [number, number] {
  return unsigned ? [0, 2 ** width - 1] : [-(2 ** (width - 1)), 2 ** (width - 1) - 1];
}
