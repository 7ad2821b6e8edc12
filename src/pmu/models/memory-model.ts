import { bits } from '../../bits.js';
import { Hcr, Sctlr } from '../../cpu/control-bits.js';
import type { Core } from '../../cpu/core.js';
import { type CacheOperation, HCR } from '../../cpu/cp15.js';
import { Access, accessBytes } from '../../memory/access.js';
import { Page } from '../../memory/arena.js';
import { TableWalk, usesStage2 } from '../../memory/table-walk.js';
import { outputAddress } from '../../memory/translation.js';
import { raise, Stall, Total } from '../totals.js';
import { L1, L1Cache, Line, NONE, PageLines } from './l1-cache.js';
import { LineFilter } from './line-filter.js';
import { countTransfer, MemoryKind } from './memory-kind.js';
import { Table, type Tables } from './tables.js';
import { ownerOf, Port, TranslationModel } from './translation-model.js';

/** The bits of the SCTLR that the models follow. */
const CONTROLS = Sctlr.M | Sctlr.C | Sctlr.I | Sctlr.Z;

/** One core's L1 caches and TLBs (DDI 0438 chapters 5 and 6). They hold tags only, and change nothing but totals. */
export class MemoryModel {
  readonly data: L1Cache;
  readonly instructions: L1Cache;
  readonly translation: TranslationModel;
  private readonly state: {
    owner: number;
    asid: number;
    controls: number;
    /** Some stage translates, so the TLBs are in use. */
    translates: boolean;
    /** The MMU is off, and `HostCounting.assumesCaches` applies. */
    assumes: boolean;
    hasAssumed: boolean;
  };
  /** The result of `locate`. */
  private kind = MemoryKind.Peripheral;

  constructor(
    private readonly core: Core,
    tables: Tables,
  ) {
    const { snapshots } = core.machine;
    const filters = [Table.ReadFilter, Table.WriteFilter, Table.FetchFilter].map((at) => new LineFilter(tables, at));
    this.data = new L1Cache(snapshots, tables.bytes(Table.DataRecency, L1.Sets), filters[0], filters[1]);
    this.instructions = new L1Cache(snapshots, tables.bytes(Table.FetchRecency, L1.Sets), filters[2]);
    this.translation = new TranslationModel(core, filters);
    this.state = snapshots.track({
      owner: 0,
      asid: 0,
      controls: 0,
      translates: false,
      assumes: false,
      hasAssumed: false,
    });
  }

  get hasAssumedCaches(): boolean {
    return this.state.hasAssumed;
  }

  /** Takes up the core's translation regime. Returns the bits of its SCTLR as the models take them. */
  configure(): number {
    const { core, state } = this;
    const { regime, vmid, asid } = core.mmu;
    const walk = new TableWalk(core, regime);
    const owner = ownerOf(regime, vmid);
    const translates = walk.stage1Enabled || usesStage2(core, regime);
    const assumes = !translates && core.machine.pmu.counting.assumesCaches;
    let controls = assumes ? CONTROLS & ~Sctlr.M : walk.control & CONTROLS;
    // HSCTLR has no Z bit, and HCR.DC overrides the guest's C bit.
    if (regime === 'hyp') controls |= Sctlr.Z;
    if (regime === 'non-secure' && core.get(HCR) & Hcr.DC) controls |= Sctlr.C;
    const same = owner === state.owner && asid === state.asid && controls === state.controls;
    if (!same || translates !== state.translates || assumes !== state.assumes) {
      Object.assign(state, { owner, asid, controls, translates, assumes });
      this.data.clearFilters();
      this.instructions.clearFilters();
    }
    state.hasAssumed ||= assumes;
    return controls;
  }

  /** A read or a write, which its instruction has already counted as one access to the cache. */
  access(start: number, access: Access): void {
    const write = access & Access.Write ? 1 : 0;
    for (let address = start, left = accessBytes(access); ;) {
      const bytes = Math.min(left, Line.Bytes - (address & Line.OffsetMask));
      this.accessLine(address >>> Line.Shift, write, bytes);
      if ((left -= bytes) === 0) return;
      address = (address + bytes) | 0;
      raise(this.core, Total.FurtherReads + write);
    }
  }

  /** A fetch, which has already been counted as an access to the cache. */
  fetch(address: number): void {
    const { core, instructions: cache } = this;
    const line = this.locate(Port.Fetch, address >>> Line.Shift);
    const { kind } = this;
    if (line === NONE) return raise(core, Total.UncachedFetches);
    // Whatever the attributes say, code is Normal memory (DDI 0438 6.3.2).
    if (!(kind & MemoryKind.Cacheable && this.state.controls & Sctlr.I)) {
      return this.bypass(Total.UncachedFetches, 0, Line.Bytes, MemoryKind.Normal);
    }
    let slot = cache.find(line);
    if (slot === NONE) {
      raise(core, Total.FetchRefills);
      core.machine.pmu.l2.snoop(line, 'clean');
      core.machine.pmu.l2.access(core, line, 0, Line.Bytes, this.allocating(kind));
      cache.replace((slot = cache.victim(line)), line);
    }
    cache.touch(slot);
    cache.readFilter.enter(address >>> Line.Shift, slot);
  }

