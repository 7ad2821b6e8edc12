import type { Core } from '../../cpu/core.js';
import { isWatchpoint, type StopPoint } from '../stop-points.js';
import type { Recording } from './recording.js';

/** Instructions between two chances for the caller to do something else. */
const BATCH = 200_000;
/** A stop point costs as much as many instructions, so a batch also ends after this many. */
const HITS_PER_BATCH = 512;
/** Checkpoints this far before a destination make the next steps backwards quick. */
const APPROACHES = [1_000_000, 30_000, 1000];
/** Over a longer way it pays to lift the stop points, although the code around them is then compiled again. */
const LONG_WAY = 50_000;

/** Long work, which yields often. */
export type Task<Result> = Generator<void, Result, void>;

/**
 * `before`: in front of the instruction that follows `position`, with every change and interrupt on the way to it.
 * `after`: straight after the instruction that led to `position`.
 */
export interface Place {
  readonly position: number;
  readonly side: 'before' | 'after';
}

export interface RewindRequest<Hit> {
  /** Goes no further than the front of this core's last instruction. */
  readonly step?: Core;
  /** Searches back from this later position, instead of from where the machine is. */
  readonly from?: number;
  /** Whether a stop point that history meets is one to stop at. It must change nothing. */
  readonly judge: (point: StopPoint, core: Core, address: number) => Hit | undefined;
}

export type Arrival<Hit> = { readonly kind: 'hit'; readonly hit: Hit } | { readonly kind: 'step' | 'start' };

/** Takes the machine to any place in its history. */
export function* seek(recording: Recording, { position, side }: Place): Task<void> {
  const { checkpoints, machine } = recording;
  // A checkpoint at the position itself may lie beyond `after`.
  const latest = side === 'after' ? position - 1 : position;
  if (recording.position > latest) recording.restoreUpTo(latest);
  const replace = position - recording.position > LONG_WAY ? machine.stopPoints.lift() : undefined;
  try {
    for (const distance of APPROACHES) {
      if (position - recording.position < 2 * distance) continue;
      yield* playTo(recording, position - distance);
      checkpoints.take();
    }
    yield* playTo(recording, position);
    if (side === 'after') return;
    while (recording.inPast && !(recording.atInstruction && settle(recording))) {
      if (!recording.atInstruction) recording.play({ instructions: 0 });
      yield;
    }
  } finally {
    replace?.();
  }
}

/** Returns whether the next instruction can begin now. */
function settle(recording: Recording): boolean {
  recording.play({ instructions: BATCH, dry: true });
  return !recording.machine.scheduler.idling;
}

/** `see` is told of the stop points on the way, none of which stops the machine. */
function* playTo(recording: Recording, position: number, see?: RewindRequest<void>['judge']): Task<void> {
  const { stopPoints, scheduler } = recording.machine;
  let hits = 0;
  const filter = (point: StopPoint, core: Core, address: number): false => {
    see?.(point, core, address);
    if (++hits % HITS_PER_BATCH === 0) scheduler.endRun();
    return false;
  };
  while (recording.inPast && recording.position < position) {
    stopPoints.filter = filter;
    recording.play({ instructions: Math.min(BATCH, position - recording.position) });
    stopPoints.filter = undefined;
    yield;
  }
}

/** Runs backwards, by replaying ever earlier spans of history until one has a hit. */
export class Rewind<Hit> {
  /** Everything after this position has been searched. */
  private frontier: number;
  private readonly task: Task<Arrival<Hit>>;

  constructor(
    private readonly recording: Recording,
    private readonly request: RewindRequest<Hit>,
  ) {
    this.frontier = request.from ?? recording.position;
    this.task = this.travel();
  }

  /** Works for a short while. Undefined until the machine has arrived. */
  advance(): Arrival<Hit> | undefined {
    return this.task.next().value ?? undefined;
  }

  /** Leaves the machine where the search has got to, so that another one can go on from there and miss nothing. */
  abandon(): void {
    this.task.return({ kind: 'start' });
    const way = seek(this.recording, { position: this.frontier, side: 'before' });
    while (!way.next().done);
  }

  private *travel(): Task<Arrival<Hit>> {
    const { recording, request } = this;
    const { machine, start, checkpoints } = recording;
    const stepTo = request.step ? machine.scheduler.lastPositionOf(request.step) : -1;
    const floor = Math.max(start, stepTo);
    if (this.frontier === start) return { kind: 'start' };
    while (machine.stopPoints.any && this.frontier > floor) {
      const from = Math.max(floor, checkpoints.positionUpTo(this.frontier - 1));
      const found = yield* this.search(from, this.frontier);
      if (found) {
        yield* seek(recording, found.place);
        return { kind: 'hit', hit: found.hit };
      }
      this.frontier = from;
    }
    yield* seek(recording, { position: floor, side: 'before' });
    return { kind: floor === stepTo ? 'step' : 'start' };
  }

  /** The last hit. A watchpoint's place is after the access, since a debugger then steps back over it. */
  private *search(from: number, to: number): Task<{ hit: Hit; place: Place } | undefined> {
    const { recording, request } = this;
    const { scheduler } = recording.machine;
    let found: { hit: Hit; place: Place } | undefined;
    yield* seek(recording, { position: from, side: 'before' });
    yield* playTo(recording, to, (point, core, address) => {
      const hit = request.judge(point, core, address);
      if (hit === undefined) return;
      const { position } = scheduler;
      found = {
        hit,
        place: isWatchpoint(point) ? { position: position + 1, side: 'after' } : { position, side: 'before' },
      };
    });
    return found;
  }
}
