import { Auxcr, Control } from './layout.js';
import { Waypoint } from './log.js';
import { BATCH, PacketWriter, type Sink } from './packet-writer.js';
import { Atoms, Header, LONGEST_SILENT_BLOCK, Reason, Status, TracedException } from './protocol.js';

/** What trace says about the state in which code runs. */
export interface TracedContext {
  status: Status;
  contextId: number;
  vmid: number;
}

export interface EncoderOptions {
  readonly control: number;
  readonly auxiliary: number;
  /** ETMSYNCFR. */
  readonly syncPeriod: number;
}

export interface FlowState extends TracedContext {
  /** When what is being encoded happened; the caller sets them. Cycles count modulo 2 ** 32. */
  time: number;
  cycles: number;
  /** The first instruction of the block in progress, with the time and cycle count at which it began. */
  start: number;
  startTime: number;
  startCycles: number;
  /** Whether a decoder knows that execution is at `start`. If not, the next I-sync gives `reason`. */
  tracing: boolean;
  reason: Reason;
  aligned: boolean;
  /** The return stack, which behaves on the chip as if one entry deep; 0 when it is empty. */
  link: number;
  sentContextId: number;
  sentVmid: number;
  timestampWanted: boolean;
}

/**
 * Decides which packets a flow of blocks gives. A block runs from the target of one waypoint to the next waypoint,
 * and is traced as a whole or not at all. Addresses are locations: signed, with the Thumb bit.
 */
export class FlowEncoder {
  // prettier-ignore
  readonly state: FlowState = {
    status: Status.Secure, contextId: 0, vmid: 0, start: 0, startTime: 0, startCycles: 0, tracing: false, reason: Reason.TraceOn,
    aligned: false, link: 0, sentContextId: 0, sentVmid: 0, timestampWanted: false, time: 0, cycles: 0,
  };
  readonly writer: PacketWriter;
  private control = 0;
  private auxiliary = 0;
  private syncPeriod = 0;

  constructor(packets: Uint8Array, sink: Sink) {
    this.writer = new PacketWriter(packets, sink);
  }

  configure({ control, auxiliary, syncPeriod }: EncoderOptions): void {
    this.control = control;
    this.auxiliary = auxiliary;
    this.syncPeriod = syncPeriod;
    this.writer.configure(control);
  }

  get predictsReturns(): boolean {
    return (this.control & Control.ReturnStack) !== 0;
  }

  get broadcasts(): boolean {
    return (this.control & Control.BranchBroadcast) !== 0;
  }

  get countsCycles(): boolean {
    return (this.control & Control.CycleAccurate) !== 0;
  }

  /** The writer's length below which neither a sync nor a delivery is due. */
  get plainLimit(): number {
    return this.syncPeriod === 0 ? BATCH : Math.min(BATCH, this.syncPeriod - this.writer.state.sinceSync);
  }

  /** Starts a new stream, which will open with an A-sync. */
  open(): void {
    this.state.aligned = this.state.timestampWanted = false;
    this.writer.state.cycles = this.state.cycles;
  }

  /** Execution goes on at `location`, where no waypoint has led. */
  resumeAt(location: number, reason: Reason): void {
    this.state.tracing = false;
    this.state.reason = reason;
    this.startBlock(location);
  }

  /** Direct branches that are all traced: their atoms, the link of the last call among them or 0, and their end. */
  directBranches(atoms: number, link: number, end: number): void {
    if (atoms === Atoms.None) return;
    const { state } = this;
    if (!state.tracing) this.turnOn();
    this.writer.atoms(atoms);
    if (link !== 0 && this.predictsReturns) state.link = link;
    state.start = end;
  }

  /** Ends a block that is traced with the waypoint at `location`. */
  waypoint(flags: Waypoint, location: number, next: number): void {
    const { state, writer } = this;
    this.reach(flags, location);
    if (flags & Waypoint.Skipped) writer.atom(1, this.state.cycles);
    else if (flags & Waypoint.Indirect && this.predictsReturns && next === state.link && next !== 0) {
      state.link = 0;
      writer.atom(0, this.state.cycles);
    } else if (flags & Waypoint.Indirect || this.broadcasts) writer.branch(next, this.state.cycles);
    else writer.atom(0, this.state.cycles);
    if (flags & Waypoint.Call && this.predictsReturns) state.link = (location + (flags & Waypoint.Narrow ? 2 : 4)) | 0;
    if (flags & Waypoint.Barrier) this.synchronizeContext(Auxcr.NoBarrierTimestamps);
    this.finishWaypoint(next);
  }

  /** Starts the block at `next`, with whatever is due after a waypoint. */
  finishWaypoint(next: number): void {
    const { state, writer, syncPeriod } = this;
    this.startBlock(next);
    if (writer.sinceSync >= syncPeriod && syncPeriod !== 0) {
      writer.aSync();
      this.iSync(Reason.Periodic);
    } else if (state.timestampWanted) this.stamp();
    writer.makeRoom();
  }

