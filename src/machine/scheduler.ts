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

/** How the host interferes with a run. Each is a set of cores, with bit n for core n. */
export interface Steering {
  readonly held: number;
  /** Cores that do not wait in WFI or WFE. */
  readonly woken: number;
  readonly uninterrupted: number;
}

/**
 * How far a run got between two instructions. `after`: only the alarms that were due have fired. `settled`: turns,
 * idle time and interrupts have gone as far as they could. `begun`: the next instruction was tried and turned back.
 */
export type Ending = 'after' | 'settled' | 'begun';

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
  /** Asked now and then while execution is slow. True ends the run soon, as its limit would. */
  readonly overdue?: () => boolean;
  /** For a replay: replaces what follows from `held` and `steps`. */
  readonly steering?: Steering;
  /** Ends the run as soon as an instruction could begin. */
  readonly dry?: boolean;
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

export function steeringFor({ held = [], steps = [] }: RunRequest): Steering {
  const setOf = (cores: readonly Core[]): number => cores.reduce((set, { id }) => set | (1 << id), 0);
  return {
    held: setOf(held),
    woken: setOf(steps.map(({ core }) => core)),
    uninterrupted: setOf(steps.filter(({ interrupts }) => !interrupts).map(({ core }) => core)),
  };
}

/** Gives the cores their turns. The interleaving depends only on the guest, never on where runs begin and end. */
export class Scheduler {
  /** Of the last run. */
  ending: Ending = 'after';
  /** The last run came to its limit among alarms that woke no core. */
  idling = false;
  private readonly state: {
    turn: number;
    turnLeft: number;
    lastRan: number;
    position: number;
    lastPositions: number[];
  };
  private events: StopEvent[] = [];
  private limit = 0;
  private overdue: RunRequest['overdue'] = undefined;

  constructor(private readonly machine: Machine) {
    const lastPositions = machine.cores.map(() => -1);
    this.state = machine.snapshots.track({ turn: 0, turnLeft: QUANTUM, lastRan: 0, position: 0, lastPositions });
  }

  /** How many instructions all cores have begun, the current one excepted. */
  get position(): number {
    const { clock } = this.machine;
    return this.state.position + (clock.runningCore ? clock.spentInSlice(clock.runningCore) : 0);
  }

  /** The position in front of the last instruction that `core` began, or -1. */
  lastPositionOf(core: Core): number {
    return this.state.lastPositions[core.id];
  }

  stop(event: StopEvent): void {
    this.events.push(event);
    this.machine.clock.shortenSlice(0);
  }

  /** As `stop`, for an instruction that is turned back. */
  stopBefore(event: StopEvent): void {
    this.ending = event.kind === 'breakpoint' ? 'settled' : 'begun';
    this.stop(event);
  }

  /** Ends the run after the current instruction, as if that were its limit. */
  endRun(): void {
    this.limit = 0;
    this.machine.clock.shortenSlice(1);
  }

  endRunIfOverdue(): void {
    if (this.overdue?.()) this.endRun();
  }

  /** Ends the current core's turn after this instruction, as YIELD does. */
  yieldTurn(): void {
    if (this.machine.cores.length === 1) return;
    this.state.turnLeft = 0;
    this.machine.clock.shortenSlice(0);
  }

  /** Core 0 gets a whole turn, so that a program's cores interleave after a reset as they did at first. */
  restartTurns(): void {
    this.state.turn = 0;
    this.state.turnLeft = QUANTUM;
  }

  run(request: RunRequest): RunResult {
    const { instructions, steps = [], passing = [], idleUntil = Infinity, steering = steeringFor(request) } = request;
    const { clock, cores } = this.machine;
    const stillPassing = new Set(passing);
    // What happened between runs was the caller's own doing.
    this.events = [];
    this.limit = instructions;
    this.overdue = request.overdue;
    this.ending = 'after';
    this.idling = false;
    let executed = 0;
    let idleCost = 0;
    let idleCores = 0;
    for (;;) {
      clock.fireDueAlarms();
      if (this.events.length > 0) return { reason: 'stopped', events: this.events.splice(0), instructions: executed };
      if (executed >= this.limit) return { reason: 'limit', events: [], instructions: executed };
      this.ending = 'settled';
      if (idleCores === cores.length) {
        if (clock.nextDeadline > Math.min(idleUntil, Number.MAX_VALUE)) {
          return { reason: 'idle', events: [], instructions: executed };
        }
        this.idling = idleCost >= instructions;
        if (this.idling) return { reason: 'limit', events: [], instructions: executed };
        clock.skipTo(clock.nextDeadline);
        idleCost += IDLE_ALARM_COST;
        idleCores = 0;
        continue;
      }
      if (this.state.turnLeft <= 0) this.nextTurn();
      const core = cores[this.state.turn];
      if (!this.prepare(core, steering)) {
        if (this.events.length === 0) this.state.turnLeft = 0;
        idleCores++;
        continue;
      }
      idleCores = 0;
      if (clock.nextDeadline <= clock.now) continue;
      if (request.dry) {
        // The units that follow slices see what they would at a breakpoint.
        this.runSlice(core, 0, false);
        if (this.events.length === 0) return { reason: 'limit', events: [], instructions: executed };
        continue;
      }
      const step = steps.find((candidate) => candidate.core === core);
      const passes = stillPassing.delete(core);
      executed += this.runSlice(core, step || passes ? 1 : instructions - executed, passes);
      if (step) this.finishStep(step);
    }
  }

  private nextTurn(): void {
    this.state.turn = (this.state.turn + 1) % this.machine.cores.length;
    this.state.turnLeft = QUANTUM;
  }

  /** Returns whether the core can execute an instruction now. */
  private prepare(core: Core, { held, woken, uninterrupted }: Steering): boolean {
    const { words, state } = core;
    const own = 1 << core.id;
    if (held & own) return false;
    if (woken & own && (state.activity === 'wfi' || state.activity === 'wfe')) state.activity = 'running';
    // One exception may let in another. That is taken now, or it would depend on whether the run ends here.
    for (let status = -1; words[State.Attention >> 2] !== 0 && words[State.Status >> 2] !== status;) {
      status = words[State.Status >> 2];
      if (!core.service(!(uninterrupted & own)) || this.events.length > 0) return false;
    }
    return true;
  }

  private runSlice(core: Core, limit: number, passes: boolean): number {
    const { clock, cores, engine } = this.machine;
    const { state } = this;
    const turnLimit = Math.min(cores.length > 1 ? state.turnLeft : LONGEST_SLICE, core.ptm.sliceBegins());
    clock.beginSlice(core, Math.min(limit, turnLimit, core.pmu.headroom, Math.max(0, clock.nextDeadline - clock.now)));
    this.ending = limit > 0 ? 'after' : 'settled';
    let spent: number;
    try {
      if (limit > 0) engine.run(core, passes);
    } finally {
      spent = clock.endSlice(core);
      core.ptm.sliceEnded();
    }
    core.pmu.sliceEnded();
    if (cores.length > 1) state.turnLeft -= spent;
    state.position += spent;
    if (spent > 0) state.lastPositions[core.id] = state.position - 1;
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
