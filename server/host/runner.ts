import type { Core } from '../../src/cpu/core.js';
import type { RunRequest, RunResult } from '../../src/machine/scheduler.js';
import type { StopEvent } from '../../src/machine/stop-event.js';
import { Pace } from './pace.js';
import type { Session } from './session.js';

export type RunnerRequest = Pick<RunRequest, 'held' | 'steps' | 'passing'>;
export type StopListener = (events: readonly StopEvent[]) => void;

/** Wall time between two turns of the event loop. */
export const SLICE_MS = 2;
/** A slice is made of batches, each sized from the speed of the last to take this long. */
const BATCH_MS = 0.5;
/** Also used while input waits for room in the UART. */
const SMALLEST_BATCH = 1000;
/** Bounds the overrun when quick compiled code gives way to slow compiled code within a batch. */
const LARGEST_BATCH = 1_000_000;

interface Run {
  readonly request: RunnerRequest;
  readonly onStop: StopListener;
  /** For each passing core, the number of instructions that it had begun at the start. */
  readonly passing: Map<Core, number>;
}

/** Runs a machine between turns of the event loop, and sleeps whenever the machine has nothing to do. */
export class Runner {
  /** Called when no core can run and no alarm is set, so that only the host can change anything. */
  onStandstill: (() => void) | undefined;
  private run: Run | undefined;
  private nextSlice: NodeJS.Immediate | undefined;
  private readonly pace: Pace;
  private batch = SMALLEST_BATCH;
  private sliceEnd = 0;
  private readonly overdue = (): boolean => performance.now() >= this.sliceEnd;

  constructor(private readonly session: Session) {
    this.pace = new Pace(session.machine);
    session.input.onChange = () => this.wake();
  }

  get running(): boolean {
    return this.run !== undefined;
  }

  /** Runs until something stops the machine. `onStop` is called once, and never from within this call. */
  start(request: RunnerRequest, onStop: StopListener): void {
    this.session.willRun();
    const passing = new Map(request.passing?.map((core) => [core, core.state.attempted]));
    this.run = { request, onStop, passing };
    this.wake();
  }

  pause(): void {
    this.run = undefined;
    this.pace.cancel();
    clearImmediate(this.nextSlice);
    this.nextSlice = undefined;
  }

  /** Must follow any change from outside that may let a core run. */
  wake(): void {
    if (this.run) this.nextSlice ??= setImmediate(() => this.runSlice());
  }

  private runSlice(): void {
    const { run, session } = this;
    this.nextSlice = undefined;
    if (!run) return;
    const result = this.runBatches(run);
    session.output.flush();
    // A breakpoint's condition or an output sink may have paused or replaced the run.
    if (this.run !== run) return;
    if (result.reason === 'stopped') this.stopped(run, result.events);
    else if (result.reason === 'limit' || this.canSkip() || session.feedConsole()) this.wake();
    else this.sleep();
  }

  private runBatches(run: Run): RunResult {
    const { clock } = this.session.machine;
    this.sliceEnd = performance.now() + SLICE_MS;
    let idleUntil = this.pace.endSleep();
    for (let batches = 1; ; batches++) {
      const result = this.runBatch(run, idleUntil);
      const skips = result.reason === 'idle' && this.canSkip();
      if ((result.reason !== 'limit' && !skips) || this.run !== run) return result;
      // Idle time is skipped one alarm at a time, since the guest may begin to listen to the console before the next.
      if (skips) idleUntil = clock.nextDeadline;
      if (this.overdue() && (!skips || batches > 1)) return result;
    }
  }

  private runBatch({ request, passing }: Run, idleUntil: number): RunResult {
    const { session } = this;
    const feeding = session.feedConsole() && session.input.length > 0;
    const started = performance.now();
    const result = session.machine.run({
      ...request,
      passing: [...passing].filter(([core, attempted]) => core.state.attempted === attempted).map(([core]) => core),
      instructions: feeding ? SMALLEST_BATCH : this.batch,
      idleUntil,
      overdue: this.overdue,
    });
    if (result.reason === 'limit' && !feeding) {
      const fitting = Math.floor(
        Math.min(2 * this.batch, (result.instructions * BATCH_MS) / (performance.now() - started)),
      );
      this.batch = Math.max(SMALLEST_BATCH, Math.min(LARGEST_BATCH, fitting || 0));
    }
    return result;
  }

  private canSkip(): boolean {
    return this.session.machine.clock.nextDeadline !== Infinity && !this.session.followsWallClock;
  }

  private sleep(): void {
    const { session } = this;
    if (session.followsWallClock) this.pace.sleep(() => this.wake());
    if (session.machine.clock.nextDeadline === Infinity) this.onStandstill?.();
  }

  private stopped(run: Run, events: readonly StopEvent[]): void {
    const { session } = this;
    for (const event of events) {
      if (event.kind === 'exit') session.exitStatus = event.status;
      if (event.kind === 'reset-request') session.reboot();
    }
    const reported = events.filter(({ kind }) => kind !== 'blocked' && kind !== 'reset-request');
    const stepThatReset = events.some(({ kind }) => kind === 'reset-request') ? run.request.steps?.at(0) : undefined;
    if (stepThatReset) reported.push({ kind: 'step', core: stepThatReset.core });
    if (reported.length > 0) {
      this.pause();
      run.onStop(reported);
    } else if (events.every(({ kind }) => kind !== 'blocked')) {
      this.wake();
    }
  }
}
