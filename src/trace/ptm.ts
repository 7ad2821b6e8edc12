import type { Core } from '../cpu/core.js';
import { Vector } from '../cpu/exception-entry.js';
import { Mode } from '../cpu/psr.js';
import { resetCore } from '../cpu/reset.js';
import { State } from '../cpu/state-layout.js';
import type { ResetDomain } from '../cpu/system-register.js';
import { Oslsr } from '../debug/layout.js';
import { EVENT_BUS_BITS } from '../pmu/events.js';
import { Control, Pdcr } from './layout.js';
import { Detail, LOG_RECORDS, type Waypoint } from './log.js';
import { Reason, Status, TracedException } from './protocol.js';
import { Recorder } from './recorder.js';
import { ETMAUXCR, ETMCR, ETMEXTINSELR, ETMITCTRL, ETMOSLSR, ETMPDCR, ETMSYNCFR, ETMTRACEIDR } from './registers.js';
import { Output, Resources } from './resources.js';
import { Signals } from './signals.js';

/** Options that need a record of every waypoint. */
const DETAILED = Control.BranchBroadcast | Control.CycleAccurate | Control.Timestamps;
const SELECTOR_BITS = 8;

const EXCEPTIONS: Record<Vector, TracedException> = {
  [Vector.Undefined]: TracedException.Undefined,
  [Vector.Call]: TracedException.Svc,
  [Vector.PrefetchAbort]: TracedException.PrefetchAbort,
  [Vector.DataAbort]: TracedException.DataAbort,
  [Vector.HypTrap]: TracedException.HypEntry,
  [Vector.Irq]: TracedException.Irq,
  [Vector.Fiq]: TracedException.Fiq,
};

/** One core's Program Trace Macrocell (DDI 0438 chapter 12): when it traces, and what the core tells it. */
export class Ptm {
  readonly signals: Signals;
  private readonly resources: Resources;
  private readonly recorder: Recorder;
  private readonly state: {
    halted: boolean;
    /** Where the core was left. If it is found elsewhere, a debugger or the board has moved it. */
    location: number;
  };

  constructor(private readonly core: Core) {
    const { machine } = core;
    this.state = machine.snapshots.track({ halted: false, location: 0 });
    this.signals = new Signals(core);
    this.resources = new Resources(core);
    this.recorder = new Recorder(core, this.resources, (bytes, length) =>
      machine.trace.buffer.accept(core.get(ETMTRACEIDR), bytes, length),
    );
    core.debug.authentication.onChange(() => this.on && this.followConditions(this.nextLocation));
    machine.snapshots.afterRestore(() => {
      if (!this.on) return;
      this.configure();
      this.resources.setConditions({ ...this.recorder.encoder.state, mode: this.recorder.state.mode });
    });
  }

  /** Whether it is powered up, programmed and unlocked. */
  get on(): boolean {
    return this.recorder.state.detail !== Detail.Off;
  }

  get contextBits(): number {
    return this.core.debug.halted ? Detail.Off : this.recorder.state.detail;
  }

  get requestsPower(): boolean {
    return (this.core.get(ETMPDCR) & Pdcr.PowerUp) !== 0;
  }

  /** Returns the most instructions that the slice may have. */
  sliceBegins(): number {
    if (!this.on) return Infinity;
    this.noticeMove(this.location);
    this.followConditions(this.location);
    return LOG_RECORDS;
  }

  sliceEnded(): void {
    if (!this.on) return;
    this.recorder.drain();
    this.state.location = this.location;
    if (this.signals.pending) this.signals.drive();
  }

  /** Must precede a change of the running core's budget or of the time, against which its records are dated. */
  drain(): void {
    this.recorder.drain();
  }

  /** Sends the atoms that wait for others to fill their byte. */
  flush(): void {
    if (!this.on) return;
    this.catchUp(this.location);
    this.recorder.encoder.writer.flushAtoms();
    this.recorder.encoder.writer.deliver();
  }

