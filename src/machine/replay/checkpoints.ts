import { MIB } from '../../bytes.js';
import { Page } from '../../memory/arena.js';
import type { Machine } from '../machine.js';
import { sizeOf } from '../saved-data.js';
import type { Snapshot } from '../snapshots.js';
import type { Cursor, Log } from './log.js';
import { PageJournal, type Undo } from './page-journal.js';

/** Milliseconds of running between two checkpoints, which is what it takes to get from one to the next again. */
const enum Span {
  Shortest = 16,
  Longest = 56,
  /** Old checkpoints are thinned out up to this, to save memory. */
  Thinned = 256,
}

/** Between `Shortest` and `Longest`, a span lasts this many times what its checkpoint costs. */
const WORK_PER_COST = 8;
/** For a page's copy, and the TLB misses that go with it. */
const MS_PER_PAGE = 0.004;
/** The newest checkpoints are not thinned, since steps backwards start from them. */
const DENSE = 4;
/** Thinning starts well under the limit, because memory that is used again costs far less time than new memory. */
const THINNING_BYTES = 64 * MIB;
/** A span ends once it fills this part of the limit, because memory is freed by whole spans. */
const LARGEST_SHARE = 1 / 4;

interface Checkpoint {
  readonly position: number;
  readonly snapshot: Snapshot;
  readonly cursor: Cursor;
  /** Of the writes from here to the next checkpoint. */
  undo: Undo;
  /** Milliseconds of running from here to the next checkpoint. */
  work: number;
  /** Of the snapshot, less what it shares with the one before. */
  bytes: number;
}

/**
 * The states from which a replay can start. There are none ahead of the machine: going back discards them, and the
 * replay makes new ones. That also makes a stretch that has been thinned dense again when it is visited.
 */
export class Checkpoints {
  readonly journal: PageJournal;
  private readonly list: Checkpoint[] = [];
  private snapshotBytes = 0;
  private lastCost = 0;
  private mayThin = false;
  private logBytesAtLast = 0;

  constructor(
    private readonly machine: Machine,
    private readonly log: Log,
    public limit: number,
    private readonly now: () => number,
  ) {
    this.journal = new PageJournal(machine);
    this.take();
  }

  get count(): number {
    return this.list.length;
  }

  /** Of all history, with the log. */
  get bytes(): number {
    return this.snapshotBytes + this.journal.bytes + this.log.bytes;
  }

  /** The position at which history begins. */
  get start(): number {
    return this.list[0].position;
  }

  /** The position of the newest checkpoint up to `position`, or else of the oldest. */
  positionUpTo(position: number): number {
    return this.list[this.indexUpTo(position)].position;
  }

  /** Accounts for `work` milliseconds of running, and takes a checkpoint if one is due. */
  advance(work: number): void {
    const newest = this.list[this.list.length - 1];
    const cost = this.lastCost + newest.undo.size * MS_PER_PAGE;
    const span = Math.max(Span.Shortest, Math.min(Span.Longest, cost * WORK_PER_COST));
    const grown = newest.undo.size * Page.Size + this.log.bytes - this.logBytesAtLast;
    newest.work += work;
    if (newest.work >= span || grown > this.limit * LARGEST_SHARE) this.take();
  }

  take(): void {
    const started = this.now();
    const earlier = this.list.at(-1)?.snapshot;
    const { scheduler, snapshots } = this.machine;
    const snapshot = snapshots.save(earlier);
    const bytes = sizeOf(snapshot, earlier);
    const undo = this.journal.begin();
    this.list.push({ position: scheduler.position, snapshot, cursor: this.log.mark(), undo, work: 0, bytes });
    this.snapshotBytes += bytes;
    this.logBytesAtLast = this.log.bytes;
    this.mayThin = true;
    this.lastCost = this.now() - started;
  }

  /** Puts the machine and the log back to the checkpoint that `positionUpTo` finds. */
  restoreUpTo(position: number): void {
    const later = this.list.splice(this.indexUpTo(position) + 1);
    const checkpoint = this.list[this.list.length - 1];
    checkpoint.undo = this.journal.rollBack([checkpoint, ...later].map(({ undo }) => undo));
    checkpoint.work = 0;
    for (const { bytes } of later) this.snapshotBytes -= bytes;
    this.machine.snapshots.restore(checkpoint.snapshot);
    this.log.rewind(checkpoint.cursor);
  }

  /** Gets under the limit: first by thinning, and then by forgetting the oldest history if `mayForget`. */
  trim(mayForget: boolean): void {
    const { list } = this;
    const comfortable = Math.min(this.limit / 2, THINNING_BYTES);
    for (let index = 1; this.mayThin && this.bytes > comfortable && index < list.length - DENSE;) {
      if (list[index - 1].work + list[index].work > Span.Thinned) index++;
      else this.thin(index);
    }
    this.mayThin = false;
    while (mayForget && this.bytes > this.limit && list.length > 1) {
      this.journal.discard(this.remove(0).undo);
      this.log.forgetBefore(list[0].cursor);
    }
    this.logBytesAtLast = Math.min(this.logBytesAtLast, this.log.bytes);
  }

  private thin(index: number): void {
    const { undo, work } = this.remove(index);
    this.journal.merge(this.list[index - 1].undo, undo);
    this.list[index - 1].work += work;
  }

  /** The next checkpoint, which must exist, inherits the parts that it shared with this one. */
  private remove(index: number): Checkpoint {
    const [removed] = this.list.splice(index, 1);
    const next = this.list[index];
    const bytes = sizeOf(next.snapshot, this.list[index - 1]?.snapshot);
    this.snapshotBytes += bytes - next.bytes - removed.bytes;
    next.bytes = bytes;
    return removed;
  }

  private indexUpTo(position: number): number {
    const index = this.list.findLastIndex((checkpoint) => checkpoint.position <= position);
    return Math.max(0, index);
  }
}
