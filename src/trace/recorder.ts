import { ContextBit } from '../cpu/context.js';
import type { Core } from '../cpu/core.js';
import { CONTEXTIDR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { State } from '../cpu/state-layout.js';
import { legalLocation } from '../engine/interpreter/evaluator.js';
import { FlowEncoder } from './flow-encoder.js';
import { Detail, Entry, LOG_BYTES, TraceWord, Waypoint } from './log.js';
import { CAPACITY, type Sink } from './packet-writer.js';
import { PlainEncoder } from './plain-encoder.js';
import { Variant } from './plain-loop.js';
import { Atoms, type Reason, Status, TracedException } from './protocol.js';
import type { Conditions, Resources } from './resources.js';

export interface RecorderState {
  detail: Detail;
  /** The mode that the comparators see. */
  mode: Mode;
  /** When instructions clock the resources: TraceEnable at the last, and whether at any of the block in progress. */
  enabled: boolean;
  blockEnabled: boolean;
}

/** Follows a core from block to block, and passes those that are traced to the encoder. */
export class Recorder {
  readonly encoder: FlowEncoder;
  readonly state: RecorderState = { detail: Detail.Off, mode: Mode.Supervisor, enabled: false, blockEnabled: false };
  private readonly plain: PlainEncoder;
  private readonly logBase: number;
  private readonly log: Int32Array;

  constructor(
    private readonly core: Core,
    private readonly resources: Resources,
    sink: Sink,
  ) {
    const { arena, snapshots } = core.machine;
    this.encoder = new FlowEncoder(new Uint8Array(arena.buffer, arena.allocate(CAPACITY), CAPACITY), sink);
    this.plain = new PlainEncoder(arena, this.encoder);
    for (const state of [this.state, this.encoder.state, this.encoder.writer.state]) snapshots.track(state);
    this.logBase = arena.allocate(LOG_BYTES);
    this.log = new Int32Array(arena.buffer, this.logBase, LOG_BYTES >> 2);
    core.words[TraceWord.Cursor] = this.logBase;
  }

  /** What the core's registers say now. */
  readConditions(): Conditions {
    const { core } = this;
    const { mode, secure } = core;
    const status =
      (secure ? 0 : Status.NonSecure) |
      (mode === Mode.Hyp ? Status.Hyp : 0) |
      (core.hasContext(ContextBit.ThumbEE) ? Status.ThumbEE : 0) |
      (core.debug.authentication.nonInvasivePermitted ? 0 : Status.Prohibited);
    return { status, mode, contextId: core.get(CONTEXTIDR, secure) | 0, vmid: core.mmu.vmid };
  }

  setConditions(conditions: Conditions): void {
    this.encoder.setContext(conditions);
    this.state.mode = conditions.mode;
    this.resources.setConditions(conditions);
  }

  /** Turns the log into packets. When that is done makes no difference to them. */
  drain(): void {
    const { words } = this.core;
    const end = (words[TraceWord.Cursor] - this.logBase) >> 2;
    if (end === 0) return;
    words[TraceWord.Cursor] = this.logBase;
    if (this.state.detail === Detail.Packed) this.drainPacked(end);
    else this.drainTimed(end);
    this.encoder.writer.deliver();
  }

  /** Brings the encoder up to the current instruction, which has ended if `completed` is 1. */
  catchUp(completed = 0): void {
    const { core, encoder } = this;
    const { words } = core;
    this.drain();
    if (this.state.detail === Detail.Packed) {
      this.unpack(words[TraceWord.Atoms], words[TraceWord.Link], words[TraceWord.Start]);
      this.restartPacking();
    }
    encoder.state.time = core.machine.clock.now + completed;
    encoder.state.cycles = (this.begun + completed + core.pmu.stalls) | 0;
  }

  /** Ends the block in progress in front of `end`, where no waypoint is. Returns whether trace is on there. */
  closeBlock(end: number): boolean {
    const { start } = this.encoder.state;
    if (((end - start) | 0) <= 0) return this.traces(start, start) || this.tracesNext;
    const narrow = end & 1 && this.core.words[TraceWord.LastWide] !== ((end - 4) | 0);
    const last = (end - (narrow ? 2 : 4)) | 0;
    if (!this.traces(start, last)) return false;
    this.encoder.update(last);
    return true;
  }

  resumeAt(location: number, reason: Reason): void {
    this.encoder.resumeAt(location, reason);
    this.finish(this.readConditions());
  }

  /** `end` is the preferred return address. */
  exception(number: TracedException, end: number, vector: number, conditions: Conditions): void {
    const { encoder } = this;
    const traced = this.closeBlock(end);
    // A halt says nothing new if nothing has been traced since the last.
    const idle = number === TracedException.DebugHalt && !encoder.state.tracing;
    if (traced && !idle) encoder.exception(number, vector, conditions);
    else encoder.skipTo(vector);
    this.finish(conditions);
  }

  exceptionReturn(kind: Waypoint, location: number, next: number): void {
    const { encoder } = this;
    const conditions = this.readConditions();
    const flags = this.core.words[TraceWord.LastWide] === ((location - 4) | 0) ? kind | Waypoint.AfterWide : kind;
    if (this.traces(encoder.state.start, location)) encoder.exceptionReturn(flags, location, next, conditions);
    else encoder.skipTo(next);
    this.finish(conditions);
  }

  /** The packets that would come out if tracing ended in front of `end`. It changes nothing. */
  preview(end: number | undefined): Uint8Array {
    const { words } = this.core;
    const { encoder } = this;
    const { writer } = encoder;
    const saved = { sink: writer.sink, flow: { ...encoder.state }, packets: { ...writer.state } };
    const bytes: number[] = [];
    writer.sink = (part, length) => bytes.push(...part.subarray(0, length));
    if (this.state.detail === Detail.Packed) {
      this.unpack(words[TraceWord.Atoms], words[TraceWord.Link], words[TraceWord.Start]);
    }
    if (end !== undefined) this.closeBlock(end);
    writer.flushAtoms();
    writer.deliver();
    writer.sink = saved.sink;
    Object.assign(encoder.state, saved.flow);
    Object.assign(writer.state, saved.packets);
    return Uint8Array.from(bytes);
  }

  /** Instructions that the core has begun. */
  private get begun(): number {
    return this.core.state.attempted + this.core.machine.clock.spentInSlice(this.core);
  }

  /** Under a clock, a block with no instruction yet is taken to be like the last instruction. */
  private get tracesNext(): boolean {
    return this.state.detail === Detail.Instructions && this.state.enabled && this.encoder.state.tracing;
  }

  private get variant(): Variant {
    const { predictsReturns, broadcasts } = this.encoder;
    return (
      (this.state.detail === Detail.Packed ? Variant.Packed : 0) |
      (predictsReturns ? Variant.ReturnStack : 0) |
      (broadcasts ? Variant.Broadcast : 0)
    );
  }

  private traces(first: number, last: number): boolean {
    const { resources, state } = this;
    if (this.encoder.state.status & Status.Prohibited) return false;
    if (!resources.filters) return true;
    if (state.detail === Detail.Instructions) return state.blockEnabled;
    return resources.enablesBlock((first & ~1) >>> 0, (last & ~1) >>> 0);
  }

  private finish(conditions: Conditions): void {
    this.setConditions(conditions);
    this.state.blockEnabled = false;
    this.restartPacking();
    this.encoder.writer.deliver();
  }

  private restartPacking(): void {
    const { words } = this.core;
    words[TraceWord.Atoms] = Atoms.None;
    words[TraceWord.Link] = 0;
    words[TraceWord.Start] = this.encoder.state.start;
  }

  private unpack(atoms: number, link: number, end: number): void {
    const { encoder } = this;
    if (encoder.state.status & Status.Prohibited) encoder.state.start = legalLocation(end);
    else encoder.directBranches(atoms, link, end);
  }

  private drainPacked(end: number): void {
    const { log, encoder, variant } = this;
    if (encoder.state.status & Status.Prohibited)
      return encoder.skipTo(legalLocation(log[end - Entry.Words + Entry.Next]));
    for (let at = 0; at < end;) {
      const first = at;
      at = this.plain.encode(variant, log, at, end);
      if (at > first) encoder.finishWaypoint(encoder.state.start);
      else {
        encoder.directBranches(log[at + Entry.Atoms], log[at + Entry.Link], log[at + Entry.Start]);
        encoder.waypoint(log[at + Entry.Flags], log[at + Entry.Address], legalLocation(log[at + Entry.Next]));
        at += Entry.Words;
      }
    }
  }

  private drainTimed(end: number): void {
    const { core, log, encoder, state, variant } = this;
    const permitted = !(encoder.state.status & Status.Prohibited);
    const mayBePlain =
      permitted && state.detail === Detail.Waypoints && !this.resources.filters && !encoder.countsCycles;
    // These sums hold throughout a slice, even where compiled code has not stored its budget.
    const timeAtZero = core.machine.clock.now + core.words[State.Budget >> 2] + 1;
    const cyclesAtZero = (this.begun + core.words[State.Budget >> 2] + 1) | 0;
    for (let at = 0; at < end; at += Entry.Words) {
      const stop = mayBePlain ? this.plain.encode(variant, log, at, end) : at;
      const encoded = stop > at;
      if (encoded) at = stop - Entry.Words;
      const location = log[at + Entry.Address];
      const next = legalLocation(log[at + Entry.Next]);
      encoder.state.time = timeAtZero - log[at + Entry.Budget];
      encoder.state.cycles = (cyclesAtZero - log[at + Entry.Budget] + log[at + Entry.Stalls]) | 0;
      if (encoded) encoder.finishWaypoint(next);
      else if (this.traces(encoder.state.start, location)) encoder.waypoint(log[at + Entry.Flags], location, next);
      else encoder.skipTo(next);
      state.blockEnabled = false;
    }
  }
}