  /** Changes registers. The stream so far is closed first, and a new one opens if they still say to trace. */
  reprogram(change: () => void): void {
    const { core, recorder, state } = this;
    const next = this.nextLocation;
    this.stop();
    change();
    const held = core.get(ETMCR) & (Control.PowerDown | Control.Programming) || core.get(ETMOSLSR) & Oslsr.OSLK;
    if (!held && core.get(ETMITCTRL) === 0) {
      this.configure();
      const detailed = this.resources.filters || core.get(ETMCR) & DETAILED;
      recorder.catchUp(+this.executing);
      recorder.state.detail = this.resources.needsClock
        ? Detail.Instructions
        : detailed
          ? Detail.Waypoints
          : Detail.Packed;
      recorder.encoder.open();
      recorder.resumeAt(next, Reason.TraceOn);
      state.halted = core.debug.halted;
      state.location = next;
      // The slice may be too long for the log.
      core.requestAttention();
    }
    this.followDetail();
  }

  /** A request for power wakes the logic of a core that is off, as DBGPRCR.COREPURQ does. */
  changePowerRequest(change: () => void): void {
    const { core } = this;
    const { powered } = core.debug.power;
    change();
    if (powered || !core.debug.power.powered) return;
    resetCore(core, ['core', 'core-power']);
    core.state.activity = 'off';
  }

  /** Precedes the reset of `domains`. Trace goes on through a reset of the core alone (DDI 0438 12.4). */
  willReset(domains: readonly ResetDomain[]): void {
    if (domains.includes('core-power')) {
      this.stop();
      this.followDetail();
    } else if (this.on && domains.includes('core') && !this.state.halted) {
      const status = this.core.debug.authentication.secureNonInvasive ? 0 : Status.Prohibited;
      this.catchUp(this.location);
      const conditions = { status, mode: Mode.Supervisor, contextId: 0, vmid: 0 };
      if (this.core.state.activity === 'off') this.recorder.closeBlock(this.location);
      else this.recorder.exception(TracedException.Reset, this.location, 0, conditions);
      this.recorder.resumeAt((this.state.location = 0), Reason.TraceOn);
    }
  }

  /** Follows the core into Debug state and out of it. */
  contextChanged(): void {
    const { recorder, state } = this;
    if (!this.on || state.halted === this.core.debug.halted) return;
    const { location } = this;
    this.catchUp(location);
    state.halted = !state.halted;
    state.location = location;
    if (state.halted) recorder.exception(TracedException.DebugHalt, location, location, recorder.readConditions());
    else recorder.resumeAt(location, Reason.DebugExit);
  }

  /** The core is at its vector. It was at `from`, and is to return to `returnTo`; both are locations. */
  exceptionTaken(vector: Vector, from: number, returnTo: number, synchronous: boolean): void {
    if (!this.on) return;
    let number = EXCEPTIONS[vector];
    if (vector === Vector.Call && this.core.mode === Mode.Monitor) number = TracedException.Smc;
    if (vector === Vector.DataAbort && !synchronous) number = TracedException.AsynchronousAbort;
    this.divert(number, from, returnTo);
  }

  /** The core is at a ThumbEE handler, since the instruction at `from` has failed a check. */
  checkFailed(from: number): void {
    if (this.on) this.divert(TracedException.ThumbEECheck, from, from);
  }

  exceptionReturned(from: number, flags: Waypoint): void {
    this.recorder.catchUp(1);
    this.clockExactly(from);
    this.recorder.exceptionReturn(flags, from, this.location);
  }

  /** A system instruction can change the context, and with it what is traced. */
  systemInstructionDone(at: number, size: number): void {
    if (!this.on || this.core.redirected) return;
    this.recorder.drain();
    this.clockExactly(at);
    this.followConditions((at + size) | 0);
  }

  /** Clocks the resources, from either engine. Returns whether the slice must end for the outputs to act. */
  instructionDone(at: number): boolean {
    const { recorder, signals } = this;
    if (recorder.state.detail !== Detail.Instructions) return false;
    this.act(this.resources.clock((at & ~1) >>> 0, signals.sample()), true);
    return signals.pending;
  }

