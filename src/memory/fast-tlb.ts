import { Access } from './access.js';
import { type Arena, Page } from './arena.js';
import { NO_DOMAIN, type Translation } from './translation.js';

/**
 * A fast TLB is three tables with a word for every virtual page, so a look-up needs no tag and never conflicts.
 * Only touched parts use host memory. A word is 0, or what must be added to a virtual address to give the host address
 * less `Bias`; the bias keeps a valid word from being 0.
 */
export const enum TlbTable {
  Read = 0,
  Write = 1 << 22,
  Execute = 2 << 22,
  /** A byte of `Identity` bits for every page. */
  Identity = 3 << 22,
  Size = Identity + (1 << 20),
  Bias = 1,
}

/**
 * Says that a page is the board's RAM at its own address, as in most programs without an operating system. Compiled
 * code then knows the host address before the look-up has finished. The low bits are those of `Access`.
 */
export const enum Identity {
  Read = 1,
  Write = 2,
  /** Shifted by this, a bit says the same of the next page too, so that an access may cross into it. */
  PairShift = 2,
}

/** After this many fills the TLB starts afresh, which bounds its lists. */
const MOST_FILLS = 1 << 19;
const PAGES = 1 << 20;
/** Guessing that data is identity-mapped pays while no more than one page in this many is not. */
const IDENTITY_ODDS = 8;

export function tableFor(access: Access): TlbTable {
  return access & Access.Execute ? TlbTable.Execute : access & Access.Write ? TlbTable.Write : TlbTable.Read;
}

export function tlbEntry(address: number, host: number): number {
  return (host - address - TlbTable.Bias) | 0;
}

/** The pages that one privilege level of one regime may access in place. An entry may be dropped at any time. */
export class FastTlb {
  readonly base: number;
  /** Fills for data with `Identity` bits, less a multiple of those without. */
  identityLead = 0;
  private readonly words: Int32Array;
  private readonly identity: Uint8Array;
  /** Word indexes of the filled entries, by domain; global ones first. */
  private readonly filled: number[][] = Array.from({ length: 2 * (NO_DOMAIN + 1) }, () => []);
  private fills = 0;
  private tag = 0;
  private asid = 0;
  private dacr = 0;

  constructor(arena: Arena) {
    this.base = arena.allocate(TlbTable.Size);
    this.words = new Int32Array(arena.buffer, this.base, TlbTable.Identity >> 2);
    this.identity = new Uint8Array(arena.buffer, this.base + TlbTable.Identity, PAGES);
  }

  /**
   * Drops what does not hold under these settings. It is called only for the TLB in use, so a kernel that closes
   * the user's domain on every entry leaves the entries of PL0 alone.
   */
  adopt(tag: number, asid: number, dacr: number): void {
    if (tag !== this.tag) this.clear();
    if (asid !== this.asid) this.clearNonGlobal();
    for (let changed = dacr ^ this.dacr, domain = 0; changed !== 0; changed >>>= 2, domain++) {
      if ((changed & 3) === 0) continue;
      this.clearList(domain);
      this.clearList(domain + NO_DOMAIN + 1);
    }
    this.tag = tag;
    this.asid = asid;
    this.dacr = dacr;
  }

  /** The host address, or 0. */
  lookUp(table: TlbTable, address: number): number {
    const entry = this.words[(table >> 2) + (address >>> Page.Shift)];
    return entry === 0 ? 0 : (address + entry + TlbTable.Bias) >>> 0;
  }

  fill(table: TlbTable, address: number, host: number, { domain, global }: Translation): void {
    if (this.fills >= MOST_FILLS) this.clear();
    const index = (table >> 2) + (address >>> Page.Shift);
    this.words[index] = tlbEntry(address, host);
    this.filled[global ? domain : domain + NO_DOMAIN + 1].push(index);
    this.fills++;
  }

  identityOf(address: number): Identity {
    return this.identity[address >>> Page.Shift];
  }

  /** Follows the `fill` for a read or a write, also with no bits. */
  addIdentity(address: number, bits: number): void {
    if (bits !== 0) this.identity[address >>> Page.Shift] |= bits;
    this.identityLead += bits !== 0 ? 1 : -IDENTITY_ODDS;
  }

  /** Drops the pages from `first` to `last`, given as unsigned addresses. */
  clearRange(first: number, last: number): void {
    if (last - first > this.fills * Page.Size) return this.clear();
    // The page before may be paired with the first.
    for (let page = Math.max(0, (first >>> Page.Shift) - 1); page <= last >>> Page.Shift; page++) {
      for (let index = page; index < TlbTable.Identity >> 2; index += TlbTable.Write >> 2) {
        if (this.words[index] !== 0) this.drop(index);
      }
    }
  }

  /** Makes the next write to a page of the arena miss, under whatever virtual address. */
  protect(hostPage: number): void {
    for (const list of this.filled) {
      for (const index of list) {
        const page = index - (TlbTable.Write >> 2);
        if (page >>> 20 !== 0) continue;
        const below = (hostPage - (page << Page.Shift) - this.words[index] - TlbTable.Bias) | 0;
        if (below === 0 || below === Page.Size) this.drop(index);
      }
    }
  }

  clearNonGlobal(): void {
    for (let list = NO_DOMAIN + 1; list < this.filled.length; list++) this.clearList(list);
  }

  clear(): void {
    for (let list = 0; this.fills > 0; list++) this.clearList(list);
  }

  /** A page's identity bits go with any of its entries, so its data entries go together. */
  private drop(index: number): void {
    const page = index % PAGES;
    this.words[index] = 0;
    // Reading untouched memory costs the host nothing, but writing does.
    if (this.identity[page] === 0) return;
    this.identity[page] = 0;
    this.words[(TlbTable.Read >> 2) + page] = this.words[(TlbTable.Write >> 2) + page] = 0;
  }

  private clearList(number: number): void {
    const list = this.filled[number];
    if (list.length === 0) return;
    for (const index of list) this.drop(index);
    this.fills -= list.length;
    list.length = 0;
  }
}
