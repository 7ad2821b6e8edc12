import { DebugUnit } from '../debug/debug-unit.js';
import type { Machine } from '../machine/machine.js';
import { Mmu } from '../memory/mmu.js';
import { Pmu } from '../pmu/pmu.js';
import { Ptm } from '../trace/ptm.js';
import { isValidMode, switchBanks } from './banked-registers.js';
import { computeContext } from './compute-context.js';
import { ContextBit } from './context.js';
import { FaultLoopDetector } from './fault-loop.js';
import { readFlags, writeFlags } from './flags.js';
import { takePendingInterrupt } from './interrupts.js';
import type { Line } from './lines.js';
import { itField, itStateOf, Mode, Psr } from './psr.js';
import { State } from './state-layout.js';
import type { Register32, Register64 } from './system-register.js';

export { Line } from './lines.js';

export type Activity = 'running' | 'wfi' | 'wfe' | 'off';

/** Unwinds the interpreter out of an instruction that will not complete. */
export const ABANDONED = Symbol('abandoned');

/** The architectural state of one processor. */
export class Core {
  /** Host address of the state block. */
  readonly base: number;
  /** The state block; see state-layout.ts. R0 to R14 are its first words. */
  readonly words: Int32Array;
  readonly view: DataView;
  readonly state: {
    activity: Activity;
    eventRegister: boolean;
    /** The CP15SDISABLE input, which makes writes to some Secure registers Undefined. */
    cp15SecureDisable: boolean;
    /** Instructions begun in finished slices, whether they completed or took an exception. */
    attempted: number;
    /** Those of them that took an exception instead of completing. */
    faulted: number;
  };
  readonly mmu: Mmu;
  readonly debug: DebugUnit;
  readonly pmu: Pmu;
  readonly ptm: Ptm;
  readonly faultLoop: FaultLoopDetector;
  /** Tells the interpreter that a helper has set the PC and ITSTATE, so that it must not advance them. */
  redirected = false;

  constructor(
    readonly machine: Machine,
    readonly id: number,
  ) {
    const { arena, snapshots } = machine;
    // Low addresses make compiled code shorter.
    this.base = id === 0 ? 0 : arena.allocate(State.Size);
    this.words = new Int32Array(arena.buffer, this.base, State.Size >> 2);
    this.view = new DataView(arena.buffer, this.base, State.Size);
    snapshots.track({ words: this.words });
    this.state = snapshots.track({
      activity: 'running',
      eventRegister: false,
      cp15SecureDisable: false,
      attempted: 0,
      faulted: 0,
    });
    this.mmu = new Mmu(this);
    this.debug = new DebugUnit(this);
    this.pmu = new Pmu(this);
    this.ptm = new Ptm(this);
    this.faultLoop = new FaultLoopDetector(this);
  }

  /** The address of the current instruction. */
  get pc(): number {
    return (this.words[State.Location >> 2] & ~1) >>> 0;
  }

  /** Continues at `address` in the current instruction set, with the current ITSTATE. */
  jump(address: number): void {
    this.words[State.Location >> 2] = this.thumb ? address | 1 : address & ~3;
    this.redirected = true;
  }

  get thumb(): boolean {
    return (this.words[State.Location >> 2] & 1) !== 0;
  }

  get mode(): Mode {
    return this.words[State.Status >> 2] & Psr.M;
  }

  get secure(): boolean {
    return this.hasContext(ContextBit.Secure);
  }

  /** In a Non-secure PL1 or PL0 mode, where the controls of the hypervisor apply. */
  get underHypervisor(): boolean {
    return !this.secure && this.mode !== Mode.Hyp;
  }

  /** Whether CP15 accesses reach the Secure copies of banked registers. */
  get secureBank(): boolean {
    return !this.hasContext(ContextBit.NonSecureBank);
  }

  get cpsr(): number {
    const execution = itField(this.words[State.ItState >> 2]) | (this.thumb ? Psr.T : 0);
    return (readFlags(this.words) | execution | this.words[State.Status >> 2]) >>> 0;
  }

  /**
   * Writes every bit with no check of privilege, and switches register banks. States that the processor does not
   * have cannot be entered: a reserved mode leaves the mode as it is, and in ARM state J and IT are zero.
   */
  set cpsr(value: number) {
    const { words } = this;
    const mode = isValidMode(value & Psr.M) ? value & Psr.M : this.mode;
    const execution = value & Psr.T ? value : 0;
    switchBanks(this, this.mode, mode);
    writeFlags(words, value);
    words[State.ItState >> 2] = itStateOf(execution);
    words[State.Location >> 2] = (words[State.Location >> 2] & ~1) | (value & Psr.T ? 1 : 0);
    words[State.Status >> 2] = (value & (Psr.Q | Psr.GE | Psr.E | Psr.AIF)) | (execution & Psr.J) | mode;
    this.refreshContext();
    this.reconsiderInterrupts();
  }

  /** Completed instructions since power-on. */
  get instructions(): number {
    return this.state.attempted + this.machine.clock.spentInSlice(this) - this.state.faulted;
  }

  /** A register's storage, unsigned. */
  get(register: Register32, secure = this.secureBank): number {
    return this.words[secure ? register.secureSlot : register.slot] >>> 0;
  }

  /** Writes a register's storage, with no mask and no side effect. */
  set(register: Register32, value: number, secure = this.secureBank): void {
    this.words[secure ? register.secureSlot : register.slot] = value;
  }

  get64(register: Register64, secure = this.secureBank): bigint {
    return this.view.getBigUint64((secure ? register.secureSlot : register.slot) * 4, true);
  }

  set64(register: Register64, value: bigint, secure = this.secureBank): void {
    this.view.setBigUint64((secure ? register.secureSlot : register.slot) * 4, value, true);
  }

  hasContext(flag: ContextBit): boolean {
    return (this.words[State.Context >> 2] & flag) !== 0;
  }

  refreshContext(): void {
    this.words[State.Context >> 2] = computeContext(this);
    this.mmu.selectRegime();
    this.ptm.contextChanged();
    this.debug.contextChanged();
    this.pmu.contextChanged();
  }

  setLine(line: Line, asserted: boolean): void {
    const lines = this.words[State.Lines >> 2];
    this.words[State.Lines >> 2] = asserted ? lines | line : lines & ~line;
    if (asserted) this.requestAttention();
  }

  /** To be called after a change to the masks or the routing of interrupts. */
  reconsiderInterrupts(): void {
    if (this.words[State.Lines >> 2] !== 0) this.requestAttention();
  }

  /** Has `service` run before the next instruction. */
  requestAttention(): void {
    this.words[State.Attention >> 2] = 1;
  }

  /**
   * Handles what is due between two instructions: debug requests, waking up, and interrupts.
   * Returns whether the core can execute; if not, it keeps asking for attention.
   */
  service(interruptsAllowed: boolean): boolean {
    this.pmu.service();
    this.words[State.Attention >> 2] = 0;
    if (this.debug.service() && takePendingInterrupt(this, interruptsAllowed)) return true;
    this.requestAttention();
    return false;
  }

  /** Leaves the current instruction after it has taken an exception, so that it uses time but does not count. */
  abandon(): never {
    throw ABANDONED;
  }
}
