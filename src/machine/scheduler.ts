import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Machine } from './machine.js';
import type { StopEvent } from './stop-event.js';

/** Instructions in one core's turn. */
const QUANTUM = 20_000;
/** A budget is a 32-bit word. */
const LONGEST_SLICE = 1 << 30;

/** One instruction, or with `range` as many as keep the PC from `start` up to, but not including, `end`. */
export interface Step {
  readonly core: Core;
  readonly range?: { readonly start: number; readonly end: number };
  /** Lets the core take a pending interrupt. */
  readonly interrupts?: boolean;
}

export interface RunRequest {
  /** The most instructions to begin, over all cores. */
  readonly instructions: number;
  /** Cores that stay still. */
  readonly held?: readonly Core[];
  /** Cores that step. A step wakes a core that waits in WFI or WFE. */
  readonly steps?: readonly Step[];
  /** Cores whose next instruction passes the stop points, so that they can leave one. */
  readonly passing?: readonly Core[];
  /** While no core can run, time may jump to alarms up to this time. Without limit unless given. */
  readonly idleUntil?: number;
}

export interface RunResult {
  /** `idle`: no core can run before `Clock.nextDeadline`, which is Infinity or past `idleUntil`. */
  readonly reason: 'limit' | 'idle' | 'stopped';
  /** Why it stopped; empty for the other reasons. */
  readonly events: readonly StopEvent[];
  readonly instructions: number;
}

/** An alarm that wakes no core counts as this many instructions, so that a run always comes to its limit. */
const IDLE_ALARM_COST = 1000;

/** Gives the cores their turns. The interleaving depends only on the guest, never on where runs begin and end. */
export class Scheduler {
  private readonly state: { turn: number; turnLeft: number; lastRan: number };
  private events: StopEvent[] = [];

  constructor(private readonly machine: Machine) {
    this.state = machine.snapshots.track({ turn: 0, turnLeft: QUANTUM, lastRan: 0 });
  }

  stop(event: StopEvent): void {
    this.events.push(event);
    this.machine.clock.shortenSlice(0);
  }

  /** Ends the current core's turn after this instruction, as YIELD does. */
  yieldTurn(): void {
    if (this.machine.cores.length === 1) return;
    this.state.turnLeft = 0;
    this.machine.clock.shortenSlice(0);
  }

  run({ instructions, held = [], steps = [], passing = [], idleUntil = Infinity }: RunRequest): RunResult {
    const { clock, cores } = this.machine;
    const stillPassing = new Set(passing);
    // What happened between runs was the caller's own doing.
    this.events = [];
    let executed = 0;
    let idleCost = 0;
    let idleCores = 0;
    for (;;) {
      clock.fireDueAlarms();
      if (this.events.length > 0) return { reason: 'stopped', events: this.events.splice(0), instructions: executed };
      if (executed + idleCost >= instructions) return { reason: 'limit', events: [], instructions: executed };
      if (idleCores === cores.length) {
        if (clock.nextDeadline > Math.min(idleUntil, Number.MAX_VALUE)) {
          return { reason: 'idle', events: [], instructions: executed };
        }
        clock.skipTo(clock.nextDeadline);
        idleCost += IDLE_ALARM_COST;
        idleCores = 0;
        continue;
      }
      if (this.state.turnLeft <= 0) this.nextTurn();
      const core = cores[this.state.turn];
      const step = steps.find((candidate) => candidate.core === core);
      if (held.includes(core) || !this.prepare(core, step)) {
        if (this.events.length === 0) this.state.turnLeft = 0;
        idleCores++;
        continue;
      }
      const passes = stillPassing.delete(core);
      executed += this.runSlice(core, step || passes ? 1 : instructions - executed - idleCost, passes);
      if (step) this.finishStep(step);
      idleCores = 0;
    }
  }

  private nextTurn(): void {
    this.state.turn = (this.state.turn + 1) % this.machine.cores.length;
    this.state.turnLeft = QUANTUM;
  }

  /** Returns whether the core can execute an instruction now. */
  private prepare(core: Core, step: Step | undefined): boolean {
    const { activity } = core.state;
    if (step && (activity === 'wfi' || activity === 'wfe')) core.state.activity = 'running';
    if (core.words[State.Attention >> 2] === 0) return true;
    return core.service(step ? step.interrupts === true : true) && this.events.length === 0;
  }

  private runSlice(core: Core, limit: number, passes: boolean): number {
    const { clock, cores, engine } = this.machine;
    const { state } = this;
    const turnLimit = cores.length > 1 ? state.turnLeft : LONGEST_SLICE;
    clock.beginSlice(core, Math.min(limit, turnLimit, Math.max(0, clock.nextDeadline - clock.now)));
    let spent: number;
    try {
      engine.run(core, passes);
    } finally {
      spent = clock.endSlice(core);
    }
    if (cores.length > 1) state.turnLeft -= spent;
    if (spent > 0 && state.lastRan !== core.id) {
      // Stores do not look for other cores' monitors. Instead a monitor opens whenever another core has run.
      cores[state.lastRan].words[State.Exclusive >> 2] = 0;
      state.lastRan = core.id;
    }
    return spent;
  }

  private finishStep({ core, range }: Step): void {
    if (this.events.length > 0) return;
    if (!range || core.pc < range.start || core.pc >= range.end) this.events.push({ kind: 'step', core });
  }
}
