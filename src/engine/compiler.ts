import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Machine } from '../machine/machine.js';
import { tlbEntry } from '../memory/fast-tlb.js';
import { CodeCache, type Region } from './code-cache.js';
import type { InstructionCache } from './instruction-cache.js';
import { legalLocation } from './interpreter/evaluator.js';
import type { RegionKey } from './jump-cache.js';
import type { Profile } from './profile.js';
import { Explorer, type Reach } from './region/explorer.js';
import type { Node } from './region/graph.js';
import { structure } from './region/structure.js';
import type { Statistics } from './statistics.js';
import { EXIT_BITS, ExitField, ExitReason } from './wasm/region-emitter.js';

const T = (globalThis as unknown as { TUNE?: Record<string, number> }).TUNE ?? {};
/** Entries to a block after which compiling it has become cheaper than interpreting it. */
const HOT = T.HOT ?? 200;
/** Rounds of `Jump.Entries` after which a region is made again with the code around it. */
const PATIENCE = T.PATIENCE ?? 4;
/** Each further look comes this many times later. */
const PATIENCE_GROWTH = 8;
/** A batch is compiled when its regions have been wanted this often. */
const BATCH_DEMAND = T.DEMAND ?? 1000;
/** The end of a slice is interpreted in any case, and says nothing about where regions should start. */
const SLICE_END = 64;

const NO_EXIT = -1;
const EXIT_NAMES = ['restart', 'budget', 'marked', 'otherPage'] as const;

// prettier-ignore
export const enum Next {
  /** No compiled code starts here. */
  InterpretBlock,
  /** Compiled code has left this instruction to the interpreter. */
  InterpretInstruction,
  LookAgain,
}

/** Decides what is compiled and when, and runs it. */
export class Compiler {
  readonly cache: CodeCache;
  private readonly firstReach: Reach;
  private readonly fullReach: Reach;
  private demand = 0;

  constructor(
    private readonly machine: Machine,
    private readonly instructions: InstructionCache,
    private readonly profile: Profile,
    private readonly statistics: Statistics,
    /** Compile everything at first use. */
    private readonly eager: boolean,
  ) {
    this.cache = new CodeCache(machine, profile, statistics);
    const hasRun = (location: number): boolean => profile.heat(location) > 0;
    this.fullReach = { instructions: T.FULL ?? 500, calls: T.CALLS ?? 4, callTargets: 8, follows: hasRun };
    this.firstReach = eager
      ? { ...this.fullReach, instructions: 100, follows: () => true }
      : {
          instructions: T.FIRST ?? 200,
          calls: T.FIRSTCALLS ?? 0,
          callTargets: 0,
          follows: (location) => profile.heat(location) > (T.WARM ?? 0) && !this.cache.hasRegionAt(location),
        };
  }

  /** Runs compiled code from the start of a block, if there is any. */
  run(core: Core): Next {
    const { words } = core;
    const location = words[State.Location >> 2];
    const atSliceEnd = words[State.Budget >> 2] < SLICE_END && !this.eager;
    if (atSliceEnd || words[State.ItState >> 2] !== 0) return Next.InterpretBlock;
    if (this.profile.noteEntry(location) < HOT && !this.eager) return Next.InterpretBlock;
    const host = core.mmu.resolveCode((location & ~1) >>> 0);
    if (host === 0) return Next.InterpretInstruction;
    const context = words[State.Context >> 2];
    const page = tlbEntry(location & ~1, host);
    const entriesLeft = this.cache.jumps.entriesLeft(location, context, page);
    if (entriesLeft <= 0 && !this.provide(core, { location, context, page }, entriesLeft === 0))
      return Next.InterpretBlock;
    return this.dispatch(core);
  }

  private dispatch(core: Core): Next {
    const { words } = core;
    words[State.Exit >> 2] = NO_EXIT;
    const location = this.cache.runtime.dispatch(core.base);
    const number = words[State.Exit >> 2];
    if (number === NO_EXIT) {
      words[State.Location >> 2] = legalLocation(location);
      if (location === words[State.BranchTarget >> 2]) {
        this.profile.noteTarget(words[State.BranchSite >> 2], legalLocation(location));
      }
      this.statistics.exitsToColdCode++;
      return Next.LookAgain;
    }
    const region = this.cache.at(number);
    const exit = (number & ((1 << EXIT_BITS) - 1)) * ExitField.Count;
    const reason: ExitReason = region.exits[exit + ExitField.Reason];
    words[State.ItState >> 2] = region.exits[exit + ExitField.ItState];
    words[State.Budget >> 2] -= region.exits[exit + ExitField.Spent];
    if (reason === ExitReason.Attention) {
      words[State.Location >> 2] = legalLocation(words[State.Location >> 2]);
      core.requestAttention();
      return Next.LookAgain;
    }
    words[State.Location >> 2] = region.exits[exit + ExitField.Location];
    this.statistics.exits[EXIT_NAMES[reason]]++;
    if (reason === ExitReason.Marked && !this.machine.marks.marksInstruction(core.pc, 4)) this.cache.remove(region);
    return reason === ExitReason.Budget ? Next.InterpretBlock : Next.InterpretInstruction;
  }

  /** Puts a region for the key in the jump cache, or returns false if there is none yet. */
  private provide(core: Core, key: RegionKey, busy: boolean): boolean {
    const { cache } = this;
    const region = cache.find(key.location, key.context, key.page);
    if (region && !region.body && !(busy && this.promote(core, region))) {
      cache.jumps.set(region, region.index);
      return true;
    }
    if (!region) {
      const nodes = this.explore(core, key.location, this.firstReach);
      if (nodes) cache.add(core, key, nodes, 0);
      else this.profile.cool(key.location);
      if (!nodes) return false;
    }
    if (++this.demand < BATCH_DEMAND && !this.eager) return false;
    this.demand = 0;
    cache.compileBatch();
    return cache.jumps.entriesLeft(key.location, key.context, key.page) > 0;
  }

  /** Replaces a region if following calls, and the paths that have run since, makes it larger. */
  private promote(core: Core, region: Region): boolean {
    let due = PATIENCE;
    for (region.rounds++; due < region.rounds;) due *= PATIENCE_GROWTH;
    if (due !== region.rounds) return false;
    const nodes = this.explore(core, region.location, this.fullReach);
    if (!nodes || nodes.length <= region.instructions) return false;
    this.cache.remove(region);
    this.cache.add(core, region, nodes, region.rounds);
    this.statistics.promotions++;
    this.demand = BATCH_DEMAND;
    return true;
  }

  private explore(core: Core, location: number, reach: Reach): Node[] | undefined {
    const entry = new Explorer(core, this.instructions, this.profile, reach).explore(location);
    return entry && structure(entry);
  }
}