  maintain({ target, action, operand, point, innerShareable }: CacheOperation, value: number): void {
    const { core } = this;
    const { cores, pmu } = core.machine;
    if (operand === 'set-way') return this.maintainWay(value, action);
    if (operand === 'all')
      return (innerShareable ? cores : [core]).forEach((one) => one.pmu.memory.instructions.clear());
    const mapping = this.translation.lookUp(value >>> Page.Shift);
    if (!mapping) return;
    const line = (outputAddress(mapping, value >>> 0) / Line.Bytes) | 0;
    if (target === 'instruction') cores.forEach((one) => one.pmu.memory.invalidateCode(line));
    else if (point === 'unification') pmu.l2.snoop(line, action);
    else pmu.l2.maintainLine(core, line, action);
  }

  /** Cleans or invalidates a line of the data cache, for maintenance or a snoop. */
  maintainSlot(slot: number, action: CacheOperation['action']): void {
    if (action !== 'invalidate') this.writeBack(slot, Total.Cleanings);
    if (action === 'clean') return;
    raise(this.core, Total.Invalidations);
    this.data.replace(slot, NONE);
  }

  clear(): void {
    this.data.clear();
    this.instructions.clear();
    this.translation.clear();
    this.state.hasAssumed = false;
  }

  private invalidateCode(line: number): void {
    const slot = this.instructions.find(line);
    if (slot !== NONE) this.instructions.replace(slot, NONE);
  }

  /** The operand holds the way in its top bits, then the set and the level (DDI 0406 B4.2.1). */
  private maintainWay(operand: number, action: CacheOperation['action']): void {
    const level = bits(operand, 3, 1);
    const set = operand >>> Line.Shift;
    const slot = 2 * (set & (L1.Sets - 1)) + bits(operand, 31, 31);
    if (level === 1) this.core.machine.pmu.l2.maintainWay(this.core, set, bits(operand, 31, 28), action);
    else if (level === 0 && this.data.lines[slot] !== NONE) this.maintainSlot(slot, action);
  }

  /** The physical line, or `NONE` if there is none. Sets `kind`. */
  private locate(port: Port, virtualLine: number): number {
    const { state, translation } = this;
    if (!state.translates) {
      const cached = port === Port.Fetch || (state.assumes && this.isMemory(virtualLine));
      this.kind = cached ? MemoryKind.Cached : MemoryKind.Peripheral;
      return virtualLine;
    }
    if (!translation.translate(port, virtualLine >>> PageLines.Shift, state.owner, state.asid)) return NONE;
    this.kind = translation.kind;
    return (translation.frame << PageLines.Shift) | (virtualLine & PageLines.Mask);
  }

  private isMemory(line: number): boolean {
    return this.core.machine.bus.hostAddress(line * Line.Bytes, true, true) !== 0;
  }

  private accessLine(virtualLine: number, write: number, bytes: number): void {
    const { core, data: cache } = this;
    const { l2 } = core.machine.pmu;
    const line = this.locate(write, virtualLine);
    if (line === NONE || !(this.kind & MemoryKind.Cacheable)) {
      return this.bypass(Total.UncachedReads + write, write, bytes, line === NONE ? MemoryKind.Peripheral : this.kind);
    }
    let slot = cache.find(line);
    if (slot === NONE || (write && !cache.dirty[slot])) l2.snoop(line, write ? 'clean-invalidate' : 'clean', core);
    if (slot === NONE) {
      const kind = this.allocating(this.kind);
      l2.access(core, line, write, bytes, kind);
      if (!(kind & MemoryKind.Allocates)) return;
      raise(core, Total.ReadRefills + write);
      this.writeBack((slot = cache.victim(line)), Total.Victims);
      cache.replace(slot, line);
    }
    cache.touch(slot);
    cache.dirty[slot] |= write;
    (write ? cache.writeFilter : cache.readFilter).enter(virtualLine, slot);
  }

  /** With SCTLR.C clear the caches are still searched, but nothing enters them (DDI 0438 6.4.3). */
  private allocating(kind: MemoryKind): MemoryKind {
    return this.state.controls & Sctlr.C ? kind : kind & ~MemoryKind.Allocates;
  }

  private bypass(total: Total, write: number, bytes: number, kind: MemoryKind): void {
    raise(this.core, total);
    raise(this.core, Total.Stalls, Stall.Memory);
    countTransfer(this.core, write, bytes, kind);
  }

  private writeBack(slot: number, reason: Total): void {
    const { core, data } = this;
    if (!data.dirty[slot]) return;
    raise(core, reason);
    core.machine.pmu.l2.writeBack(core, data.lines[slot]);
    data.markClean(slot);
  }
}
