import type { Core } from '../../src/cpu/core.js';
import { Moe } from '../../src/debug/layout.js';
import type { Machine } from '../../src/machine/machine.js';
import type { Step } from '../../src/machine/scheduler.js';
import type { StopEvent } from '../../src/machine/stop-event.js';
import type { Runner } from '../host/runner.js';
import { enter } from './debug-port.js';
import type { Halting } from './halting.js';
import type { Pass, Points } from './points.js';
import { bkptSize, isPcMisaligned, skipInstruction } from './program-counter.js';
import { type Reversal, Rewinder } from './rewinder.js';
import type { Stop, StopObserver } from './stop.js';

/** What a client asks of one core. */
export interface Action {
  readonly core: Core;
  /** Absent to continue. */
  readonly step?: Omit<Step, 'core'>;
}

/**
 * Decides which cores run, and turns the machine's events into stops. A stopped core is always held back from the
 * scheduler; in probe mode it is in Debug state as well, unless it refuses or history is being recorded.
 */
export class RunControl {
  /** When one core stops, all do. */
  allStop = true;
  /** Without a client, Debug state is the business of whoever else uses the debug APB. */
  attended = false;
  exitStatus: number | undefined;
  private readonly running = new Map<Core, Action>();
  private readonly lastStops = new Map<Core, { stop: Stop; pc: number }>();
  private readonly rewinder: Rewinder;

  constructor(
    private readonly machine: Machine,
    private readonly runner: Runner,
    private readonly halting: Halting,
    private readonly points: Points,
    private readonly usesDebugState: boolean,
    private readonly observer: Omit<StopObserver, 'notice'>,
  ) {
    this.rewinder = new Rewinder(points);
  }

  get runningCores(): Core[] {
    return [...this.running.keys()];
  }

  isRunning(core: Core): boolean {
    return this.running.has(core);
  }

  /** The observer hears of the outcome, perhaps before this returns. `client` owns the points that it steps over itself. */
  resume(actions: readonly Action[], client?: object): void {
    if (this.exitStatus !== undefined) return this.observer.exited(this.exitStatus);
    this.rewinder.abandon();
    // History may end at a stop, such as a BKPT, which only a live probe can get the core past.
    this.machine.recording?.finishReplay();
    const imminent = this.imminentStop(actions);
    if (imminent) return this.report([imminent]);
    const finished = actions.filter((action) => !this.prepare(action, client));
    for (const action of actions) this.running.set(action.core, action);
    if (this.inPast) return this.drive();
    if (finished.length === 0) this.halting.restart(actions.map(({ core }) => core));
    const stuck = actions.filter(({ core, step }) => step && (core.debug.halted || core.state.activity === 'off'));
    const stops = [...new Set([...finished, ...stuck])].map(({ core }): Stop => ({ kind: 'step', core }));
    if (stops.length > 0) this.report(stops);
    else this.drive();
  }

  /** Runs backwards through the recorded history. */
  reverse(reversal: Reversal): void {
    const { cores, recording } = this.machine;
    if (this.exitStatus !== undefined) return this.observer.exited(this.exitStatus);
    if (!recording) return;
    const leavesBreakpoint = this.stopHere(reversal.core)?.kind === 'breakpoint';
    this.hold(cores);
    this.lastStops.clear();
    for (const core of cores) this.running.set(core, { core });
    this.rewinder.start(recording, reversal, leavesBreakpoint, (stop) => this.report([stop]));
  }

  /** Interrupts a run backwards, in the middle of which the machine must not be changed. */
  endReversal(): void {
    if (this.rewinder.active) this.halt(this.machine.cores, 'interrupt');
  }

  /** Brings the debug logic, which may be that of the past, into line with what runs. */
  recordingEnded(): void {
    this.halting.catchUp();
    this.hold(this.machine.cores.filter((core) => !this.running.has(core)));
    this.goOn();
  }

  /** Lets every core be scheduled, and leaves those in Debug state there. */
  release(): void {
    if (this.exitStatus !== undefined) return;
    for (const core of this.machine.cores) this.running.set(core, { core });
    this.drive();
  }

  /** Stops cores, and tells the observer of those that were running. */
  halt(cores: readonly Core[], kind: 'interrupt' | 'pause'): void {
    const stops = cores.filter((core) => this.running.has(core)).map((core): Stop => ({ kind, core }));
    this.hold(cores);
    if (stops.length > 0) this.observer.stopped(stops);
  }

  /** Stops cores and tells nobody. */
  hold(cores: readonly Core[]): void {
    for (const core of cores) {
      this.running.delete(core);
      this.points.endPass(core);
    }
    this.rewinder.abandon();
    if (this.usesDebugState && !this.machine.recording) this.halting.halt(cores);
    this.drive();
  }

  /** After a reset. */
  forget(): void {
    this.exitStatus = undefined;
    this.lastStops.clear();
  }

  handle(events: readonly StopEvent[]): void {
    const stops: Stop[] = [];
    for (const event of this.withoutEchoes(events)) {
      if (event.kind === 'exit') return this.exit(event.status);
      if (event.kind === 'present') this.halting.catchUp();
      const stop = this.explain(event);
      if (stop) stops.push(stop);
    }
    if (stops.length > 0) this.report(stops);
    else this.goOn();
  }

