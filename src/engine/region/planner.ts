import type { CodeCache } from '../code-cache.js';
import { Jump, type RegionKey } from '../jump-cache.js';
import { HOT, type Profile } from '../profile.js';
import type { CodeReader } from './code-reader.js';
import { Explorer, type Reach } from './explorer.js';
import type { Node } from './graph.js';
import { findLoops } from './loops.js';
import type { Draft } from './region.js';
import { structure } from './structure.js';

/** In instructions. Optimising a fast region takes V8 tens of milliseconds, and more than its share if it is longer. */
const enum Longest {
  Compact = 300,
  Fast = 700,
  Eager = 100,
  InlinedLeaf = 48,
  /** Callees join a fast region until they are this long together. */
  Family = 1000,
}

const COMPACT_INLINE_DEPTH = 2;
const MOST_CALL_TARGETS = 8;
/** A compact region that has been entered this often is made fast along with a caller. */
const BUSY_CALLEE = 2000;

/** Chooses the instructions of new regions. It serves one compilation, as its reader does. */
export class Planner {
  private readonly fastReach: Reach;

  constructor(
    readonly reader: CodeReader,
    private readonly cache: CodeCache,
    private readonly profile: Profile,
    /** Takes in code that has never run. */
    private readonly eager: boolean,
  ) {
    this.fastReach = {
      instructions: eager ? Longest.Eager : Longest.Fast,
      callTargets: MOST_CALL_TARGETS,
      inlines: (location) => this.isShortLeaf(location),
      awaitsCalls: true,
      follows: (location) => eager || profile.heat(location) > 0,
    };
  }

  /** Undefined, as for the other drafts, if the first instruction must be interpreted. */
  compact(key: RegionKey): Draft | undefined {
    const nodes = this.explore(key.location, {
      instructions: this.eager ? Longest.Eager : Longest.Compact,
      callTargets: 0,
      inlines: (_, depth) => depth < COMPACT_INLINE_DEPTH,
      awaitsCalls: false,
      follows: (location) => this.eager || (this.profile.heat(location) > 0 && !this.cache.hasRegionAt(location)),
    });
    return nodes && { key, nodes, compact: true };
  }

  fast(key: RegionKey): Draft | undefined {
    const nodes = this.explore(key.location, this.fastReach);
    if (nodes) findLoops(nodes);
    return nodes && { key, nodes, compact: false };
  }

  /** A busy block is best made fast with all of its function, which then needs no region at each place of return. */
  wholeFunction(location: number): Draft | undefined {
    const entry = this.profile.functionAround(location) ?? location;
    const draft = entry === location ? undefined : this.busyFunction(entry);
    return draft?.nodes.some((node) => node.location === location) ? draft : undefined;
  }

  /** Adds the busy functions that a fast region calls, so that it can call them directly. */
  withCallees(first: Draft): Draft[] {
    const family = new Map([[first.key.location, first]]);
    let length = first.nodes.length;
    for (const caller of family.values()) {
      for (const location of calleesOf(caller)) {
        const callee = length < Longest.Family && !family.has(location) ? this.busyFunction(location) : undefined;
        if (!callee) continue;
        family.set(location, callee);
        length += callee.nodes.length;
      }
    }
    return [...family.values()];
  }

  /** How many regions the first of a family would call directly. */
  directCalls(family: readonly Draft[]): number {
    const isFast = (location: number): boolean =>
      family.some(({ key }) => key.location === location) || this.cache.fastAt(this.reader, location) !== undefined;
    return calleesOf(family[0]).filter(isFast).length;
  }

  /** Undefined if the function is fast already. */
  private busyFunction(location: number): Draft | undefined {
    const key = this.reader.keyAt(location);
    if (!key) return undefined;
    const region = this.cache.find(key);
    const entries = Jump.Entries - this.cache.jumps.entriesLeft(location, key.context, key.page);
    const busy = region ? entries >= BUSY_CALLEE || region.work > 0 : this.profile.heat(location) >= HOT >> 1;
    return (busy || this.eager) && region?.compact !== false ? this.fast(key) : undefined;
  }

  private isShortLeaf(location: number): boolean {
    const reach = { ...this.fastReach, instructions: Longest.InlinedLeaf, inlines: () => false };
    const trial = new Explorer(this.reader, this.profile, reach);
    return trial.explore(location) !== undefined && trial.count < Longest.InlinedLeaf && !trial.foundCall;
  }

  private explore(location: number, reach: Reach): Node[] | undefined {
    const entry = new Explorer(this.reader, this.profile, reach).explore(location);
    return entry && structure(entry);
  }
}

function calleesOf({ nodes }: Draft): number[] {
  return [...new Set(nodes.flatMap(({ edges }) => edges.flatMap(({ callees }) => callees ?? [])))];
}
