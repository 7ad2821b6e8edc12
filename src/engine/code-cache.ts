import type { Core } from '../cpu/core.js';
import type { Machine } from '../machine/machine.js';
import { Access } from '../memory/access.js';
import { tlbEntry } from '../memory/fast-tlb.js';
import { CodePages, type CodeRuns } from './code-pages.js';
import { Jump, JumpCache, type RegionKey } from './jump-cache.js';
import type { Profile } from './profile.js';
import { type Draft, Region } from './region/region.js';
import type { CodeReader } from './region/code-reader.js';
import type { Node } from './region/graph.js';
import type { Statistics } from './statistics.js';
import { Frame } from './wasm/frame.js';
import { EXIT_BITS, RegionEmitter } from './wasm/region-emitter.js';
import { Runtime } from './wasm/runtime.js';
import { SpanEmitter } from './wasm/span-emitter.js';

/** Past any limit all code is dropped, and what is still hot is compiled again. */
const MOST_REGIONS = 1 << Jump.IndexBits;
const MOST_BYTES = 32 << 20;
/** Counts dropped code too, which the host keeps while a region of its module, or one that imports from it, lives. */
const MOST_BYTES_EVER = 4 * MOST_BYTES;

/** Holds the regions, and drops those whose code has changed. */
export class CodeCache {
  readonly pages: CodePages<Region>;
  readonly jumps: JumpCache;
  /** Regions that wait to be compiled together, since a module costs more than a small region. */
  private batch: Region[] = [];
  private readonly regions: (Region | undefined)[] = [];
  private readonly freeIndexes: number[] = [];
  private readonly byLocation = new Map<number, Region[]>();
  private bytes = 0;
  private bytesEver = 0;
  private lazyRuntime: Runtime | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly profile: Profile,
    private readonly statistics: Statistics,
  ) {
    this.jumps = new JumpCache(machine.arena);
    this.pages = new CodePages((hostPage) => {
      for (const { mmu } of machine.cores) mmu.forEachFastTlb((fast) => fast.protect(hostPage));
    });
  }

  get runtime(): Runtime {
    return (this.lazyRuntime ??= new Runtime(this.machine.arena.memory, this.jumps.base, {
      resolve: (state, address, access) => this.resolve(this.coreAt(state), address, access),
      callHelper: (state, number, a, b) => {
        this.statistics.helperCalls++;
        return this.at(number).helpers[number & ((1 << EXIT_BITS) - 1)](this.coreAt(state), a, b) ?? 0;
      },
    }));
  }

  /** The region that an exit or helper number belongs to. */
  at(number: number): Region {
    return this.regions[number >>> EXIT_BITS]!;
  }

  find({ location, context, page }: RegionKey): Region | undefined {
    return this.byLocation.get(location)?.find((r) => r.context === context && r.page === page);
  }

  /** The fast region that a core would enter at a location. */
  fastAt(reader: CodeReader, location: number): Region | undefined {
    const key = reader.keyAt(location);
    const region = key && this.find(key);
    return region?.compact ? undefined : region;
  }

  regionsAt(location: number): readonly Region[] {
    return this.byLocation.get(location) ?? [];
  }

  hasRegionAt(location: number): boolean {
    return this.byLocation.has(location);
  }

  /** Adds regions to the batch, in place of any with the same keys. They may call each other and earlier fast ones. */
  add(reader: CodeReader, drafts: readonly Draft[], patience: number): void {
    const count = this.regions.length - this.freeIndexes.length + drafts.length;
    if (this.bytes > MOST_BYTES || this.bytesEver > MOST_BYTES_EVER || count > MOST_REGIONS) this.clear();
    const replaced = drafts.flatMap(({ key }) => this.find(key) ?? []);
    for (const region of replaced) this.retire(region);
    const added = drafts.map((draft) => this.enter(draft, patience));
    added.forEach((region, position) => this.emit(reader, region, drafts[position].nodes[0]));
    for (const region of replaced) this.release(region);
  }

  compileBatch(): void {
    if (this.batch.length === 0) return;
    const earlier = new Set(this.batch.flatMap(({ callees }) => [...callees].filter(({ body }) => !body)));
    this.runtime.install(
      this.batch.map(({ index, body }) => ({ index, body: body! })),
      [...earlier].map(({ index }) => index),
    );
    for (const region of this.batch) {
      region.body = undefined;
      this.jumps.set(region, region.index);
    }
    this.batch = [];
    this.statistics.modules++;
  }

  /** Drops a region, and with it all that call it directly. */
  remove(first: Region): void {
    const doomed = new Set(this.regions[first.index] === first ? [first] : []);
    for (const region of doomed) {
      for (const caller of region.callers) doomed.add(caller);
      this.retire(region);
      if (region.body) this.batch = this.batch.filter((other) => other !== region);
      else this.runtime.remove(region.index);
      this.pages.remove(region, region.runs);
      this.regions[region.index] = undefined;
      this.freeIndexes.push(region.index);
      this.bytes -= region.bytes;
    }
    const callees = [...doomed].flatMap((region) =>
      [...region.callees].filter(({ callers }) => callers.delete(region)),
    );
    for (const callee of callees) this.release(callee);
  }

  /** Drops what was compiled from bytes that are about to change. */
  invalidate(host: number, length: number): void {
    for (const region of this.pages.ownersOf(host, length)) {
      this.remove(region);
      this.profile.cool(region.location, 1);
      this.statistics.invalidations++;
    }
  }

  /** Drops the regions that hold an instruction at a virtual address, in whatever address space. */
  invalidateVirtual(address: number): void {
    const covers = (runs: CodeRuns): boolean =>
      runs.some((start, at) => !(at & 1) && (address - start) >>> 0 < runs[at + 1]);
    for (const region of this.regions) if (region && covers(region.virtualRuns)) this.remove(region);
  }

  private enter(draft: Draft, patience: number): Region {
    const region = new Region(this.freeIndexes.pop() ?? this.regions.length, draft, patience);
    this.regions[region.index] = region;
    this.byLocation.set(region.location, [...this.regionsAt(region.location), region]);
    this.pages.add(region, region.runs);
    this.batch.push(region);
    this.statistics.regions++;
    this.statistics.compiledInstructions += region.instructions;
    return region;
  }

  private emit(reader: CodeReader, region: Region, entry: Node): void {
    const { core } = reader;
    const link = (location: number): Region | undefined => {
      const callee = this.fastAt(reader, location);
      if (!callee) return undefined;
      region.callees.add(callee);
      callee.callers.add(region);
      return callee;
    };
    const fixed = this.machine.cores.length === 1 ? { state: core.base, tlb: core.mmu.fast.base } : undefined;
    const frame = new Frame(fixed, region.compact);
    region.setCode(new RegionEmitter(region.index, frame, new SpanEmitter(frame, core), link).emit(entry));
    this.bytes += region.bytes;
    this.bytesEver += region.bytes;
  }

  /** Hides a region from all but those that call it directly. */
  private retire(region: Region): void {
    if (region.retired) return;
    region.retired = true;
    const others = this.regionsAt(region.location).filter((other) => other !== region);
    if (others.length > 0) this.byLocation.set(region.location, others);
    else this.byLocation.delete(region.location);
    this.jumps.delete(region);
  }

  private release(region: Region): void {
    if (region.retired && [...region.callers].every((caller) => caller === region)) this.remove(region);
  }

  private clear(): void {
    for (const region of this.regions) if (region) this.remove(region);
    this.profile.clear();
    this.bytesEver = 0;
    this.statistics.flushes++;
  }

  private coreAt(state: number): Core {
    const { cores } = this.machine;
    let id = 0;
    while (cores[id].base !== state) id++;
    return cores[id];
  }

  private resolve({ mmu }: Core, address: number, access: Access): number {
    this.statistics.tlbMisses++;
    const host = access === Access.Execute ? mmu.resolveCode(address >>> 0) : mmu.resolve(address >>> 0, access);
    return host === 0 ? 0 : tlbEntry(address, host);
  }
}
