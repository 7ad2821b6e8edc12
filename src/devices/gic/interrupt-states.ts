import { lowestBit } from '../../bits.js';
import type { Snapshots } from '../../machine/snapshots.js';
import { Groups, InterruptId, Pending } from './interrupt.js';

export interface GicOptions {
  /** The number of shared peripheral interrupts: a multiple of 32, up to 224. */
  readonly spis: number;
  /** The IDs from 16 to 31 that exist, as a mask. */
  readonly ppis: number;
  /** Without them every access has the Secure view. */
  readonly securityExtensions: boolean;
}

const MAX_CORES = 4;
const MAX_WORDS = 8;
/** A bitmap has a word of private interrupts for each core, then the words of shared ones. */
const SLOTS = MAX_CORES + MAX_WORDS - 1;
export const SGI_BITS = 0xffff;

export function slotOf(cpu: number, id: number): number {
  return id < InterruptId.FirstSpi ? cpu : MAX_CORES - 1 + (id >> 5);
}

/** The place of an interrupt in the arrays that have a byte for each. */
export function indexOf(cpu: number, id: number): number {
  return slotOf(cpu, id) * 32 + (id & 31);
}

export function assignBit(bitmap: Int32Array, slot: number, id: number, value: boolean): void {
  bitmap[slot] = value ? bitmap[slot] | (1 << id) : bitmap[slot] & ~(1 << id);
}

/** The state of every physical interrupt (IHI 0048 3.2), as bitmaps so that the search for the best one is short. */
export class InterruptStates {
  readonly group1 = new Int32Array(SLOTS);
  readonly enabled = new Int32Array(SLOTS);
  readonly active = new Int32Array(SLOTS);
  readonly edgeTriggered = new Int32Array(SLOTS);
  /** Pending because of an edge, a write or an SGI. */
  readonly latched = new Int32Array(SLOTS);
  /** Inputs that devices assert, and those that the user holds asserted. */
  readonly driven = new Int32Array(SLOTS);
  readonly forced = new Int32Array(SLOTS);
  readonly priorities = new Uint8Array(SLOTS * 32);
  /** For an SGI, the cores that have made it pending. For an SPI, the cores that it targets. */
  readonly coreMasks = new Uint8Array(SLOTS * 32);
  /** The number of interrupt IDs. */
  readonly count: number;
  readonly control: { groups: Groups };
  private readonly arrays: Record<string, Int32Array | Uint8Array>;

  constructor(
    snapshots: Snapshots,
    readonly cpus: number,
    readonly options: GicOptions,
  ) {
    this.count = InterruptId.FirstSpi + options.spis;
    const { group1, enabled, active, edgeTriggered, latched, driven, forced, priorities, coreMasks } = this;
    const arrays = { group1, enabled, active, edgeTriggered, latched, driven, forced, priorities, coreMasks };
    this.arrays = snapshots.track(arrays);
    this.control = snapshots.track({ groups: 0 as Groups });
  }

  /** Inputs stay as their devices drive them. */
  reset(): void {
    for (const array of Object.values(this.arrays)) if (array !== this.driven) array.fill(0);
    this.enabled.fill(SGI_BITS, 0, MAX_CORES);
    this.edgeTriggered.fill(SGI_BITS, 0, MAX_CORES);
    // With one core there is nothing to choose, and the target registers do not exist.
    if (this.cpus === 1) this.coreMasks.fill(1, indexOf(0, InterruptId.FirstSpi));
    this.control.groups = 0 as Groups;
  }

  /** The interrupts that exist among the 32 that include `id`. */
  implemented(id: number): number {
    return id < InterruptId.FirstSpi ? this.options.ppis | SGI_BITS : id < this.count ? -1 : 0;
  }

  exists(id: number): boolean {
    return (this.implemented(id) & (1 << id)) !== 0;
  }

  has(bitmap: Int32Array, cpu: number, id: number): boolean {
    return (bitmap[slotOf(cpu, id)] & (1 << id)) !== 0;
  }

  inputs(slot: number): number {
    return this.driven[slot] | this.forced[slot];
  }

  pending(slot: number): number {
    return this.latched[slot] | (this.inputs(slot) & ~this.edgeTriggered[slot]);
  }

  /** Changes a bit of `driven` or `forced`, and returns whether the input has changed. */
  setInput(bitmap: Int32Array, cpu: number, id: number, asserted: boolean): boolean {
    const slot = slotOf(cpu, id);
    const before = this.inputs(slot);
    assignBit(bitmap, slot, id, asserted);
    const after = this.inputs(slot);
    this.latched[slot] |= after & ~before & this.edgeTriggered[slot];
    return after !== before;
  }

  setSgiSources(cpu: number, id: number, sources: number): void {
    this.coreMasks[indexOf(cpu, id)] = sources;
    assignBit(this.latched, cpu, id, sources !== 0);
  }

  /** Among equal priorities, the lowest ID and then the lowest source wins. */
  highestPending(cpu: number): Pending {
    const { groups } = this.control;
    let best: number = Pending.None;
    for (let first = 0; first < this.count; first += 32) {
      const slot = slotOf(cpu, first);
      let candidates = this.pending(slot) & this.enabled[slot] & ~this.active[slot];
      if (candidates === 0) continue;
      const group1 = this.group1[slot];
      candidates &= (groups & Groups.Group0 ? ~group1 : 0) | (groups & Groups.Group1 ? group1 : 0);
      for (; candidates !== 0; candidates &= candidates - 1) {
        const id = first + lowestBit(candidates);
        const index = indexOf(cpu, id);
        const priority = this.priorities[index];
        if (priority >= best >> Pending.PriorityShift) continue;
        if (id >= InterruptId.FirstSpi && !(this.coreMasks[index] & (1 << cpu))) continue;
        best = (priority << Pending.PriorityShift) | (group1 & (1 << id) ? Pending.Group1 : 0) | id;
        if (id < InterruptId.FirstPpi) best |= lowestBit(this.coreMasks[index]) << Pending.SourceShift;
      }
    }
    return best;
  }

  activate(cpu: number, interrupt: Pending): void {
    const id = interrupt & Pending.Id;
    const slot = slotOf(cpu, id);
    assignBit(this.active, slot, id, true);
    if (id >= InterruptId.FirstPpi) return assignBit(this.latched, slot, id, false);
    const source = (interrupt & Pending.IdAndSource) >> Pending.SourceShift;
    this.setSgiSources(cpu, id, this.coreMasks[indexOf(cpu, id)] & ~(1 << source));
  }

  deactivate(cpu: number, id: number): void {
    if (this.exists(id)) assignBit(this.active, slotOf(cpu, id), id, false);
  }
}