  /** Ends a block that is not traced. */
  skipTo(next: number): void {
    this.resumeAt(next, Reason.TraceOn);
  }

  /** Traces the block in progress up to and including the instruction at `last`, which is no waypoint. */
  update(last: number): void {
    if (!this.state.tracing) this.turnOn();
    this.writer.waypointUpdate(last);
  }

  /** The trace of a jump into a prohibited region, or into Debug state, shows nothing of where it goes. */
  exception(number: TracedException, vector: number, context: TracedContext): void {
    const { state, writer } = this;
    if (!state.tracing) this.turnOn();
    if (number === TracedException.DebugHalt || context.status & Status.Prohibited) {
      writer.exception(number, 0, context.status & Status.NonSecure, this.state.cycles);
      if (this.stampsOn(Auxcr.NoExceptionTimestamps)) writer.timestamp(this.state.time, this.state.cycles);
      this.setContext(context);
      return this.skipTo(vector);
    }
    writer.exception(number, vector, context.status, this.state.cycles);
    this.setContext(context);
    this.synchronizeContext(Auxcr.NoExceptionTimestamps);
    this.finishWaypoint(vector);
  }

  /**
   * A change of status is shown by an I-sync. PFT would put it in the branch packet as exception number 0, but OpenCSD
   * takes that for an exception, and drops the block that ends with the return. Nor does it know the A32 ERET as a
   * waypoint, so that gets a waypoint update and an I-sync.
   */
  exceptionReturn(flags: Waypoint, location: number, next: number, context: TracedContext): void {
    const unknown = (flags & Waypoint.ArmEret) !== 0;
    const changed = unknown || context.status !== this.state.status;
    if (unknown) this.update(location);
    else {
      this.reach(flags, location);
      this.writer.branch(context.status & Status.Prohibited ? 0 : next, this.state.cycles);
    }
    this.writer.signal(Header.ExceptionReturn);
    this.setContext(context);
    if (changed) return this.skipTo(next);
    this.synchronizeContext(Auxcr.NoExceptionTimestamps);
    this.finishWaypoint(next);
  }

  trigger(): void {
    this.align();
    this.writer.signal(Header.Trigger);
  }

  /** A new context ID or VMID is traced at the next ISB, exception or exception return. */
  setContext({ status, contextId, vmid }: TracedContext): void {
    const { state } = this;
    state.status = status;
    state.contextId = contextId;
    state.vmid = vmid;
  }

  /** Makes a decoder ready for the waypoint at `location`. */
  private reach(flags: Waypoint, location: number): void {
    const { state } = this;
    if (!state.tracing) this.turnOn();
    if (((location - state.start) | 0) > LONGEST_SILENT_BLOCK && !(this.auxiliary & Auxcr.NoWaypointUpdates)) {
      this.writer.waypointUpdate((location - (location & 1 && !(flags & Waypoint.AfterWide) ? 2 : 4)) | 0);
    }
  }

  private startBlock(location: number): void {
    const { state } = this;
    state.start = location;
    state.startTime = this.state.time;
    state.startCycles = this.state.cycles;
  }

  private turnOn(): void {
    this.align();
    this.iSync(this.state.reason);
    this.state.tracing = true;
  }

  private align(): void {
    const { state, writer, syncPeriod } = this;
    if (!state.aligned || (writer.sinceSync >= syncPeriod && syncPeriod !== 0 && !state.tracing)) writer.aSync();
    state.aligned = true;
  }

  private iSync(reason: Reason): void {
    const { state, writer } = this;
    writer.iSync(state.start, state.status, reason, state.contextId, state.startCycles);
    state.link = 0;
    state.sentContextId = state.contextId;
    if (this.control & Control.Vmid) writer.vmid((state.sentVmid = state.vmid));
    this.stamp();
  }

  private synchronizeContext(noTimestamp: Auxcr): void {
    const { state, writer, control } = this;
    if (control & Control.ContextId && state.contextId !== state.sentContextId) {
      writer.contextId((state.sentContextId = state.contextId));
    }
    if (control & Control.Vmid && state.vmid !== state.sentVmid) writer.vmid((state.sentVmid = state.vmid));
    if (this.stampsOn(noTimestamp)) state.timestampWanted = true;
  }

  private stampsOn(disable: Auxcr): boolean {
    return (this.control & Control.Timestamps) !== 0 && !(this.auxiliary & disable);
  }

  /** Gives the time at which the block in progress began. */
  private stamp(): void {
    const { state } = this;
    state.timestampWanted = false;
    if (this.control & Control.Timestamps) this.writer.timestamp(state.startTime, state.startCycles);
  }
}
