import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Machine } from '../machine/machine.js';
import { tlbEntry } from '../memory/fast-tlb.js';
import type { CodeCache } from './code-cache.js';
import { legalLocation } from './interpreter/evaluator.js';
import { Jump } from './jump-cache.js';
import type { Profile } from './profile.js';
import type { Statistics } from './statistics.js';
import { HOT, type Tiers } from './tiers.js';
import { EXIT_BITS, ExitField, ExitReason } from './wasm/region-emitter.js';

/** The end of a slice is interpreted in any case, and says nothing about where regions should start. */
const SLICE_END = 64;
/** Entering a region takes about as long as this many instructions. */
const ENTRY_COST = 8;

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

/** Enters compiled code, and brings the core's state up to date when it comes back. */
export class CompiledRunner {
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
    const cold = words[State.Budget >> 2] < SLICE_END || this.profile.noteEntry(location) < HOT;
    if (cold && !tiers.eager) return Next.InterpretBlock;
    const host = core.mmu.resolveCode((location & ~1) >>> 0);
    if (host === 0) return Next.InterpretInstruction;
    const context = words[State.Context >> 2];
    const page = tlbEntry(location & ~1, host);
    const entriesLeft = cache.jumps.entriesLeft(location, context, page);
    if (entriesLeft > 0) return this.dispatch(core);

    const region = cache.find(location, context, page);
    if (!region || region.body)
      return tiers.want(core, { location, context, page }) ? Next.LookAgain : Next.InterpretBlock;
    cache.jumps.set(region, region.index);
    if (entriesLeft === 0) tiers.charge(core, region, Jump.Entries * ENTRY_COST);
    return Next.LookAgain;
  }

  private dispatch(core: Core): Next {
    const { words } = core;
    const budget = words[State.Budget >> 2];
    words[State.Exit >> 2] = NO_EXIT;
    const location = this.cache.runtime.dispatch(core.base);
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
    this.tiers.charge(core, region, budgetAtEntry - words[State.Budget >> 2]);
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
