import type { Arena } from '../memory/arena.js';

/** Byte offsets in a slot, and how a slot is found. */
export const enum Jump {
  Location = 0,
  Context = 4,
  /** The fast TLB's entry for the region's first page. Checking it lets a slot outlive every change of mapping. */
  Page = 8,
  /**
   * The region's index, and above it a count of entries. The dispatcher counts down and comes back at 0,
   * so that a busy region can be improved.
   */
  Region = 12,
  IndexBits = 15,
  Entries = 1 << 16,
  SlotShift = 4,
  /** Neighbouring code has neighbouring slots, which keeps them in the host's caches and free of conflicts. */
  SlotMask = (1 << 19) - 1,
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
    const bytes = (Jump.SlotMask + 1) << Jump.SlotShift;
    this.base = arena.allocate(bytes);
    this.words = new Int32Array(arena.buffer, this.base, bytes >> 2);
  }

  /** How many more times the dispatcher will enter the region with this key, or -1 if the cache has none. */
  entriesLeft(location: number, context: number, page: number): number {
    const { words } = this;
    const slot = slotOf(location, context);
    const matches =
      words[slot + (Jump.Location >> 2)] === location &&
      words[slot + (Jump.Context >> 2)] === context &&
      words[slot + (Jump.Page >> 2)] === page;
    return matches ? words[slot + (Jump.Region >> 2)] >>> Jump.IndexBits : -1;
  }

  set({ location, context, page }: RegionKey, region: number): void {
    const { words } = this;
    const slot = slotOf(location, context);
    words[slot + (Jump.Location >> 2)] = location;
    words[slot + (Jump.Context >> 2)] = context;
    words[slot + (Jump.Page >> 2)] = page;
    words[slot + (Jump.Region >> 2)] = (Jump.Entries << Jump.IndexBits) | region;
  }

  /** No core has the context 0. */
  delete({ location, context, page }: RegionKey): void {
    if (this.entriesLeft(location, context, page) >= 0) this.words[slotOf(location, context) + (Jump.Context >> 2)] = 0;
  }
}

function slotOf(location: number, context: number): number {
  return (((location >> 1) ^ context) & Jump.SlotMask) << (Jump.SlotShift - 2);
}
