import { Page } from '../../memory/arena.js';
import type { Machine } from '../machine.js';

const WORDS = Page.Size >> 2;
const SLAB_SHIFT = 6;
/** Stands for a page of zeros, which is what most pages are at their first write. */
const ZEROS = -1;
const BYTES_PER_ENTRY = 32;

/** For each page written since some moment, by page number, the slot that holds what it was then. */
export type Undo = Map<number, number>;

/** Keeps the old contents of the arena's pages, so that writes can be undone. */
export class PageJournal {
  /** Takes the pages that are written now. */
  private current: Undo = new Map();
  /** Whether each page is in `current`. */
  private readonly kept: Uint8Array;
  private readonly slabs: Int32Array[] = [];
  private readonly freeSlots: number[] = [];
  private readonly zeros = new Int32Array(WORDS);
  private entries = 0;

  constructor(private readonly machine: Machine) {
    this.kept = new Uint8Array(machine.arena.buffer.byteLength / Page.Size);
  }

  get bytes(): number {
    return ((this.slabs.length << SLAB_SHIFT) - this.freeSlots.length) * Page.Size + this.entries * BYTES_PER_ENTRY;
  }

  willWrite(host: number, length: number): void {
    const last = (host + length - 1) >>> Page.Shift;
    for (let page = host >>> Page.Shift; page <= last; page++) {
      if (this.kept[page]) continue;
      this.kept[page] = 1;
      this.current.set(page, this.store(this.pageAt(page)));
      this.entries++;
    }
  }

  /** Starts to gather what undoes the writes from now on. */
  begin(): Undo {
    for (const page of this.current.keys()) this.kept[page] = 0;
    // Writes that hit a fast TLB are not announced.
    for (const { mmu } of this.machine.cores) mmu.dropFastEntries();
    return (this.current = new Map());
  }

  /** Makes `earlier` undo both, and uses up `later`. */
  merge(earlier: Undo, later: Undo): void {
    for (const [page, slot] of later) {
      if (earlier.has(page)) this.release(slot);
      else earlier.set(page, slot);
    }
  }

  discard(undo: Undo): void {
    undo.forEach((slot) => this.release(slot));
  }

  /** Undoes consecutive spans that reach up to now, uses them up, and begins anew. */
  rollBack([undo, ...later]: readonly Undo[]): Undo {
    for (const next of later) this.merge(undo, next);
    // The writes below are announced like any others, and must not be kept.
    for (const page of undo.keys()) this.kept[page] = 1;
    undo.forEach((slot, page) => this.restore(page, this.slotAt(slot)));
    this.discard(undo);
    this.current = undo;
    return this.begin();
  }

  /** In a page that holds code, only the words that differ are written, so that the code stays compiled. */
  private restore(page: number, saved: Int32Array): void {
    const { bus, engine } = this.machine;
    const host = page * Page.Size;
    const words = this.pageAt(page);
    if (engine.codePages.holdsCode(host)) {
      for (let index = 0; index < WORDS; index++) if (words[index] !== saved[index]) bus.willWrite(host + 4 * index, 4);
    } else {
      bus.willWrite(host, Page.Size);
    }
    words.set(saved);
  }

  private store(words: Int32Array): number {
    let zeros = 0;
    while (zeros < WORDS && words[zeros] === 0) zeros++;
    if (zeros === WORDS) return ZEROS;
    if (this.freeSlots.length === 0) this.addSlab();
    const slot = this.freeSlots.pop()!;
    this.slotAt(slot).set(words);
    return slot;
  }

  private addSlab(): void {
    const end = this.slabs.push(new Int32Array(WORDS << SLAB_SHIFT)) << SLAB_SHIFT;
    for (let slot = end - 1; slot >= end - (1 << SLAB_SHIFT); slot--) this.freeSlots.push(slot);
  }

  private release(slot: number): void {
    if (slot !== ZEROS) this.freeSlots.push(slot);
    this.entries--;
  }

  private pageAt(page: number): Int32Array {
    return this.machine.arena.words.subarray(page * WORDS, (page + 1) * WORDS);
  }

  private slotAt(slot: number): Int32Array {
    if (slot === ZEROS) return this.zeros;
    const start = (slot & ((1 << SLAB_SHIFT) - 1)) * WORDS;
    return this.slabs[slot >> SLAB_SHIFT].subarray(start, start + WORDS);
  }
}