  /** There, history decides what the cores do, and it holds whatever the probe did to get them past a stop. */
  private get inPast(): boolean {
    return this.machine.recording?.inPast ?? false;
  }

  /** In all-stop mode the cross triggers halt every core after the first, which is no news. */
  private withoutEchoes(events: readonly StopEvent[]): readonly StopEvent[] {
    if (events.length === 1 || !this.allStop || !this.attended) return events;
    const causes = events.filter(
      (event) => event.kind !== 'debug-state' || this.halting.methodOfEntry(event.core) !== Moe.ExternalRequest,
    );
    return causes.length > 0 ? causes : events;
  }

  private explain(event: StopEvent): Stop | undefined {
    switch (event.kind) {
      case 'step':
        return this.finishStep(event.core);
      case 'breakpoint':
        return this.points.breakpointStop(event.core) ?? this.pass(event.core, 'breakpoints');
      case 'watchpoint':
        return this.points.watchpointStop(event.core, event.address);
      case 'debug-state':
        return this.attended && this.running.has(event.core) ? this.explainDebugState(event.core) : undefined;
      case 'fault-loop':
        return event;
      default:
        return undefined;
    }
  }

  private explainDebugState(core: Core): Stop | undefined {
    switch (this.halting.methodOfEntry(core)) {
      case Moe.Breakpoint:
        return this.points.comparatorStop(core) ?? this.pass(core, 'breakpoints');
      case Moe.Watchpoint:
        return this.points.watchComparatorStop(core) ?? this.pass(core, 'excess');
      case Moe.VectorCatch:
        return { kind: 'trap', core, cause: 'instruction' };
      case Moe.BkptInstruction:
        return { kind: 'trap', core, cause: 'bkpt' };
      default:
        return this.halting.takeLateHalt(core) ? undefined : { kind: 'trap', core, cause: 'request' };
    }
  }

  private pass(core: Core, pass: Pass): undefined {
    this.points.beginPass(core, pass);
  }

  /** The step may have been only a pass, or the first of a range. */
  private finishStep(core: Core): Stop | undefined {
    this.points.endPass(core);
    const step = this.running.get(core)?.step;
    if (!step || (step.range && core.pc >= step.range.start && core.pc < step.range.end)) return undefined;
    return { kind: 'step', core };
  }

  /** A core that reached a breakpoint while another was being reported must not wait for its turn to say so. */
  private imminentStop(actions: readonly Action[]): Stop | undefined {
    if (actions.length === 1 || this.inPast) return undefined;
    for (const { core, step } of actions) {
      const isLeaving = ['breakpoint', 'watchpoint', 'trap'].includes(this.stopHere(core)?.kind ?? '');
      if (step || isLeaving || core.state.activity !== 'running') continue;
      const stop = this.points.imminentStop(core);
      if (stop) return stop;
    }
    return undefined;
  }

  /** The stop that was reported where the core still is. */
  private stopHere(core: Core): Stop | undefined {
    const last = this.lastStops.get(core);
    return last?.pc === core.pc ? last.stop : undefined;
  }

  /** Makes sure that a core can leave the place where it stopped. Returns false if that has completed its step. */
  private prepare({ core, step }: Action, client: object | undefined): boolean {
    const stop = this.stopHere(core);
    this.lastStops.delete(core);
    if (isPcMisaligned(core) && !this.inPast) enter(this.machine, () => core.jump(core.pc));
    const skip = stop?.kind === 'trap' && stop.cause === 'bkpt' && !this.inPast ? bkptSize(core) : 0;
    if (skip > 0) {
      enter(this.machine, () => skipInstruction(core, skip));
      return !step;
    }
    const pass = (stop && passFor(stop, client)) ?? (step && 'breakpoints');
    if (pass) this.points.beginPass(core, pass);
    return true;
  }

  private report(stops: readonly Stop[]): void {
    for (const stop of stops) this.lastStops.set(stop.core, { stop, pc: stop.core.pc });
    this.hold(this.allStop ? this.machine.cores : stops.map(({ core }) => core));
    if (this.running.size > 0) this.goOn();
    this.observer.stopped(stops);
  }

  private exit(status: number): void {
    this.exitStatus = status;
    this.hold(this.machine.cores);
    this.observer.exited(status);
  }

  private goOn(): void {
    const halted = this.runningCores.filter((core) => core.debug.halted);
    if (this.attended && halted.length > 0) this.halting.restart(halted);
    this.drive();
  }

  private drive(): void {
    if (this.running.size === 0) return this.runner.pause();
    const held = this.machine.cores.filter((core) => !this.running.has(core));
    const steps = [...this.running.values()].flatMap(({ core, step }): Step[] => {
      if (this.points.isPassing(core)) return [{ core, interrupts: step?.interrupts }];
      return step ? [{ core, ...step }] : [];
    });
    this.runner.start({ held, steps }, (events) => this.handle(events));
  }
}

/** A client steps over its own points, and knows nothing of others. */
function passFor(stop: Stop, client: object | undefined): Pass | undefined {
  if (stop.kind === 'breakpoint') return stop.points.some(({ owner }) => owner === client) ? undefined : 'breakpoints';
  if (stop.kind === 'watchpoint') return stop.point.owner === client ? undefined : 'access';
  return stop.kind === 'trap' && (stop.cause === 'instruction' || stop.cause === 'access') ? stop.cause : undefined;
}
