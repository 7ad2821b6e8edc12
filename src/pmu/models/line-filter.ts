import { lowestBit } from '../../bits.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { Format, Likelihood } from '../../engine/ir/op.js';
import { L1, Line, PageLines } from './l1-cache.js';
import { FILTER_ENTRIES, Table, type Tables, tablesAt } from './tables.js';

/** An entry is two words: the last virtual address of a line, or 0, and the line's slot in the L1 cache. */
// prettier-ignore
const enum Entry { Tag = 0, Slot = 4, Shift = 3 }

const GROUP_SHIFT = 5;

/**
 * The virtual lines whose access would hit in both the L1 TLB and the L1 cache, and need no snoop. Instrumented code
 * deals with those itself. An entry may be dropped at any time; the counts stay the same.
 */
export class LineFilter {
  private readonly entries: Int32Array;
  /** By slot, the word index of the one entry that may name it. */
  private readonly places = new Int32Array(L1.Slots);
  /** A bit for each entry that may be in use. A word of them is a group, which is half a page. */
  private readonly entered = new Int32Array(FILTER_ENTRIES >> GROUP_SHIFT);

  constructor(tables: Tables, table: Table) {
    this.entries = tables.words(table, 2 * FILTER_ENTRIES);
  }

  enter(virtualLine: number, slot: number): void {
    const index = virtualLine & (FILTER_ENTRIES - 1);
    const place = 2 * index;
    this.drop(slot);
    this.entries[place] = (virtualLine << Line.Shift) | Line.OffsetMask;
    this.entries[place + 1] = slot;
    this.places[slot] = place;
    this.entered[index >> GROUP_SHIFT] |= 1 << index;
  }

  drop(slot: number): void {
    const place = this.places[slot];
    if (this.entries[place + 1] === slot) this.entries[place] = 0;
  }

  /** Drops the lines of a virtual page, and of those that share their entries. */
  dropPage(page: number): void {
    const group = 2 * (page & ((FILTER_ENTRIES >> PageLines.Shift) - 1));
    this.dropGroup(group);
    this.dropGroup(group + 1);
  }

  clear(): void {
    for (let group = 0; group < this.entered.length; group++) this.dropGroup(group);
  }

  private dropGroup(group: number): void {
    for (let rest = this.entered[group]; rest !== 0; rest &= rest - 1) {
      this.entries[2 * ((group << GROUP_SHIFT) + lowestBit(rest))] = 0;
    }
    this.entered[group] = 0;
  }
}

/** Writes the look-up. A hit only makes the line the most recently used; an access to two lines always misses. */
export function whenNotFiltered(b: Builder, filter: Table, address: Value, bytes: number, miss: () => void): void {
  const index = b.and(b.shrU(address, Line.Shift - Entry.Shift), (FILTER_ENTRIES - 1) << Entry.Shift);
  const entry = tablesAt(b, index);
  const tag = b.or(b.add(address, bytes - 1), Line.OffsetMask);
  const slot = entry.load(Format.I32, filter + Entry.Slot);
  const recency = filter === Table.FetchFilter ? Table.FetchRecency : Table.DataRecency;
  const hit = (): void => tablesAt(b, b.shrU(slot, 1)).store(Format.U8, recency, slot);
  b.when(b.ne(entry.load(Format.I32, filter + Entry.Tag), tag), miss, hit, Likelihood.Unlikely);
}
