import type { GateKeeper } from '../gate.js';
import type { Machine } from '../machine.js';
import { type RunRequest, type RunResult, steeringFor } from '../scheduler.js';
import type { StopEvent } from '../stop-event.js';
import { Checkpoints } from './checkpoints.js';
import { Log } from './log.js';
import { Player, type PlayRequest } from './player.js';
import { isRequested, runEnd } from './run-end.js';

export interface RecordingOptions {
  /** Bytes that history may take. */
  readonly limit: number;
  /** The host's running time in milliseconds, which decides only when checkpoints are taken. */
  readonly now: () => number;
  /** A replay has not repeated the run, so the history after `position` has been dropped. */
  readonly onAstray: (position: number) => void;
}

/** In a replay, a change or the end of a stretch counts as this many instructions, so that a run comes to its limit. */
const ENTRY_COST = 500;

/**
 * A machine's history: checkpoints, and a log of all that came from outside. A position in it is the number of
 * instructions that the cores have begun. In the present runs add to it; in the past they replay it.
 */
export class Recording implements GateKeeper {
  readonly checkpoints: Checkpoints;
  private readonly log = new Log();
  private readonly player: Player;
  /** Whose doing the traffic at the gate is. */
  private activity: 'host' | 'live' | 'replay' | 'trial' = 'host';
  private trialAnswers: unknown[] = [];
  private bytesWritten = 0;
  private lastPosition: number;
  /** No run has yet reported that the machine is back in the present. */
  private returning = false;

  constructor(
    readonly machine: Machine,
    private readonly options: RecordingOptions,
  ) {
    this.checkpoints = new Checkpoints(machine, this.log, options.limit, options.now);
    this.player = new Player(machine, this.log, () => this.goAstray());
    this.lastPosition = this.position;
  }

  get inPast(): boolean {
    return this.log.next !== undefined;
  }

  get start(): number {
    return this.checkpoints.start;
  }

  get position(): number {
    return this.machine.scheduler.position;
  }

  get end(): number {
    return this.lastPosition;
  }

  /** Whether the next thing in history is an instruction. */
  get atInstruction(): boolean {
    return this.player.atInstruction;
  }

  run(request: RunRequest): RunResult {
    if (this.inPast) return this.replay(request);
    if (!this.returning) return this.record(request);
    this.returning = false;
    return { reason: 'stopped', events: [{ kind: 'present' }], instructions: 0 };
  }

  /** Goes back to the newest checkpoint up to `position`. */
  restoreUpTo(position: number): void {
    this.checkpoints.restoreUpTo(position);
    this.returning = true;
  }

  /** Enters the present if no instruction lies before it. */
  finishReplay(): void {
    while (this.inPast && this.position === this.end) this.play({ instructions: 0 });
  }

  /** Replays one piece of history. */
  play(request: PlayRequest): RunResult {
    const result = this.timed('replay', () => this.player.play(request));
    // A search may have found something in the oldest history, so nothing is forgotten in the past.
    this.checkpoints.trim(false);
    return result;
  }

  willWrite(host: number, length: number): void {
    this.checkpoints.journal.willWrite(host, length);
    if (this.activity !== 'replay') this.bytesWritten += length;
  }

  ask<Answer>(question: () => Answer): Answer {
    const { activity, log } = this;
    if (activity === 'replay' && log.hasAnswer) return log.takeAnswer() as Answer;
    const answer = question();
    if (activity === 'trial') this.trialAnswers.push(answer);
    else if (activity !== 'host') log.addAnswer(answer);
    return answer;
  }

  tell(output: () => void): void {
    if (this.activity !== 'replay') output();
  }

  /** In the past, a change drops the future, unless it leaves the machine exactly as it was. */
  enter(change: () => void): void {
    if (this.activity !== 'host') return change();
    const { log, machine } = this;
    const before = this.inPast ? machine.snapshots.save() : undefined;
    this.bytesWritten = 0;
    this.timed('trial', () => {
      try {
        change();
      } finally {
        const answers = this.trialAnswers.splice(0);
        if (!before || this.bytesWritten > 0 || machine.snapshots.save(before) !== before) {
          if (before) this.dropFuture();
          for (const answer of answers) log.addAnswer(answer);
          log.add({ kind: 'change', apply: change, bytes: this.bytesWritten });
        }
      }
    });
    this.checkpoints.trim(!this.inPast);
  }

  private record(request: RunRequest): RunResult {
    const { machine } = this;
    const steering = steeringFor(request);
    const result = this.timed('live', () => {
      const ran = machine.scheduler.run(request);
      this.log.addRun(steering, runEnd(machine, ran.events), ran.events.every(isRequested));
      return ran;
    });
    this.lastPosition = this.position;
    this.checkpoints.trim(true);
    return result;
  }

  /** Held cores move as they did, but stop nowhere. */
  private replay({ instructions, held = [], steps = [], passing = [], overdue }: RunRequest): RunResult {
    const { stopPoints } = this.machine;
    const events: StopEvent[] = [];
    const attempted = this.machine.cores.map(({ state }) => state.attempted);
    const started = this.position;
    stopPoints.filter = held.length > 0 ? (_, core) => !held.includes(core) : undefined;
    for (let left = instructions; left > 0 && events.length === 0 && this.inPast; left -= ENTRY_COST) {
      const unmoved = passing.filter(({ id, state }) => state.attempted === attempted[id]);
      const result = this.play({ instructions: left, steps, passing: unmoved, overdue });
      left = overdue?.() ? 0 : left - result.instructions;
      events.push(...result.events.filter(concernsDebugger));
      // A step that raised another event raised none of its own.
      const stepped = steps.find(({ core }) => core.state.attempted > attempted[core.id]);
      if (!stepped || events.length > 0 || result.events.length === 0) continue;
      // It includes the reset that it has asked for.
      while (this.log.next?.kind === 'change') this.play({ instructions: 0 });
      events.push({ kind: 'step', core: stepped.core });
    }
    stopPoints.filter = undefined;
    return { reason: events.length > 0 ? 'stopped' : 'limit', events, instructions: this.position - started };
  }

  private timed<Result>(activity: typeof this.activity, work: () => Result): Result {
    const started = this.options.now();
    this.activity = activity;
    try {
      return work();
    } finally {
      this.activity = 'host';
      this.checkpoints.advance(this.options.now() - started);
    }
  }

  private dropFuture(): void {
    this.log.dropFuture();
    this.lastPosition = this.position;
  }

  private goAstray(): void {
    this.dropFuture();
    this.options.onAstray(this.position);
  }
}

/** What the host did about the other events is in the log. */
function concernsDebugger(event: StopEvent): boolean {
  return isRequested(event) || event.kind === 'debug-state' || event.kind === 'fault-loop';
}
