import { ABANDONED, type Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Machine } from '../machine/machine.js';
import { type Access, accessBytes } from '../memory/access.js';
import { accessSyndrome } from './access-syndrome.js';
import { CodeCache } from './code-cache.js';
import type { CodePages } from './code-pages.js';
import { CompiledRunner, Next } from './compiled-runner.js';
import { INSTRUMENT_BITS } from './ir/instrument.js';
import { InstructionCache, variantOf } from './instruction-cache.js';
import type { Instruction } from './instruction.js';
import { Interpreter } from './interpreter/interpreter.js';
import { Profile } from './profile.js';
import { Statistics } from './statistics.js';
import { Tiers } from './tiers.js';

/** `compiler` compiles everything at first use, for tests. */
export type EngineMode = 'auto' | 'interpreter' | 'compiler';

/** Unwinds the interpreter out of an instruction that is to start again later. */
export const RETRY = Symbol('retry');

/** Interpreting and compiling are slow, so the host is asked this often whether the run has taken too long. */
const BLOCKS_PER_QUESTION = 16;

/** Executes guest code for every core, with the interpreter or compiled. The guest cannot tell which. */
export class Engine {
  readonly codePages: Pick<CodePages<unknown>, 'holdsCode' | 'overlapsCode'>;
  private readonly counts = new Statistics();
  private readonly instructions = new InstructionCache();
  private readonly interpreter: Interpreter;
  private readonly runner: CompiledRunner;
  private readonly compiles: boolean;
  private blocks = 0;

  constructor(private readonly machine: Machine) {
    const mode = machine.configuration.engine;
    const profile = new Profile();
    this.compiles = mode !== 'interpreter';
    this.interpreter = new Interpreter(machine, this.instructions, profile);
    const cache = new CodeCache(machine, profile, this.counts);
    const tiers = new Tiers(cache, this.instructions, profile, this.counts, mode === 'compiler');
    this.runner = new CompiledRunner(machine, cache, tiers, profile, this.counts);
    this.codePages = cache.pages;
    machine.bus.observe({
      willWrite: (host, length) => cache.invalidate(host, length),
      mappingChanged: () => machine.cores.forEach(({ mmu }) => mmu.dropFastEntries()),
    });
    machine.marks.observer = {
      codeMarked: (address) => cache.invalidateVirtual(address),
      dataMarked: ({ start, end }) => {
        const last = Math.min(end, 2 ** 32) - 1;
        for (const { mmu } of machine.cores) mmu.forEachFastTlb((fast) => fast.clearRange(start, last));
      },
    };
  }

  get statistics(): Statistics {
    this.counts.interpreted = this.interpreter.executed;
    this.counts.translations = this.instructions.translations;
    return this.counts;
  }

  /** The instruction that the interpreter is executing. */
  get current(): Instruction {
    return this.interpreter.current;
  }

  /** Executes until the core's budget is spent or it needs attention. `passing` lets it pass the host's stop points. */
  run(core: Core, passing: boolean): void {
    const { words } = core;
    this.interpreter.passing = passing;
    do {
      try {
        this.execute(core);
      } catch (thrown) {
        if (thrown === RETRY) return;
        if (thrown !== ABANDONED) throw thrown;
        words[State.Budget >> 2]--;
        core.state.faulted++;
      }
    } while (words[State.Budget >> 2] > 0 && words[State.Attention >> 2] === 0);
  }

  /** Executes an A32 instruction for DBGITR; no time passes. Returns whether it completed. */
  executeInDebugState(core: Core, word: number): boolean {
    this.interpreter.passing = true;
    try {
      this.interpreter.executeInDebugState(core, word);
      return true;
    } catch (thrown) {
      if (thrown !== ABANDONED && thrown !== RETRY) throw thrown;
      return false;
    }
  }

  /** Leaves the current instruction if a watchpoint of the host or the debug unit stops its access. */
  checkMarkedAccess(core: Core, address: number, access: Access): void {
    if (!this.interpreter.passing) this.machine.stopPoints.checkAccess(core, address, accessBytes(access), access);
    core.debug.checkAccess(address, accessBytes(access), access);
  }

  /** ISV, SAS, SSE and SRT of the HSR for the current load or store. */
  accessSyndrome(): number {
    const words = this.machine.clock.runningCore?.words;
    if (!words) return 0;
    const context = words[State.Context >> 2] & ~INSTRUMENT_BITS;
    const variant = variantOf(context, words[State.Location >> 2], words[State.ItState >> 2]);
    return accessSyndrome(this.instructions.get(this.current.word | 0, variant));
  }

  private execute(core: Core): void {
    const { words } = core;
    const { interpreter, runner } = this;
    const { marks, scheduler } = this.machine;
    do {
      // Compiled code never looks at the attention word.
      const compiled = this.compiles && words[State.Attention >> 2] === 0 && !marks.marksEveryInstruction(core);
      const next = compiled ? runner.run(core) : Next.InterpretBlock;
      if (words[State.Budget >> 2] <= 0) return;
      if ((this.blocks = (this.blocks + 1) % BLOCKS_PER_QUESTION) === 0) scheduler.endRunIfOverdue();
      if (next === Next.InterpretBlock) interpreter.runBlock(core);
      else if (next === Next.InterpretInstruction) interpreter.step(core);
    } while (words[State.Budget >> 2] > 0 && words[State.Attention >> 2] === 0);
  }
}
