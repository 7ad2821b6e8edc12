import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Machine } from '../machine/machine.js';
import { tlbEntry } from '../memory/fast-tlb.js';
import type { CodeCache } from './code-cache.js';
import { legalLocation } from './interpreter/evaluator.js';
import { Jump } from './jump-cache.js';
import { HOT, type Profile } from './profile.js';
import type { Statistics } from './statistics.js';
import type { Tiers } from './tiers.js';
import { EXIT_BITS, ExitField, ExitReason } from './wasm/region-emitter.js';

/** The end of a slice is interpreted in any case, and says nothing about where regions should start. */
const SLICE_END = 64;
/** Entering a region takes about as long as this many instructions. */
const ENTRY_COST = 8;

/** Leaving for the interpreter and coming back takes about as long as this many. */
const MISS_COST = 1000;
/** How many blocks may follow the start of a slice before they count; see `uncounted`. */
const RESUMING_BLOCKS = 100;

const NO_EXIT = -1;
const EXIT_NAMES = ['restart', 'access', 'budget', 'marked', 'otherPage'] as const;

// prettier-ignore
export const enum Next {
  /** No compiled code starts here. */
  InterpretBlock,
  /** Compiled code has left this instruction to the interpreter. */
  InterpretInstruction,
  LookAgain,
}

/** Enters compiled code, and brings the core's state up to date when it comes back. */
export class CompiledRunner {
  /** By core. A slice may end anywhere in a region, so the blocks that come next say nothing about where to start one. */
  private readonly uncounted = new Int32Array(4);

  constructor(
    private readonly machine: Machine,
    private readonly cache: CodeCache,
    private readonly tiers: Tiers,
    private readonly profile: Profile,
    private readonly statistics: Statistics,
  ) {}

  /** Runs compiled code from the start of a block, if there is any. */
  run(core: Core): Next {
    const { words } = core;
    const { cache, tiers } = this;
    const location = words[State.Location >> 2];
    if (words[State.ItState >> 2] !== 0) return Next.InterpretBlock;
    if (!this.isHot(core, location) && !tiers.eager) return Next.InterpretBlock;
    const host = core.mmu.resolveCode((location & ~1) >>> 0);
    if (host === 0) return Next.InterpretInstruction;
    const context = words[State.Context >> 2];
    const page = tlbEntry(location & ~1, host);
    const entriesLeft = cache.jumps.entriesLeft(location, context, page);
    if (entriesLeft > 0) return this.dispatch(core);

    const key = { location, context, page };
    const region = cache.find(key);
    if (!region || region.body) return tiers.want(core, key) ? Next.LookAgain : Next.InterpretBlock;
    cache.jumps.set(region, region.index);
    if (entriesLeft === 0) tiers.charge(core, region, Jump.Entries * ENTRY_COST);
    return Next.LookAgain;
  }

  private isHot(core: Core, location: number): boolean {
    if (core.words[State.Budget >> 2] < SLICE_END) return false;
    if (this.uncounted[core.id] === 0) return this.profile.noteEntry(location) >= HOT;
    this.uncounted[core.id]--;
    return this.profile.heat(location) >= HOT;
  }

  private dispatch(core: Core): Next {
    const { words } = core;
    this.uncounted[core.id] = 0;
    const budget = words[State.Budget >> 2];
    words[State.Exit >> 2] = NO_EXIT;
    const location = this.cache.runtime.run(core.base, words[State.Location >> 2]);
    if (words[State.Exit >> 2] !== NO_EXIT) return this.takeListedExit(core, budget);
    words[State.Location >> 2] = legalLocation(location);
    if (location === words[State.BranchTarget >> 2]) {
      this.profile.noteTarget(words[State.BranchSite >> 2], legalLocation(location));
    }
    this.statistics.exitsToColdCode++;
    return Next.LookAgain;
  }

  private takeListedExit(core: Core, budgetAtEntry: number): Next {
    const { words } = core;
    const region = this.cache.at(words[State.Exit >> 2]);
    const exit = (words[State.Exit >> 2] & ((1 << EXIT_BITS) - 1)) * ExitField.Count;
    const reason: ExitReason = region.exits[exit + ExitField.Reason];
    words[State.ItState >> 2] = region.exits[exit + ExitField.ItState];
    words[State.Budget >> 2] -= region.exits[exit + ExitField.Spent];
    // Whichever region a run ends in is charged for all of it, which is fair on average.
    const work = budgetAtEntry - words[State.Budget >> 2];
    this.tiers.charge(core, region, reason === ExitReason.Access && region.compact ? work + MISS_COST : work);
    if (reason === ExitReason.Budget) this.uncounted[core.id] = RESUMING_BLOCKS;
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
}
