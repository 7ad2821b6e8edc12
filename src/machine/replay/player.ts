import type { Machine } from '../machine.js';
import type { RunRequest, RunResult } from '../scheduler.js';
import type { StopEvent } from '../stop-event.js';
import type { Watchpoint } from '../stop-points.js';
import type { Change, Log, Stretch } from './log.js';
import { runEnd } from './run-end.js';

export type PlayRequest = Pick<RunRequest, 'instructions' | 'steps' | 'passing' | 'dry' | 'overdue'>;

const NOTHING: RunResult = { reason: 'limit', events: [], instructions: 0 };

/** Makes the machine do again what the log says. Requests decide only where it stops. */
export class Player {
  /** `astray` is told when the machine does something else, and must drop the future. */
  constructor(
    private readonly machine: Machine,
    private readonly log: Log,
    private readonly astray: () => void,
  ) {}

  /** Whether the next thing in history is an instruction, and not a change or the end of a stretch. */
  get atInstruction(): boolean {
    const { next } = this.log;
    return next?.kind === 'stretch' && this.machine.scheduler.position < next.end.position;
  }

  /** Plays a change, some instructions of a stretch, or what follows its last instruction. */
  play(request: PlayRequest): RunResult {
    const entry = this.log.next!;
    if (entry.kind === 'change') return this.playChange(entry);
    return this.atInstruction ? this.playInstructions(entry, request) : this.playEnding(entry);
  }

  private playChange({ apply }: Change): RunResult {
    try {
      apply();
    } catch {
      // It failed in the same way the first time, and whoever made it was told then.
    }
    this.log.pass();
    return NOTHING;
  }

  private playInstructions(stretch: Stretch, request: PlayRequest): RunResult {
    const { scheduler } = this.machine;
    const { steering, end } = stretch;
    const instructions = Math.min(request.instructions, end.position - scheduler.position);
    const result = scheduler.run({ ...request, instructions, steering, idleUntil: end.time });
    this.log.reach(runEnd(this.machine, result.events));
    if (result.reason === 'idle') this.astray();
    else if (scheduler.position === end.position && end.ending === 'after') this.finish(stretch);
    return result.reason === 'idle' ? { ...result, reason: 'limit' } : result;
  }

  private playEnding(stretch: Stretch): RunResult {
    const { scheduler, stopPoints } = this.machine;
    const { steering, end } = stretch;
    const { filter } = stopPoints;
    // An access that a watchpoint turned back has still filled the TLB.
    const watch: Watchpoint | undefined =
      end.watched === undefined ? undefined : { address: end.watched, length: 1, kind: 'access' };
    if (watch) stopPoints.addWatchpoint(watch);
    stopPoints.filter = (point) => point === watch;
    const request = { steering, idleUntil: end.time, instructions: Number(end.ending !== 'after') };
    const events: StopEvent[] = [];
    for (let over = false; !over;) {
      const result = scheduler.run({ ...request, dry: end.ending === 'settled' });
      events.push(...result.events.filter(({ kind }) => kind !== 'watchpoint'));
      over = result.reason !== 'limit' || result.instructions > 0 || !scheduler.idling;
    }
    stopPoints.filter = filter;
    if (watch) stopPoints.removeWatchpoint(watch);
    this.log.reach(runEnd(this.machine, []));
    this.finish(stretch);
    return events.length > 0 ? { reason: 'stopped', events, instructions: 0 } : NOTHING;
  }

  private finish({ end }: Stretch): void {
    const { position, time, digest } = runEnd(this.machine, []);
    if (position === end.position && time === end.time && digest === end.digest) this.log.pass();
    else this.astray();
  }
}
