import type { Core } from '../cpu/core.js';
import { resetCore } from '../cpu/reset.js';
import type { ResetDomain } from '../cpu/system-register.js';
import { Eacr, Ecr, Moe, Osdlr, Oslsr, Prcr, Prsr } from './layout.js';
import { DBGECR } from './rows/control.js';
import { DBGEACR, DBGOSDLR, DBGOSLSR, DBGPRCR, DBGPRSR } from './rows/power.js';

/** The locks, power-down and reset control of one core (DDI 0406 C7). */
export class Power {
  private readonly state: { resetRequested: boolean; heldByDebugger: boolean; heldByPin: boolean };

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ resetRequested: false, heldByDebugger: false, heldByPin: false });
  }

  /** While the debugger asks for power, the power controller only pretends to turn a core off. */
  get powered(): boolean {
    if (this.core.ptm.requestsPower) return true;
    return this.core.state.activity !== 'off' || (this.core.get(DBGPRCR) & (Prcr.CORENPDRQ | Prcr.COREPURQ)) !== 0;
  }

  get inReset(): boolean {
    return this.state.heldByDebugger || this.state.heldByPin;
  }

  get osLocked(): boolean {
    return (this.core.get(DBGOSLSR) & Oslsr.OSLK) !== 0;
  }

  get doubleLocked(): boolean {
    const { core } = this;
    return (core.get(DBGOSDLR) & Osdlr.DLK) !== 0 && !(core.get(DBGPRCR) & Prcr.CORENPDRQ) && !core.debug.halted;
  }

  /** Whether the APB reaches the registers in the core power domain. */
  get reachable(): boolean {
    if (this.powered && !this.doubleLocked) return true;
    return (this.core.get(DBGEACR) & Eacr.PowerDownOverride) !== 0 && this.core.debug.authentication.invasive;
  }

  setOsLock(locked: boolean): void {
    const { core } = this;
    const caught = this.osLocked && !locked && core.get(DBGECR) & Ecr.OUCE;
    core.set(DBGOSLSR, Oslsr.Model | (locked ? Oslsr.OSLK : 0));
    core.debug.conditionsChanged();
    if (caught) core.debug.requestHalt(Moe.OsUnlockCatch);
  }

  /** DBGPRSR. The bits that are UNKNOWN without power read as zero. */
  get status(): number {
    if (!this.powered) return Prsr.SPD;
    let value = this.core.get(DBGPRSR) | Prsr.PU;
    if (this.inReset) value |= Prsr.R | Prsr.SR;
    if (this.core.debug.halted) value |= Prsr.HALTED;
    if (this.osLocked) value |= Prsr.OSLK;
    if (this.doubleLocked) value |= Prsr.DLK;
    return value;
  }

  readStatus(): number {
    const { status } = this;
    if (this.powered && !this.doubleLocked) this.core.set(DBGPRSR, this.inReset ? Prsr.SR : 0);
    return status;
  }

  /** DBGPRCR (DDI 0438 10.4.13). */
  writeControl(value: number, from: 'cp14' | 'apb'): void {
    const { core, powered, state } = this;
    const reachesCore = from === 'cp14' || (powered && !this.doubleLocked);
    const writable = (reachesCore ? Prcr.CORENPDRQ : 0) | (from === 'apb' ? Prcr.HCWR | Prcr.COREPURQ : 0);
    core.set(DBGPRCR, (core.get(DBGPRCR) & ~writable) | (value & writable));
    if (!powered && this.powered) {
      resetCore(core, ['core', 'core-power']);
      core.state.activity = 'off';
    }
    if (!(core.get(DBGPRCR) & Prcr.HCWR)) state.heldByDebugger = false;
    // A reset enters Secure state, so only those who may debug that state can ask for one.
    const mayReset = reachesCore && core.state.activity !== 'off' && core.debug.authentication.secureInvasive;
    if (value & Prcr.CWRR && mayReset) state.resetRequested = true;
    core.debug.conditionsChanged();
  }

  /** Keeps the core from running after a reset, as a probe's nSRST line does. */
  holdInReset(held: boolean): void {
    this.state.heldByPin = held;
    this.core.requestAttention();
    this.core.debug.conditionsChanged();
  }

  /** Between two instructions: carries out DBGPRCR.CWRR. */
  takeResetRequest(): void {
    if (this.state.resetRequested) resetCore(this.core, ['core']);
  }

  reset(domains: readonly ResetDomain[]): void {
    const { core, state } = this;
    const control = core.get(DBGPRCR);
    if (domains.includes('core-power')) {
      core.set(DBGPRSR, core.get(DBGPRSR) | Prsr.SPD);
      core.set(DBGPRCR, control & Prcr.COREPURQ ? control | Prcr.CORENPDRQ : control & ~Prcr.CORENPDRQ);
    }
    if (domains.includes('core')) {
      core.set(DBGPRSR, core.get(DBGPRSR) | Prsr.SR);
      state.resetRequested = false;
      state.heldByDebugger = core.debug.authentication.secureInvasive;
    }
    if (!(control & Prcr.HCWR)) state.heldByDebugger = false;
  }
}
