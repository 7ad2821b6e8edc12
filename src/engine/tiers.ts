import type { Core } from '../cpu/core.js';
import type { CodeCache, Region } from './code-cache.js';
import type { InstructionCache } from './instruction-cache.js';
import type { RegionKey } from './jump-cache.js';
import type { Profile } from './profile.js';
import { Explorer, type Reach } from './region/explorer.js';
import type { Node } from './region/graph.js';
import { findLoops } from './region/loops.js';
import { structure } from './region/structure.js';
import type { Statistics } from './statistics.js';

/** Entries to a block after which compiling it has become cheaper than interpreting it. */
export const HOT = 80;
/** A batch is compiled when its blocks have been wanted this often. */
const BATCH_DEMAND = 1000;
/** The work, in instructions, after which a compact region is made again for speed. */
const BUSY = 2_000_000;
/** Each further look at a region waits this many times longer. */
const PATIENCE_GROWTH = 32;
/** A fast region is replaced only by one that is this much larger. */
const WORTHWHILE_GROWTH = 1.1;

/**
 * Decides what is compiled, and how. Hot code first gets compact regions, which are cheap to make and light on the
 * host's caches. A busy region is then made again, fast and with the code around it.
 */
export class Tiers {
  private readonly firstReach: Reach;
  private readonly busyReach: Reach;
  private readonly fullReach: Reach;
  /** The locations inside the regions of the batch. */
  private readonly covered = new Set<number>();
  private demand = 0;

  constructor(
    private readonly cache: CodeCache,
    private readonly instructions: InstructionCache,
    private readonly profile: Profile,
    private readonly statistics: Statistics,
    /** Compile everything at first use. */
    readonly eager: boolean,
  ) {
    const hasRun = (location: number): boolean => profile.heat(location) > 0;
    const isNew = (location: number): boolean => hasRun(location) && !cache.hasRegionAt(location);
    // Optimising a long region takes V8 tens of milliseconds, which only the busiest code pays back.
    this.fullReach = { instructions: 500, calls: 4, callTargets: 8, follows: hasRun };
    this.busyReach = { ...this.fullReach, instructions: 240 };
    this.firstReach = eager
      ? { ...this.fullReach, instructions: 100, follows: () => true }
      : { instructions: 300, calls: 2, callTargets: 0, follows: isNew };
  }

  /** Asks for a region at a hot block. Returns whether new code has been compiled. */
  want(core: Core, key: RegionKey): boolean {
    if (!this.covered.has(key.location)) {
      const nodes = this.explore(core, key.location, this.firstReach);
      if (!nodes) {
        this.profile.cool(key.location, 1);
        return false;
      }
      for (const { location } of nodes) this.covered.add(location);
      // Taking turns lets an eager engine try both kinds of code.
      this.add(core, key, nodes, !this.eager || this.statistics.regions % 3 === 2, BUSY);
    }
    if (++this.demand < BATCH_DEMAND && !this.eager) return false;
    this.compileBatch();
    return true;
  }

  /** Notes work done in a region, and improves the region when that is due. */
  charge(core: Core, region: Region, work: number): void {
    if ((region.work += work) < region.patience) return;
    region.work = 0;
    const nodes = this.explore(core, region.location, region.compact ? this.busyReach : this.fullReach);
    // The entry may not be mapped as it was, or not be in the TLB.
    if (!nodes || nodes[0].host !== region.runs[0]) return;
    region.patience *= PATIENCE_GROWTH;
    if (!region.compact && nodes.length < region.instructions * WORTHWHILE_GROWTH) return;
    this.cache.remove(region);
    // The regions that it takes in will be entered less from now on.
    for (const { location } of nodes) for (const inner of this.cache.regionsAt(location)) inner.work = 0;
    this.add(core, region, nodes, false, region.patience);
    this.statistics.promotions++;
    this.compileBatch();
  }

  private add(core: Core, key: RegionKey, nodes: Node[], compact: boolean, patience: number): void {
    if (!compact) findLoops(nodes);
    this.cache.add(core, key, nodes, compact, patience);
  }

  private compileBatch(): void {
    this.cache.compileBatch();
    // Blocks inside the new regions need their own only if they are still reached from outside.
    for (const location of this.covered) if (!this.cache.hasRegionAt(location)) this.profile.cool(location, HOT >> 1);
    this.covered.clear();
    this.demand = 0;
  }

  private explore(core: Core, location: number, reach: Reach): Node[] | undefined {
    const entry = new Explorer(core, this.instructions, this.profile, reach).explore(location);
    return entry && structure(entry);
  }
}