  /** Between instructions: the one at `address` has caused `count` events on an extended input. */
  extendedInput(input: number, count: number, address: number): void {
    if (this.recorder.state.detail !== Detail.Instructions) return;
    for (let left = count; left > 0; left--) {
      this.act(this.resources.clockExtendedInput(input, (address & ~1) >>> 0, this.signals.inputs), false);
      if (this.signals.pending) this.signals.drive();
    }
  }

  /** Between runs: the end of the stream, were tracing to stop now. */
  preview(): Uint8Array {
    return this.on ? this.recorder.preview(this.state.halted ? undefined : this.state.location) : new Uint8Array();
  }

  private get location(): number {
    return this.core.words[State.Location >> 2];
  }

  private get executing(): boolean {
    return this.core.machine.clock.runningCore === this.core;
  }

  /** An instruction that writes a register of the PTM or a signal is a store, so the one after it comes next. */
  private get nextLocation(): number {
    return (this.location + (this.executing ? this.core.machine.engine.current.size : 0)) | 0;
  }

  private configure(): void {
    const { core } = this;
    const options = { control: core.get(ETMCR), auxiliary: core.get(ETMAUXCR), syncPeriod: core.get(ETMSYNCFR) };
    this.recorder.encoder.configure(options);
    this.resources.configure();
  }

  private followDetail(): void {
    const { core } = this;
    for (const input of [0, 1] as const) {
      const line = (core.get(ETMEXTINSELR) >> (SELECTOR_BITS * input)) & 0xff;
      const wanted = this.on && line < EVENT_BUS_BITS && this.resources.usesExtendedInput(input);
      core.pmu.exported.select(input, wanted ? line : undefined);
    }
    this.signals.clear();
    if ((core.words[State.Context >> 2] & Detail.Mask) !== this.contextBits) core.refreshContext();
  }

  private stop(): void {
    const { recorder } = this;
    if (!this.on) return;
    this.catchUp(this.location);
    if (!this.state.halted) recorder.closeBlock(this.location);
    this.flush();
    recorder.state.detail = Detail.Off;
  }

  private divert(number: TracedException, from: number, returnTo: number): void {
    const completed = from !== returnTo;
    this.catchUp(from, +completed);
    if (completed) this.clockExactly(from);
    this.recorder.exception(number, returnTo, this.location, this.recorder.readConditions());
    this.state.location = this.location;
  }

  /** A change of status without a waypoint breaks the trace, so that an I-sync shows it. */
  private followConditions(next: number): void {
    const { recorder } = this;
    const conditions = recorder.readConditions();
    const { status, contextId, vmid } = recorder.encoder.state;
    const same = conditions.status === status && conditions.contextId === contextId && conditions.vmid === vmid;
    if (!same) this.catchUp(this.location, +this.executing);
    if (this.state.halted || conditions.status === status) return recorder.setConditions(conditions);
    recorder.closeBlock(next);
    recorder.resumeAt(next, Reason.TraceOn);
  }

  /** Encodes all that has happened up to the core's being at `location`, the running core's share first. */
  private catchUp(location: number, completed = 0): void {
    this.core.machine.clock.runningCore?.ptm.drain();
    if (!this.executing) this.noticeMove(location);
    this.recorder.catchUp(completed);
  }

  private noticeMove(location: number): void {
    const { recorder, state } = this;
    if (state.halted || location === state.location) return;
    recorder.catchUp();
    recorder.closeBlock(state.location);
    recorder.resumeAt((state.location = location), Reason.TraceOn);
  }

  private clockExactly(at: number): void {
    if (this.instructionDone(at)) this.core.requestAttention();
  }

  private act(outputs: Output, ofInstruction: boolean): void {
    const { encoder, state } = this.recorder;
    const enabled = (outputs & Output.TraceEnable) !== 0;
    if (ofInstruction) state.enabled = enabled;
    state.blockEnabled ||= enabled;
    if (outputs & Output.Timestamp) encoder.state.timestampWanted = true;
    this.recorder.drain();
    if (outputs & Output.Trigger) {
      encoder.trigger();
      encoder.writer.deliver();
    }
    this.signals.request(outputs);
  }
}
