import type { Core } from '../cpu/core.js';
import type { Machine } from '../machine/machine.js';
import { Access } from '../memory/access.js';
import { Page } from '../memory/arena.js';
import { tlbEntry } from '../memory/fast-tlb.js';
import { CodePages, type CodeRuns } from './code-pages.js';
import type { Helper } from './ir/op.js';
import { Jump, JumpCache, type RegionKey } from './jump-cache.js';
import type { Profile } from './profile.js';
import type { Node } from './region/graph.js';
import type { Statistics } from './statistics.js';
import { Frame } from './wasm/frame.js';
import type { FunctionBody } from './wasm/function-writer.js';
import { EXIT_BITS, RegionEmitter } from './wasm/region-emitter.js';
import { Runtime } from './wasm/runtime.js';
import { SpanEmitter } from './wasm/span-emitter.js';

/** Compiled code with one entry. */
export interface Region extends RegionKey {
  /** Its place in the function table. */
  readonly index: number;
  readonly instructions: number;
  readonly bytes: number;
  readonly runs: CodeRuns;
  /** The same runs by signed virtual address. */
  readonly virtualRuns: CodeRuns;
  readonly exits: Int32Array;
  readonly helpers: readonly Helper[];
  readonly compact: boolean;
  /** The work that it has done since it was last looked at, and the work after which that is due again. */
  work: number;
  patience: number;
  /** Present until its batch is compiled. */
  body: FunctionBody | undefined;
}

/** Past either limit all code is dropped, and what is still hot is compiled again. */
const MOST_REGIONS = 1 << Jump.IndexBits;
const MOST_BYTES = 32 << 20;

function runsOf(nodes: readonly Node[], virtual: boolean): CodeRuns {
  const runs: number[] = [];
  const add = (start: number, length: number): void => {
    const last = runs.length - 2;
    if (last >= 0 && runs[last] + runs[last + 1] === start && start & Page.OffsetMask) runs[last + 1] += length;
    else runs.push(start, length);
  };
  for (const { location, host, secondHost, instruction } of nodes) {
    add(virtual ? location & ~1 : host, secondHost ? 2 : instruction.size);
    if (secondHost) add(virtual ? location + 1 : secondHost, 2);
  }
  return runs;
}

/** Holds the regions, and drops those whose code has changed. */
export class CodeCache {
  readonly pages: CodePages<Region>;
  readonly jumps: JumpCache;
  /** Regions that wait to be compiled together, since a module costs more than a small region. */
  batch: Region[] = [];
  private readonly regions: (Region | undefined)[] = [];
  private readonly freeIndexes: number[] = [];
  private readonly byLocation = new Map<number, Region[]>();
  private bytes = 0;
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

  find(location: number, context: number, page: number): Region | undefined {
    return this.byLocation
      .get(location)
      ?.find((r) => r.location === location && r.context === context && r.page === page);
  }

  regionsAt(location: number): readonly Region[] {
    return this.byLocation.get(location) ?? [];
  }

  hasRegionAt(location: number): boolean {
    return this.byLocation.has(location);
  }

  /** Adds a region, whose nodes are in reverse postorder, to the batch. */
  add(core: Core, key: RegionKey, nodes: readonly Node[], compact: boolean, patience: number): void {
    if (this.bytes > MOST_BYTES || this.regions.length - this.freeIndexes.length === MOST_REGIONS) this.clear();
    const index = this.freeIndexes.pop() ?? this.regions.length;
    const fixed = this.machine.cores.length === 1 ? { state: core.base, tlb: core.mmu.fast.base } : undefined;
    const frame = new Frame(fixed, compact);
    const { body, exits, helpers } = new RegionEmitter(index, frame, new SpanEmitter(frame, core)).emit(nodes[0]);
    const region: Region = {
      location: key.location,
      context: key.context,
      page: key.page,
      index,
      instructions: nodes.length,
      bytes: body.bytes.length,
      runs: runsOf(nodes, false),
      virtualRuns: runsOf(nodes, true),
      exits,
      helpers,
      compact,
      work: 0,
      patience,
      body,
    };
    this.regions[index] = region;
    this.byLocation.set(key.location, [...(this.byLocation.get(key.location) ?? []), region]);
    this.pages.add(region, region.runs);
    this.batch.push(region);
    this.bytes += region.bytes;
    this.statistics.regions++;
    this.statistics.compiledInstructions += nodes.length;
  }

  compileBatch(): void {
    if (this.batch.length === 0) return;
    this.runtime.install(this.batch.map(({ index, body }) => ({ index, body: body! })));
    for (const region of this.batch) {
      region.body = undefined;
      this.jumps.set(region, region.index);
    }
    this.batch = [];
    this.statistics.modules++;
  }

  remove(region: Region): void {
    if (this.regions[region.index] !== region) return;
    const others = this.byLocation.get(region.location)!.filter((other) => other !== region);
    if (others.length > 0) this.byLocation.set(region.location, others);
    else this.byLocation.delete(region.location);
    if (region.body) this.batch = this.batch.filter((other) => other !== region);
    else this.runtime.remove(region.index);
    this.jumps.delete(region);
    this.pages.remove(region, region.runs);
    this.regions[region.index] = undefined;
    this.freeIndexes.push(region.index);
    this.bytes -= region.bytes;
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

  private clear(): void {
    for (const region of this.regions) if (region) this.remove(region);
    this.profile.clear();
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
