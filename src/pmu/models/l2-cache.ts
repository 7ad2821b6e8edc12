import type { Core } from '../../cpu/core.js';
import type { CacheOperation } from '../../cpu/cp15.js';
import type { Machine } from '../../machine/machine.js';
import { raise, Stall, Total } from '../totals.js';
import { Line, NONE } from './l1-cache.js';
import { L2_WAYS, l2Sets } from './l2-geometry.js';
import { countTransfer, MemoryKind } from './memory-kind.js';

const DIRTY = 0x80;
const SEED = 0x2545f491;

/**
 * The tags of the shared L2 cache, and the snoops that keep the L1 data caches coherent (DDI 0438 7.1, 7.2).
 * It holds every line that they do. An event counts on the core whose request causes it. `write` is 0 or 1.
 */
export class L2Cache {
  private readonly sets: number;
  private readonly lines: Int32Array;
  /** The `MemoryKind` of each line, and `DIRTY`. */
  private readonly flags: Uint8Array;
  private readonly state: { random: number; used: boolean };

  constructor(private readonly machine: Machine) {
    this.sets = l2Sets(machine.configuration.l2Size);
    this.lines = new Int32Array(this.sets * L2_WAYS).fill(NONE);
    this.flags = new Uint8Array(this.lines.length);
    this.state = machine.snapshots.track({ lines: this.lines, flags: this.flags, random: SEED, used: false });
  }

  clear(): void {
    if (this.state.used) this.lines.fill(NONE);
    this.state.random = SEED;
    this.state.used = false;
  }

  /** Serves a miss in an L1 cache. */
  access(core: Core, line: number, write: number, bytes: number, kind: MemoryKind): void {
    const slot = this.find(line);
    raise(core, Total.L2Reads + write);
    raise(core, Total.Stalls, slot === NONE ? Stall.L2Access + Stall.Memory : Stall.L2Access);
    if (kind & MemoryKind.Allocates) {
      if (slot === NONE) this.refill(core, line, write, kind);
    } else if (slot === NONE) countTransfer(core, write, bytes, kind);
    else if (write) this.flags[slot] |= DIRTY;
  }

  /** Takes a modified line from an L1 cache. */
  writeBack(core: Core, line: number): void {
    raise(core, Total.L2Writes);
    this.flags[this.find(line)] |= DIRTY;
  }

  /** Cleans or invalidates a line in the L1 data cache of every core but `spared`. */
  snoop(line: number, action: CacheOperation['action'], spared?: Core): void {
    const { cores } = this.machine;
    for (let id = 0; id < cores.length; id++) {
      if (cores[id] === spared) continue;
      const { memory } = cores[id].pmu;
      const slot = memory.data.find(line);
      if (slot !== NONE) memory.maintainSlot(slot, action);
    }
  }

  maintainLine(core: Core, line: number, action: CacheOperation['action']): void {
    const slot = this.find(line);
    if (slot !== NONE) this.maintainSlot(core, slot, action);
  }

  maintainWay(core: Core, set: number, way: number, action: CacheOperation['action']): void {
    const slot = (set & (this.sets - 1)) * L2_WAYS + way;
    if (this.lines[slot] !== NONE) this.maintainSlot(core, slot, action);
  }

  private maintainSlot(core: Core, slot: number, action: CacheOperation['action']): void {
    this.snoop(this.lines[slot], action);
    if (action !== 'invalidate') this.clean(core, slot, Total.L2Cleanings);
    if (action === 'clean') return;
    raise(core, Total.L2Invalidations);
    this.lines[slot] = NONE;
  }

  private find(line: number, set = line & (this.sets - 1)): number {
    const { lines } = this;
    for (let slot = set * L2_WAYS, end = slot + L2_WAYS; slot < end; slot++) if (lines[slot] === line) return slot;
    return NONE;
  }

  private refill(core: Core, line: number, write: number, kind: MemoryKind): void {
    const set = line & (this.sets - 1);
    let slot = this.find(NONE, set);
    if (slot === NONE) {
      slot = set * L2_WAYS + this.randomWay();
      this.snoop(this.lines[slot], 'clean-invalidate');
      this.clean(core, slot, Total.L2Victims);
    }
    this.lines[slot] = line;
    this.flags[slot] = kind;
    this.state.used = true;
    raise(core, Total.L2ReadRefills + write);
    countTransfer(core, 0, Line.Bytes, kind);
  }

  private clean(core: Core, slot: number, reason: Total): void {
    if (!(this.flags[slot] & DIRTY)) return;
    this.flags[slot] &= ~DIRTY;
    raise(core, reason);
    countTransfer(core, 1, Line.Bytes, this.flags[slot]);
  }

  /** Replacement is random on the chip. A seeded xorshift keeps it the same in every run. */
  private randomWay(): number {
    let { random } = this.state;
    random ^= random << 13;
    random ^= random >>> 17;
    random ^= random << 5;
    this.state.random = random;
    return (random >>> 8) % L2_WAYS;
  }
}
