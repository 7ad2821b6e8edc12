/** What one watchpoint pair matches: bytes of a doubleword, or an aligned block of 2 ** `maskBits` bytes. */
export interface WatchedBlock {
  readonly address: number;
  readonly byteSelect: number;
  /** 0 for a single doubleword. */
  readonly maskBits: number;
}

export interface Cover {
  readonly blocks: readonly WatchedBlock[];
  /** The blocks match nothing outside the range. */
  readonly exact: boolean;
}

const DOUBLEWORD = 8;
const ALL_BYTES = 0xff;
const LARGEST_BLOCK = 2 ** 31;
/** One watchpoint leaves the other two pairs to others. */
const MOST_PAIRS = 2;
/** Every access to the excess halts the core for a moment, so a cover is at most a page or four times the range. */
const SMALL_EXCESS = 4096;
const LARGEST_RATIO = 4;

/** Covers a range with at most `available` pairs: exactly where it can, and else with as little excess as it can. */
export function coverRange(start: number, length: number, available: number): Cover | undefined {
  const end = start + length;
  const whole = enclosingBlock(start, end);
  const middle = whole.address + sizeOf(whole) / 2;
  const halves = whole.maskBits > 0 ? [enclosingBlock(start, middle), enclosingBlock(middle, end)] : [whole];
  const matched = (blocks: WatchedBlock[]): number => blocks.reduce((sum, block) => sum + sizeOf(block), 0);
  const [best] = [[whole], halves]
    .filter((blocks) => blocks.length <= Math.min(available, MOST_PAIRS))
    .filter((blocks) => blocks.every((block) => sizeOf(block) <= LARGEST_BLOCK))
    .sort((first, second) => matched(first) - matched(second));
  if (!best || matched(best) > Math.max(SMALL_EXCESS, LARGEST_RATIO * length)) return undefined;
  return { blocks: best, exact: matched(best) === length };
}

function sizeOf({ byteSelect, maskBits }: WatchedBlock): number {
  return maskBits > 0 ? 2 ** maskBits : byteSelect.toString(2).replaceAll('0', '').length;
}

function enclosingBlock(start: number, end: number): WatchedBlock {
  const maskBits = 32 - Math.clz32(start ^ (end - 1));
  if (2 ** maskBits > DOUBLEWORD) return { address: start - (start % 2 ** maskBits), byteSelect: ALL_BYTES, maskBits };
  const offset = start % DOUBLEWORD;
  return { address: start - offset, byteSelect: ((1 << (end - start)) - 1) << offset, maskBits: 0 };
}
