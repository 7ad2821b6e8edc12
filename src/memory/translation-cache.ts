import { lowestBit } from '../bits.js';
import type { Snapshots } from '../machine/snapshots.js';
import { type Regime, REGIME_NUMBERS, type Translation } from './translation.js';

/** Which entries a maintenance operation removes. What it leaves out matches every entry. */
export interface Invalidation {
  readonly regime: Regime;
  readonly vmid?: number;
  /** Without an address, global entries stay. */
  readonly asid?: number;
  readonly address?: number;
}

/** A full cache is emptied. */
const CAPACITY = 65536;
const GLOBAL = 256;

// prettier-ignore
const enum Tag { AsidMask = 0x1ff, VmidShift = 9, VmidMask = 0xff, RegimeShift = 17 }

interface AddressSpace {
  /** By `entryKey`. */
  readonly entries: Map<number, Translation>;
  /** Bit n is set if an entry may cover 2 ** n bytes. */
  shifts: number;
  /** Stage 2 may have cut a block of stage 1 into several entries. */
  splintered: boolean;
}

function entryKey(address: number, shift: number): number {
  return ((address >>> shift) << 5) | shift;
}

/** The tag of the global entries of a regime; only the Non-secure one has VMIDs. */
export function globalTag(regime: Regime, vmid: number): number {
  return (REGIME_NUMBERS[regime] << Tag.RegimeShift) | ((regime === 'non-secure' ? vmid : 0) << Tag.VmidShift) | GLOBAL;
}

/**
 * The TLB that the guest can observe, with the match rules of DDI 0438 5.3. Only the guest's own accesses and
 * maintenance change it, so a stale entry behaves the same in every run. The fast TLB is a cache of this one.
 */
export class TranslationCache {
  private readonly state: { spaces: Map<number, AddressSpace>; size: number };

  constructor(snapshots: Snapshots) {
    this.state = snapshots.track({ spaces: new Map(), size: 0 });
  }

  get full(): boolean {
    return this.state.size >= CAPACITY;
  }

  find(tag: number, asid: number, address: number): Translation | undefined {
    return this.findIn(tag, address) ?? this.findIn((tag & ~Tag.AsidMask) | asid, address);
  }

  add(tag: number, asid: number, address: number, translation: Translation): void {
    const key = translation.global ? tag : (tag & ~Tag.AsidMask) | asid;
    let space = this.state.spaces.get(key);
    if (!space) this.state.spaces.set(key, (space = { entries: new Map(), shifts: 0, splintered: false }));
    // Snapshots share frozen objects instead of copying them.
    space.entries.set(entryKey(address, translation.shift), Object.freeze(translation));
    space.shifts |= 1 << translation.shift;
    space.splintered ||= translation.stage2 !== undefined;
    this.state.size++;
  }

  /** Returns the shift of the aligned range around the address that lost entries: 0 for none, 32 for everything. */
  invalidate({ regime, vmid, asid, address }: Invalidation): number {
    let widest = 0;
    for (const [tag, space] of this.state.spaces) {
      const owner = tag & Tag.AsidMask;
      if (tag >> Tag.RegimeShift !== REGIME_NUMBERS[regime]) continue;
      if (regime === 'non-secure' && vmid !== undefined && ((tag >> Tag.VmidShift) & Tag.VmidMask) !== vmid) continue;
      if (asid !== undefined && owner !== asid && !(owner === GLOBAL && address !== undefined)) continue;
      if (address === undefined || space.splintered) {
        this.state.size -= space.entries.size;
        this.state.spaces.delete(tag);
        widest = 32;
        continue;
      }
      for (let rest = space.shifts; rest !== 0; rest &= rest - 1) {
        if (!space.entries.delete(entryKey(address, lowestBit(rest)))) continue;
        this.state.size--;
        widest = Math.max(widest, lowestBit(rest));
      }
    }
    return widest;
  }

  clear(): void {
    this.state.spaces.clear();
    this.state.size = 0;
  }

  private findIn(tag: number, address: number): Translation | undefined {
    const space = this.state.spaces.get(tag);
    if (!space) return undefined;
    for (let rest = space.shifts; rest !== 0; rest &= rest - 1) {
      const found = space.entries.get(entryKey(address, lowestBit(rest)));
      if (found) return found;
    }
    return undefined;
  }
}
