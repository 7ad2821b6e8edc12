import type { DebugPort } from '../api/debug-port.js';
import { expectThat, Failure } from './check.js';
import { type CoreDriver, type Place, Psr, SECURE_SVC } from './core-driver.js';
import { DSB, ICIALLU, ISB, mcr, PARK, Thumb } from './instructions.js';
import { Dbg, Dscr, Moe, moeOf } from './registers.js';
import type { Scratch, Table, Vector } from './scratch.js';

export interface Launch {
  /** Secure Supervisor mode by default. */
  readonly place?: Place;
  /** From r0 up. */
  readonly registers?: readonly number[];
  /** In bytes from the program's start. */
  readonly from?: number;
}

/** Where a program comes to rest, and the reason if it enters Debug state there by itself. */
export interface Outcome {
  readonly pc: number;
  readonly halt?: Moe;
}

export interface Rest extends Outcome {
  readonly cpsr: number;
  /** From before any halt request, which would overwrite MOE. */
  readonly dscr: number;
}

/** A program is a few instructions, so it is over within this many accesses, even on a busy emulator. */
const SETTLING_READS = 2;
const MOST_RESTARTS = 20;

/** Runs small programs. Each ends in a branch to itself, and so does every vector, so that a halt finds it there. */
export class Programs {
  /** The outcome of running to the end. */
  end: Outcome = { pc: 0 };
  private thumb = false;

  constructor(
    private readonly port: DebugPort,
    private readonly core: CoreDriver,
    private readonly scratch: Scratch,
  ) {}

  /** The outcome of entering Debug state, `offset` bytes into the program. */
  halts(halt: Moe, offset: number): Outcome {
    return { pc: this.scratch.code + offset, halt };
  }

  /** The outcome of taking an exception. */
  takes(table: Table, vector: Vector): Outcome {
    return { pc: this.scratch.vector(table, vector) };
  }

  load(...words: number[]): Promise<void> {
    return this.install([...words, PARK], 4 * words.length, false);
  }

  loadThumb(...halfwords: number[]): Promise<void> {
    const all = [...halfwords, Thumb.Park, Thumb.Park];
    const words = Array.from({ length: all.length >> 1 }, (_, n) => all[2 * n] | (all[2 * n + 1] << 16));
    return this.install(words, 2 * halfwords.length, true);
  }

  /** Everything but the restart. */
  async prepare({ place = SECURE_SVC, registers = [], from = 0 }: Launch = {}): Promise<void> {
    await this.core.enter(place);
    for (const [register, value] of registers.entries()) await this.core.set(register, value);
    await this.core.jump(this.scratch.code + from + Number(this.thumb));
  }

  async start(launch?: Launch): Promise<void> {
    await this.prepare(launch);
    await this.core.restart();
  }

  /** Gives the core time to get as far as it can. It reads only DBGDIDR, which has no side effect and no lock. */
  async settle(): Promise<void> {
    if (this.port.advance) return this.port.advance();
    for (let reads = 0; reads < SETTLING_READS; reads++) await this.core.debug.read(Dbg.DIDR);
  }

  /** Waits until the program has come to rest, and leaves the core in Debug state. */
  async finish(): Promise<Rest> {
    const { core, scratch } = this;
    for (let restarts = 0; ; restarts++) {
      await this.settle();
      const dscr = await core.debug.read(Dbg.DSCR);
      const entry = moeOf(await (dscr & Dscr.HALTED ? core.awaitHalt() : core.halt()));
      const { pc, cpsr } = await core.position();
      if (dscr & Dscr.HALTED || entry !== Moe.HaltRequest) return { pc, cpsr, dscr, halt: entry };
      if (pc === this.end.pc || scratch.isVector(pc)) return { pc, cpsr, dscr };
      if (restarts === MOST_RESTARTS) throw new Failure(`the program does not end; it is at ${scratch.describe(pc)}`);
      await core.jump(pc + (cpsr & Psr.T ? 1 : 0));
      await core.restart();
    }
  }

  async expectFinish(what: string, expected: Outcome): Promise<Rest> {
    const rest = await this.finish();
    const matches = rest.pc === expected.pc && rest.halt === expected.halt;
    expectThat(matches, `${what}: the core ${this.describe(rest)}; expected that it ${this.describe(expected)}`);
    return rest;
  }

  async expectRun(what: string, expected: Outcome, launch?: Launch): Promise<Rest> {
    await this.start(launch);
    return this.expectFinish(what, expected);
  }

  private describe({ pc, halt }: Outcome): string {
    const where = this.scratch.describe(pc);
    if (halt !== undefined) return `halts at ${where} with MOE ${Moe[halt] ?? halt}`;
    return pc === this.end.pc ? 'runs to the end' : `goes to ${where}`;
  }

  private async install(words: readonly number[], length: number, thumb: boolean): Promise<void> {
    await this.core.store(this.scratch.code, ...words);
    await this.core.execute(DSB, mcr(ICIALLU, 0), DSB, ISB);
    this.end = { pc: this.scratch.code + length };
    this.thumb = thumb;
  }
}
