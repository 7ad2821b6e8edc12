import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { isWideThumb } from '../../isa/decoder.js';
import type { Machine } from '../../machine/machine.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import { type InstructionCache, variantOf } from '../instruction-cache.js';
import { Header, type Instruction } from '../instruction.js';
import type { Profile } from '../profile.js';
import { Evaluator, Outcome } from './evaluator.js';

/** Executes cold code, single steps, and every case that compiled code leaves to it. */
export class Interpreter {
  /** Lets the instruction in progress pass the host's stop points. */
  passing = false;
  executed = 0;
  private currentStart = 0;
  private readonly evaluator: Evaluator;
  private readonly view: DataView;

  constructor(
    private readonly machine: Machine,
    private readonly instructions: InstructionCache,
    private readonly profile: Profile,
  ) {
    this.evaluator = new Evaluator(machine.arena, instructions);
    this.view = machine.arena.view;
  }

  /** The instruction in progress, or the last one. */
  get current(): Instruction {
    return this.instructions.at(this.currentStart);
  }

  /** Executes at least one instruction, and goes on to the end of its block unless the scheduler is needed. */
  runBlock(core: Core): void {
    const { words } = core;
    while (this.step(core) && words[State.Budget >> 2] > 0 && words[State.Attention >> 2] === 0);
  }

  /** Executes one instruction, and returns whether the next one is in the same block. */
  step(core: Core): boolean {
    const { words } = core;
    const { marks } = this.machine;
    const location = words[State.Location >> 2];
    const start = marks.anyCode ? this.fetchWithChecks(core, location) : this.fetch(core, location);
    const summary = this.instructions.code[start + Header.Summary];
    const outcome = this.evaluator.evaluate(core, start, location);
    words[State.Budget >> 2]--;
    this.executed++;
    if (outcome === Outcome.Redirected) return false;
    words[State.ItState >> 2] = summary >> Header.ItShift;
    if (outcome === Outcome.FellThrough) {
      words[State.Location >> 2] += summary & Header.SizeMask;
      return (summary & Header.EndsBlock) === 0;
    }
    if (outcome === Outcome.BranchedIndirectly) this.profile.noteTarget(location, words[State.Location >> 2]);
    return false;
  }

  /** An A32 instruction from DBGITR. It reads the PC as the halted instruction would (DDI 0406 C5.2.1). */
  executeInDebugState(core: Core, word: number): void {
    this.currentStart = this.instructions.startAt(0, word | 0, variantOf(core.words[State.Context >> 2], 0, 0));
    this.evaluator.evaluate(core, this.currentStart, (core.pc - (core.thumb ? 4 : 0)) | 0);
  }

  private fetchWithChecks(core: Core, location: number): number {
    const { marks, stopPoints } = this.machine;
    // The host's breakpoints need no code at their address; the debug unit's rank below a Prefetch Abort.
    if (!this.passing && marks.marksInstruction(location & ~1, 2)) stopPoints.checkInstruction(core);
    const start = this.fetch(core, location);
    const size = this.instructions.code[start + Header.Summary] & Header.SizeMask;
    if (marks.marksInstruction(location & ~1, size) || marks.marksEveryInstruction(core))
      core.debug.checkInstruction(size);
    return start;
  }

  /** Returns where the instruction's IR starts. */
  private fetch(core: Core, location: number): number {
    const { words } = core;
    let word: number;
    if (location & 1) {
      word = this.halfword(core, location - 1);
      if (isWideThumb(word)) word = (word << 16) | this.halfword(core, (location + 1) | 0);
    } else {
      const host = core.mmu.fast.lookUp(TlbTable.Execute, location);
      word =
        host !== 0
          ? this.view.getInt32(host, true)
          : this.halfword(core, location) | (this.halfword(core, location + 2) << 16);
    }
    const variant = variantOf(words[State.Context >> 2], location, words[State.ItState >> 2]);
    return (this.currentStart = this.instructions.startAt(location, word, variant));
  }

  private halfword({ mmu }: Core, address: number): number {
    const host = mmu.fast.lookUp(TlbTable.Execute, address);
    return host !== 0 ? this.view.getUint16(host, true) : mmu.fetch(address >>> 0);
  }
}
