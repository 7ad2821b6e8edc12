/** `value<high:low>` in the notation of Arm's pseudocode. */
export function bits(value: number, high: number, low: number): number {
  return (value << (31 - high)) >>> (31 - high + low);
}

export function bit(value: number, position: number): boolean {
  return ((value >>> position) & 1) !== 0;
}

/** `value` with bits `<high:low>` replaced by `field`, unsigned. */
export function withBits(value: number, high: number, low: number, field: number): number {
  const mask = (-1 >>> (31 - high + low)) << low;
  return ((value & ~mask) | ((field << low) & mask)) >>> 0;
}

export function signExtend(value: number, width: number): number {
  return (value << (32 - width)) >> (32 - width);
}

export function bitCount(value: number): number {
  let count = 0;
  for (let rest = value | 0; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** `0x` and at least `digits` hex digits. A negative number is taken as a 32-bit word. */
export function hex(value: number | bigint, digits = 8): string {
  const unsigned = typeof value === 'number' && value < 0 ? value >>> 0 : value;
  return `0x${unsigned.toString(16).padStart(digits, '0')}`;
}

/** The word with its bytes in reverse order, unsigned. */
export function byteSwap(value: number): number {
  return ((value << 24) | ((value & 0xff00) << 8) | ((value >>> 8) & 0xff00) | (value >>> 24)) >>> 0;
}

/** The position of the lowest bit that is set. */
export function lowestBit(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}
