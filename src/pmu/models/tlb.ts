import type { Snapshots } from '../../machine/snapshots.js';
import { NONE } from './l1-cache.js';

/** The ASID of an entry that matches any. */
export const GLOBAL = -1;

/** The words of an entry. `Span` is the log2 of the pages that its mapping covers; `Frame` is a physical page. */
// prettier-ignore
export const enum Field { Page, Owner, Asid, Span, Frame, Kind, Count }

const BUCKET_MASK = 511;

/** The tags of a TLB. Replacement is round-robin, so that a hit changes nothing. An entry is named by its first word. */
export class Tlb {
  readonly words: Int32Array;
  private readonly next: Uint8Array;
  /** How many entries there are for the pages with the same low bits. It answers most misses without a search. */
  private readonly census = new Uint16Array(BUCKET_MASK + 1);

  constructor(
    snapshots: Snapshots,
    private readonly sets: number,
    private readonly ways: number,
  ) {
    this.words = new Int32Array(sets * ways * Field.Count).fill(NONE);
    this.next = new Uint8Array(sets);
    snapshots.track({ words: this.words, next: this.next, census: this.census });
  }

  /** `owner` stands for the regime and the VMID (DDI 0438 5.3). */
  matches(entry: number, page: number, owner: number, asid: number): boolean {
    const { words } = this;
    if (words[entry + Field.Page] !== page || words[entry + Field.Owner] !== owner) return false;
    return words[entry + Field.Asid] === GLOBAL || words[entry + Field.Asid] === asid;
  }

  mayHold(page: number): boolean {
    return this.census[page & BUCKET_MASK] !== 0;
  }

  find(index: number, page: number, owner: number, asid: number): number {
    const first = (index & (this.sets - 1)) * this.ways * Field.Count;
    for (let entry = first, end = first + this.ways * Field.Count; entry < end; entry += Field.Count) {
      if (this.words[entry + Field.Page] === page && this.matches(entry, page, owner, asid)) return entry;
    }
    return NONE;
  }

  /** The entry that the next refill of a set takes. */
  victim(index: number): number {
    const set = index & (this.sets - 1);
    const way = this.next[set];
    this.next[set] = (way + 1) & (this.ways - 1);
    return (set * this.ways + way) * Field.Count;
  }

  fill(entry: number, page: number, owner: number, asid: number, span: number, frame: number, kind: number): void {
    const { words } = this;
    this.remove(entry);
    this.census[page & BUCKET_MASK]++;
    words[entry + Field.Page] = page;
    words[entry + Field.Owner] = owner;
    words[entry + Field.Asid] = asid;
    words[entry + Field.Span] = span;
    words[entry + Field.Frame] = frame;
    words[entry + Field.Kind] = kind;
  }

  /** Removes a page's entries under every ASID. */
  forget(page: number, owner: number): void {
    const { words } = this;
    for (let entry = 0; entry < words.length; entry += Field.Count) {
      if (words[entry + Field.Page] === page && words[entry + Field.Owner] === owner) this.remove(entry);
    }
  }

  /** Removes the entries whose mapping holds `page`, or any if that is undefined, and that `chosen` accepts. */
  invalidate(page: number | undefined, chosen: (owner: number, asid: number) => boolean): void {
    const { words } = this;
    for (let entry = 0; entry < words.length; entry += Field.Count) {
      if (words[entry + Field.Page] === NONE) continue;
      if (page !== undefined && (words[entry + Field.Page] ^ page) >>> words[entry + Field.Span] !== 0) continue;
      if (chosen(words[entry + Field.Owner], words[entry + Field.Asid])) this.remove(entry);
    }
  }

  clear(): void {
    this.words.fill(NONE);
    this.next.fill(0);
    this.census.fill(0);
  }

  private remove(entry: number): void {
    const page = this.words[entry + Field.Page];
    if (page !== NONE) this.census[page & BUCKET_MASK]--;
    this.words[entry + Field.Page] = NONE;
  }
}
