import type { Core } from '../cpu/core.js';
import type { CodeCache } from './code-cache.js';
import type { InstructionCache } from './instruction-cache.js';
import type { RegionKey } from './jump-cache.js';
import { HOT, type Profile } from './profile.js';
import { CodeReader } from './region/code-reader.js';
import { Planner } from './region/planner.js';
import type { Draft, Region } from './region/region.js';
import type { Statistics } from './statistics.js';

/** A batch is compiled when its blocks have been wanted this often. */
const BATCH_DEMAND = 1000;
/** The work, in instructions, after which a compact region is made again for speed. */
const BUSY = 2_000_000;
/** Each further look at a region waits this many times longer. */
const PATIENCE_GROWTH = 32;
/** A fast region is replaced only by one that is this much larger, or makes more of its calls directly. */
const WORTHWHILE_GROWTH = 1.1;

/**
 * Decides when code is compiled. Hot code first gets compact regions, which are cheap to make and light on the host's
 * caches. A busy region is then made again, fast and together with the functions that it calls.
 */
export class Tiers {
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
  ) {}

  /** Asks for a region at a hot block. Returns whether new code has been compiled. */
  want(core: Core, key: RegionKey): boolean {
    if (!this.covered.has(key.location)) {
      const planner = this.plannerFor(core);
      // Taking turns lets an eager engine try both kinds of code.
      const draft = this.eager && this.statistics.modules % 3 !== 2 ? planner.fast(key) : planner.compact(key);
      if (!draft) {
        this.profile.cool(key.location, 1);
        return false;
      }
      for (const { location } of draft.nodes) this.covered.add(location);
      this.cache.add(planner.reader, draft.compact ? [draft] : planner.withCallees(draft), BUSY);
    }
    if (++this.demand < BATCH_DEMAND && !this.eager) return false;
    this.compileBatch();
    return true;
  }

  /** Notes work done in a region, and improves the region when that is due. */
  charge(core: Core, region: Region, work: number): void {
    if ((region.work += work) >= region.patience && !region.retired) this.improve(core, region);
  }

  private improve(core: Core, region: Region): void {
    region.work = 0;
    const planner = this.plannerFor(core);
    const key = planner.reader.keyAt(region.location);
    // The entry may not be mapped as it was, or not be in the TLB.
    if (key?.page !== region.page || key.context !== region.context) return;
    const whole = region.compact ? planner.wholeFunction(key.location) : undefined;
    if (whole) return this.promote(planner, planner.withCallees(whole), BUSY * PATIENCE_GROWTH);
    const draft = planner.fast(key);
    if (!draft) return;
    region.patience *= PATIENCE_GROWTH;
    const family = planner.withCallees(draft);
    const grown = draft.nodes.length >= region.instructions * WORTHWHILE_GROWTH;
    if (region.compact || grown || planner.directCalls(family) > region.callees.size) {
      this.promote(planner, family, region.patience);
    }
  }

  private promote(planner: Planner, family: readonly Draft[], patience: number): void {
    for (const { nodes } of family) {
      // The regions that it takes in will be entered less from now on.
      for (const { location } of nodes) for (const inner of this.cache.regionsAt(location)) inner.work = 0;
    }
    this.cache.add(planner.reader, family, patience);
    this.statistics.promotions += family.length;
    this.compileBatch();
  }

  private plannerFor(core: Core): Planner {
    return new Planner(new CodeReader(core, this.instructions), this.cache, this.profile, this.eager);
  }

  private compileBatch(): void {
    this.cache.compileBatch();
    // Blocks inside the new regions need their own only if they are still reached from outside.
    for (const location of this.covered) if (!this.cache.hasRegionAt(location)) this.profile.cool(location, HOT >> 1);
    this.covered.clear();
    this.demand = 0;
  }
}
