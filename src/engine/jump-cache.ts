import type { Arena } from '../memory/arena.js';

/** Byte offsets in a slot, and how a slot is found. */
export const enum Jump {
  Location = 0,
  Context = 4,
  /** The fast TLB's entry for the region's first page. Checking it lets a slot outlive every change of mapping. */
  Page = 8,
  Region = 12,
  /** The dispatcher counts this down, and comes back at 0 so that a busy region can be improved. */
  EntriesLeft = 16,
  SlotShift = 5,
  Bits = 16,
  Multiplier = 0x9e3779b1 | 0,
}

/** What identifies a region. */
export interface RegionKey {
  readonly location: number;
  readonly context: number;
  readonly page: number;
}

/** The direct-mapped table in which the dispatcher finds regions without leaving WebAssembly. */
export class JumpCache {
  readonly base: number;
  private readonly words: Int32Array;

  constructor(arena: Arena) {
    this.base = arena.allocate(1 << (Jump.Bits + Jump.SlotShift));
    this.words = new Int32Array(arena.buffer, this.base, 1 << (Jump.Bits + Jump.SlotShift - 2));
  }

  /** How many more times the dispatcher will enter the region with this key, or -1 if the cache has none. */
  entriesLeft(location: number, context: number, page: number): number {
    const { words } = this;
    const slot = slotOf(location, context);
    const matches =
      words[slot + (Jump.Location >> 2)] === location &&
      words[slot + (Jump.Context >> 2)] === context &&
      words[slot + (Jump.Page >> 2)] === page;
    return matches ? words[slot + (Jump.EntriesLeft >> 2)] : -1;
  }

  set({ location, context, page }: RegionKey, region: number, entries: number): void {
    const { words } = this;
    const slot = slotOf(location, context);
    words[slot + (Jump.Location >> 2)] = location;
    words[slot + (Jump.Context >> 2)] = context;
    words[slot + (Jump.Page >> 2)] = page;
    words[slot + (Jump.Region >> 2)] = region;
    words[slot + (Jump.EntriesLeft >> 2)] = entries;
  }

  /** No core has the context 0. */
  delete({ location, context, page }: RegionKey): void {
    if (this.entriesLeft(location, context, page) >= 0) this.words[slotOf(location, context) + (Jump.Context >> 2)] = 0;
  }
}

function slotOf(location: number, context: number): number {
  return (Math.imul(location ^ context, Jump.Multiplier) >>> (32 - Jump.Bits)) << (Jump.SlotShift - 2);
}
