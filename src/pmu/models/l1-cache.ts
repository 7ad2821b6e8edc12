import type { Snapshots } from '../../machine/snapshots.js';
import type { LineFilter } from './line-filter.js';

/** A line is named by its address over 64. */
export const enum Line {
  Shift = 6,
  Bytes = 64,
  OffsetMask = 63,
}

/** The lines of a 4 KiB page. */
export const enum PageLines {
  Shift = 6,
  Mask = 63,
}

/** 32 KiB in two ways (DDI 0438 6.1). A slot is twice the set plus the way. */
export const enum L1 {
  Sets = 256,
  Slots = 512,
}

/** No line, slot or entry. */
export const NONE = -1;

/** The tags of a physically indexed L1 cache with LRU replacement. */
export class L1Cache {
  readonly lines = new Int32Array(L1.Slots).fill(NONE);
  /** Modified, in MESI. Shared and Exclusive lines raise the same events, so they are not told apart. */
  readonly dirty = new Uint8Array(L1.Slots);

  constructor(
    snapshots: Snapshots,
    /** For each set, bit 0 is the way that was used last. */
    private readonly recency: Uint8Array,
    readonly readFilter: LineFilter,
    readonly writeFilter = readFilter,
  ) {
    snapshots.track({ lines: this.lines, dirty: this.dirty });
    snapshots.afterRestore(() => this.clearFilters());
  }

  find(line: number): number {
    const slot = 2 * (line & (L1.Sets - 1));
    return this.lines[slot] === line ? slot : this.lines[slot + 1] === line ? slot + 1 : NONE;
  }

  /** The slot that a refill of `line` takes. */
  victim(line: number): number {
    const slot = 2 * (line & (L1.Sets - 1));
    if (this.lines[slot] === NONE) return slot;
    return this.lines[slot + 1] === NONE ? slot + 1 : slot + (~this.recency[slot >> 1] & 1);
  }

  touch(slot: number): void {
    this.recency[slot >> 1] = slot;
  }

  markClean(slot: number): void {
    this.dirty[slot] = 0;
    this.writeFilter.drop(slot);
  }

  /** Puts another line, or `NONE`, in a slot. */
  replace(slot: number, line: number): void {
    this.markClean(slot);
    this.readFilter.drop(slot);
    this.lines[slot] = line;
  }

  clearFilters(): void {
    this.readFilter.clear();
    this.writeFilter.clear();
  }

  clear(): void {
    this.lines.fill(NONE);
    this.dirty.fill(0);
    this.clearFilters();
  }
}
