import type { Builder, Value, Word } from '../../engine/ir/builder.js';

export function lowMask(width: number): number {
  return -1 >>> (32 - width);
}

/** `value<lsb+width-1:lsb>`, extended to a word. */
export function extract(b: Builder, value: Value, lsb: number, width: number, signed: boolean): Value {
  if (lsb + width === 32) return lsb === 0 ? value : signed ? b.shrS(value, lsb) : b.shrU(value, lsb);
  if (!signed) return b.and(lsb === 0 ? value : b.shrU(value, lsb), lowMask(width));
  return lsb === 0 ? b.signExtend(value, width) : b.shrS(b.shl(value, 32 - lsb - width), 32 - width);
}

/** The bytes or halfwords of a word, lowest first, each extended to a word. */
export function splitLanes(b: Builder, value: Value, width: number, signed: boolean): Value[] {
  return Array.from({ length: 32 / width }, (_, lane) => extract(b, value, lane * width, width, signed));
}

/** Joins the low `width` bits of each value, the first at the bottom. */
export function joinLanes(b: Builder, lanes: readonly Word[], width: number): Value {
  const placed = lanes.map((lane, index) => {
    const lsb = index * width;
    if (lsb + width === 32) return b.shl(lane, lsb);
    const masked = b.and(lane, lowMask(width));
    return lsb === 0 ? masked : b.shl(masked, lsb);
  });
  return placed.reduce((low, high) => b.or(low, high));
}

/** The bits of `ifSet` where `mask` is set, and of `ifClear` elsewhere. */
export function merge(b: Builder, mask: Word, ifSet: Word, ifClear: Word): Value {
  return b.xor(ifClear, b.and(b.xor(ifSet, ifClear), mask));
}

/** The carry out of each bit of an addition. */
export function carries(b: Builder, x: Word, y: Word, sum: Word): Value {
  return b.or(b.and(x, y), b.and(b.or(x, y), b.not(sum)));
}

/** 1 if the signed addition that gave `sum` overflowed. */
export function overflowed(b: Builder, x: Word, y: Word, sum: Word): Value {
  return b.shrU(b.and(b.xor(x, sum), b.xor(y, sum)), 31);
}
