import { sizeOf } from '../saved-data.js';
import type { Ending, Steering } from '../scheduler.js';

/** Rough sizes of an entry with its closure, and of an answer's place in the list. */
const ENTRY_BYTES = 320;
const ANSWER_BYTES = 32;

const PROGRESS: Record<Ending, number> = { after: 0, settled: 1, begun: 2 };

/** Exactly where a run ended. */
export interface RunEnd {
  readonly position: number;
  readonly ending: Ending;
  readonly time: number;
  /** A digest of the registers, by which a replay notices that it has gone astray. */
  readonly digest: number;
  /** The address whose watchpoint turned back the instruction that had begun. */
  readonly watched?: number;
}

/** Consecutive runs under the same steering. The machine raises no event of its own before the end. */
export interface Stretch {
  readonly kind: 'stretch';
  readonly steering: Steering;
  end: RunEnd;
  /** Further runs may join it. */
  open: boolean;
}

export interface Change {
  readonly kind: 'change';
  readonly apply: () => void;
  /** Of the data that it is likely to hold on to. */
  readonly bytes: number;
}

/** A place in the log. Indexes count from the start of the recording, forgotten entries included. */
export interface Cursor {
  readonly entry: number;
  readonly answer: number;
  /** How far the stretch at `entry` has got, if it has begun. */
  readonly reached?: RunEnd;
}

function sameSteering(left: Steering, right: Steering): boolean {
  return left.held === right.held && left.woken === right.woken && left.uninterrupted === right.uninterrupted;
}

/** A run that did nothing leaves the machine as far as the one before had got. */
function furthest(earlier: RunEnd | undefined, later: RunEnd): RunEnd {
  const stayed = earlier?.position === later.position && PROGRESS[later.ending] < PROGRESS[earlier.ending];
  return stayed ? earlier : later;
}

function entryBytes(entry: Stretch | Change): number {
  return ENTRY_BYTES + (entry.kind === 'change' ? entry.bytes : 0);
}

function answerBytes(answer: unknown): number {
  return ANSWER_BYTES + sizeOf(answer);
}

/** Everything from outside that has steered the machine, and how much of it a replay has used. */
export class Log {
  bytes = 0;
  private readonly entries: (Stretch | Change)[] = [];
  private readonly answers: unknown[] = [];
  private firstEntry = 0;
  private firstAnswer = 0;
  /** Indexes into the lists. In the present they are at the ends. */
  private nextEntry = 0;
  private nextAnswer = 0;
  private reached: RunEnd | undefined;

  /** The entry that a replay is at; undefined in the present. */
  get next(): Stretch | Change | undefined {
    return this.entries.at(this.nextEntry);
  }

  get hasAnswer(): boolean {
    return this.nextAnswer < this.answers.length;
  }

  addRun(steering: Steering, end: RunEnd, open: boolean): void {
    const last = this.openStretch;
    if (!last || !sameSteering(last.steering, steering)) return this.add({ kind: 'stretch', steering, end, open });
    last.end = furthest(last.end, end);
    last.open = open;
  }

  add(entry: Stretch | Change): void {
    this.nextEntry = this.entries.push(entry);
    this.bytes += entryBytes(entry);
  }

  addAnswer(answer: unknown): void {
    this.nextAnswer = this.answers.push(answer);
    this.bytes += answerBytes(answer);
  }

  takeAnswer(): unknown {
    return this.answers[this.nextAnswer++];
  }

  /** A replay has run part of the next stretch. */
  reach(end: RunEnd): void {
    this.reached = furthest(this.reached, end);
  }

  /** A replay has finished the next entry. */
  pass(): void {
    this.nextEntry++;
    this.reached = undefined;
  }

  mark(): Cursor {
    const answer = this.firstAnswer + this.nextAnswer;
    const entry = this.firstEntry + this.nextEntry;
    const growing = this.next ? undefined : this.openStretch;
    return growing ? { entry: entry - 1, answer, reached: growing.end } : { entry, answer, reached: this.reached };
  }

  rewind({ entry, answer, reached }: Cursor): void {
    this.nextEntry = entry - this.firstEntry;
    this.nextAnswer = answer - this.firstAnswer;
    this.reached = reached;
  }

  /** Makes the place of the replay the present. */
  dropFuture(): void {
    const { next, reached } = this;
    if (next?.kind === 'stretch' && reached) {
      next.end = reached;
      this.pass();
    }
    this.release(this.entries.splice(this.nextEntry), this.answers.splice(this.nextAnswer));
    // Checkpoints may lie behind it, so it must not grow.
    const last = this.openStretch;
    if (last) last.open = false;
  }

  forgetBefore({ entry, answer }: Cursor): void {
    const entries = this.entries.splice(0, entry - this.firstEntry);
    const answers = this.answers.splice(0, answer - this.firstAnswer);
    this.release(entries, answers);
    this.firstEntry = entry;
    this.firstAnswer = answer;
    this.nextEntry -= entries.length;
    this.nextAnswer -= answers.length;
  }

  private get openStretch(): Stretch | undefined {
    const last = this.entries.at(-1);
    return last?.kind === 'stretch' && last.open ? last : undefined;
  }

  private release(entries: readonly (Stretch | Change)[], answers: readonly unknown[]): void {
    for (const entry of entries) this.bytes -= entryBytes(entry);
    for (const answer of answers) this.bytes -= answerBytes(answer);
  }
}
