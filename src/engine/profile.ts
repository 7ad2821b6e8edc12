const enum Heat {
  Bits = 23,
  Most = 0xffff,
}

/** Entries to a block after which compiling it has become cheaper than interpreting it. */
export const HOT = 40;

const MOST_TARGETS = 256;
const MOST_SITES = 65536;
const LONGEST_FUNCTION = 16384;

function slotOf(location: number): number {
  // Neighbouring code has neighbouring counters, which keeps them in the host's caches.
  return ((location >>> 1) ^ ((location >>> Heat.Bits) << 7)) & ((1 << Heat.Bits) - 1);
}

/** What the interpreter has seen of the guest's control flow. It only guides compilation, so it may be wrong. */
export class Profile {
  private entries = new Uint16Array(1 << Heat.Bits);
  private readonly targets = new Map<number, number[]>();
  private readonly functions = new Set<number>();

  /** Counts an entry to the block at a location, and returns the count. */
  noteEntry(location: number): number {
    const slot = slotOf(location);
    return this.entries[slot] === Heat.Most ? Heat.Most : ++this.entries[slot];
  }

  heat(location: number): number {
    return this.entries[slotOf(location)];
  }

  /** Lowers a block's count, so that it must earn its compilation again. */
  cool(location: number, most: number): void {
    if (this.entries[slotOf(location)] > most) this.entries[slotOf(location)] = most;
  }

  noteTarget(site: number, target: number): void {
    const known = this.targets.get(site);
    if (known) {
      if (known.length < MOST_TARGETS && !known.includes(target)) known.push(target);
      return;
    }
    if (this.targets.size === MOST_SITES) this.targets.clear();
    this.targets.set(site, [target]);
  }

  /** Where the indirect branch at a location has gone. */
  targetsOf(site: number): readonly number[] {
    return this.targets.get(site) ?? [];
  }

  noteFunction(location: number): void {
    if (this.functions.size === MOST_SITES) this.functions.clear();
    this.functions.add(location);
  }

  /** The nearest location at or below this one that has been called. */
  functionAround(location: number): number | undefined {
    for (let back = 0; back < LONGEST_FUNCTION; back += 2) {
      if (this.functions.has((location - back) | 0)) return (location - back) | 0;
    }
    return undefined;
  }

  clear(): void {
    this.entries = new Uint16Array(this.entries.length);
    this.targets.clear();
    this.functions.clear();
  }
}
