import { takeDebugException } from '../cpu/aborts.js';
import type { Core } from '../cpu/core.js';
import { takeUndefined } from '../cpu/exceptions.js';
import type { Register32, ResetDomain, Verdict } from '../cpu/system-register.js';
import { Access } from '../memory/access.js';
import { Authentication } from './authentication.js';
import { Comparators, type WatchpointHit } from './comparators.js';
import { checkCoprocessor, type CoprocessorClass } from './coprocessor-access.js';
import { CrossTrigger } from './cross-trigger.js';
import { Dcc } from './dcc.js';
import { Drcr, Dscr, Moe, TriggerIn, TriggerOut } from './layout.js';
import { Power } from './power.js';
import { Sampler } from './sampler.js';
import { Status } from './status.js';
import { Wiring } from './wiring.js';

/** One core's debug logic: what it does about debug events, and Debug state (DDI 0406 C3 to C5). */
export class DebugUnit {
  readonly authentication: Authentication;
  readonly status: Status;
  readonly power: Power;
  readonly comparators: Comparators;
  readonly dcc: Dcc;
  readonly sampler: Sampler;
  readonly cti: CrossTrigger;
  readonly wiring: Wiring;
  /** Told about every write to a breakpoint or watchpoint register. */
  onComparatorWrite: ((register: Register32) => void) | undefined;
  private readonly state: {
    halted: boolean;
    /** A halting event that waits until it is permitted. */
    pendingHalt: Moe | undefined;
    pendingRestart: boolean;
    lastWatchpoint: WatchpointHit;
  };
  private executing = false;
  /** A restart that the core's own halt triggers has to wait, or the two could chase each other without end. */
  private entering = false;

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({
      halted: false,
      pendingHalt: undefined,
      pendingRestart: false,
      lastWatchpoint: { index: 0, address: 0 },
    });
    this.authentication = new Authentication(core);
    this.status = new Status(core);
    this.power = new Power(core);
    this.comparators = new Comparators(core);
    this.dcc = new Dcc(core, this.status);
    this.sampler = new Sampler(core);
    this.cti = new CrossTrigger(core);
    this.wiring = new Wiring(core);
    this.cti.onOutput(TriggerOut.EDBGRQ, (high) => high && this.attend());
    this.cti.onOutput(TriggerOut.DBGRESTART, (high) => high && !this.wiring.integrating && this.requestRestart());
    this.cti.onOutput(TriggerOut.CTIIRQ, () => this.wiring.drive());
  }

  get halted(): boolean {
    return this.state.halted;
  }

  get lastWatchpoint(): WatchpointHit {
    return this.state.lastWatchpoint;
  }

  get corePowered(): boolean {
    return this.power.powered;
  }

  get secureDebugPermitted(): boolean {
    return this.authentication.secureInvasive;
  }

  /** Whether the core is in the middle of an instruction, of its program or from DBGITR. */
  get inInstruction(): boolean {
    return this.executing || this.core.machine.clock.runningCore === this.core;
  }

  /** The debug-mode in force. There is none while invasive debug is disabled or a lock is set. */
  get debugMode(): 'none' | 'monitor' | 'halting' {
    const { status, power } = this;
    if (!this.authentication.invasive || power.osLocked || power.doubleLocked) return 'none';
    return status.has(Dscr.HDBGen) ? 'halting' : status.has(Dscr.MDBGen) ? 'monitor' : 'none';
  }

  /** What a breakpoint, watchpoint or vector catch does in the current state (DDI 0406 table C3-1). */
  get response(): 'ignore' | 'exception' | 'halt' {
    const mode = this.halted ? 'none' : this.debugMode;
    if (mode === 'halting' && this.authentication.haltingPermitted) return 'halt';
    return mode === 'monitor' && this.authentication.exceptionsPermitted ? 'exception' : 'ignore';
  }

  /** DBGDSCR.INTdis, which counts only in a debug-mode. */
  get interruptsDisabled(): boolean {
    return this.status.has(Dscr.INTdis) && this.debugMode !== 'none';
  }

  /** Takes what is due between two instructions. Returns whether the core may go on. */
  service(): boolean {
    const { state, power } = this;
    power.takeResetRequest();
    if (state.pendingRestart) this.leaveDebugState();
    if (power.inReset) return false;
    const method = this.dueHalt();
    if (method !== undefined) {
      this.core.machine.stop({ kind: 'debug-state', core: this.core });
      this.enterDebugState(method);
    }
    return !state.halted;
  }

  /** Follows the reset of the registers in `domains`. */
  reset(domains: readonly ResetDomain[]): void {
    const { core, state } = this;
    if (domains.includes('core') && state.halted) {
      state.halted = state.pendingRestart = false;
      core.refreshContext();
    }
    if (domains.includes('core-power')) this.status.clearPipelineAdvance();
    if (domains.includes('debug')) {
      state.pendingHalt = undefined;
      this.cti.reset();
    }
    this.power.reset(domains);
    this.comparators.rearm();
    this.dcc.refill();
    this.wiring.drive();
    core.requestAttention();
  }

  /** Follows a change of a lock, a signal or DBGDSCR. */
  conditionsChanged(): void {
    this.comparators.rearm();
    this.wiring.drive();
    this.cti.propagate();
    this.attend();
  }

  /** Follows a change of mode, security state or CP15 register. */
  contextChanged(): void {
    this.comparators.contextChanged();
    if (this.dueHalt() !== undefined) this.core.requestAttention();
  }

  checkCoprocessor(kind: CoprocessorClass): Verdict {
    return checkCoprocessor(this.core, kind);
  }

  /** Leaves the current instruction if a breakpoint or a vector catch matches it. */
  checkInstruction(_size: number): void {
    const { response } = this;
    const method = response === 'ignore' ? undefined : this.comparators.matchInstruction(response === 'halt');
    if (method !== undefined) this.raise(method, 'prefetch', this.core.pc);
  }

  /** Leaves the current instruction, before it has moved any data, if a watchpoint matches the access. */
  checkAccess(address: number, bytes: number, access: Access): void {
    const hit = this.response === 'ignore' ? undefined : this.comparators.matchAccess(address >>> 0, bytes, access);
    if (!hit) return;
    this.state.lastWatchpoint = hit;
    this.raise(Moe.Watchpoint, 'data', hit.address, (access & Access.Write) !== 0);
  }

  /** BKPT is never ignored: where it cannot halt, it is a Prefetch Abort. */
  breakpointInstruction(): never {
    if (this.halted) takeUndefined(this.core);
    return this.raise(Moe.BkptInstruction, 'prefetch', this.core.pc);
  }

  /** `toHyp`: the abort's syndrome is in the HSR. */
  exceptionInDebugState(kind: 'undefined' | 'abort', toHyp = false): void {
    this.status.update(kind === 'abort' ? Dscr.SDABORT_l : Dscr.UND_l, true);
    if (kind === 'abort') this.status.update(Dscr.FS, toHyp);
  }

  /** A write of DBGDRCR. */
  runControl(value: number): void {
    const wasHalted = this.halted;
    if (value & Drcr.CSPA) this.status.clearPipelineAdvance();
    if (value & Drcr.CSE) this.status.update(Dscr.Sticky, false);
    if (value & Drcr.RRQ) this.requestRestart();
    if (value & Drcr.HRQ && !wasHalted) this.requestHalt(Moe.HaltRequest);
  }

  requestHalt(method: Moe): void {
    if (this.halted || !this.authentication.invasive) return;
    this.state.pendingHalt ??= method;
    this.attend();
  }

  requestRestart(): void {
    if (!this.halted) return;
    this.state.pendingRestart = true;
    this.attend();
  }

  /** Runs an instruction from DBGITR. That ends a wait in WFI or WFE, which a mere halt leaves alone. */
  execute(word: number): void {
    const { core } = this;
    if (core.state.activity !== 'off') core.state.activity = 'running';
    this.executing = true;
    try {
      if (core.machine.engine.executeInDebugState(core, word)) this.status.update(Dscr.PipeAdv, true);
    } finally {
      this.executing = false;
    }
    this.attend();
  }

  /** Acts on requests at once, or else as soon as the current instruction has finished. */
  private attend(): void {
    this.core.requestAttention();
    if (!this.inInstruction && !this.entering) this.service();
  }

  private dueHalt(): Moe | undefined {
    const { state, power } = this;
    const method = state.pendingHalt ?? (this.wiring.externalRequest ? Moe.ExternalRequest : undefined);
    if (method === undefined || state.halted) return undefined;
    return this.authentication.haltingPermitted && power.powered && !power.doubleLocked ? method : undefined;
  }

  private raise(method: Moe, abort: 'prefetch' | 'data', address: number, write?: boolean): never {
    const { core } = this;
    if (this.response !== 'halt') {
      this.status.methodOfEntry = method;
      return takeDebugException(core, abort, address, write);
    }
    // This core's stop event comes before those of the cores that its trigger halts.
    try {
      return core.machine.stopBeforeInstruction({ kind: 'debug-state', core });
    } finally {
      this.enterDebugState(method);
    }
  }

  private enterDebugState(method: Moe): void {
    this.state.halted = true;
    this.state.pendingHalt = undefined;
    this.status.methodOfEntry = method;
    this.core.refreshContext();
    this.core.requestAttention();
    this.entering = true;
    this.cti.pulseInput(TriggerIn.DBGTRIGGER);
    this.entering = false;
  }

  private leaveDebugState(): void {
    this.state.halted = this.state.pendingRestart = false;
    // A debugger that has changed CPSR.T may have left the PC unaligned.
    this.core.jump(this.core.pc);
    this.core.refreshContext();
    this.comparators.rearm();
    this.dcc.refill();
  }
}
