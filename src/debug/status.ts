import type { Core } from '../cpu/core.js';
import { type DccMode, Dscr, type Moe } from './layout.js';
import { DBGDSCR } from './rows/control.js';

const MODES = Dscr.HDBGen | Dscr.MDBGen;
const CONTROLS = Dscr.ExtDCCmode | MODES | Dscr.ITRen | Dscr.UDCCdis | Dscr.INTdis | Dscr.DBGack;
/** A debugger writes stale status back, so on the APB these are writable only under the OS Lock. */
const SYNDROME = Dscr.MOE | Dscr.FS;
/** Writable under the OS Lock, so that they can be restored. */
const SAVED = SYNDROME | Dscr.Sticky | Dscr.RXfull | Dscr.TXfull | Dscr.RXfull_l | Dscr.TXfull_l;

/** DBGDSCR (DDI 0406 C11.11.20). */
export class Status {
  /** The core's count of instructions when PipeAdv was last cleared. */
  private readonly state: { clearedAt: number };

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ clearedAt: 0 });
  }

  /** Whether any of `flags` is set in the storage. */
  has(flags: Dscr): boolean {
    return (this.core.get(DBGDSCR) & flags) !== 0;
  }

  update(flags: Dscr, set: boolean): void {
    this.replace(flags, set ? flags : 0);
  }

  get dccMode(): DccMode {
    return (this.core.get(DBGDSCR) & Dscr.ExtDCCmode) >> Dscr.ExtDCCmodeShift;
  }

  get methodOfEntry(): Moe {
    return (this.core.get(DBGDSCR) & Dscr.MOE) >> Dscr.MOEShift;
  }

  set methodOfEntry(method: Moe) {
    this.replace(Dscr.MOE, method << Dscr.MOEShift);
  }

  get value(): number {
    const { core } = this;
    const { authentication, halted, power } = core.debug;
    let value = core.get(DBGDSCR) | Dscr.RESTARTED;
    if (!authentication.invasive && !power.osLocked) value &= ~MODES;
    if (halted) value |= Dscr.HALTED | Dscr.ADAdiscard;
    if (!core.secure) value |= Dscr.NS;
    if (!authentication.secureInvasive) value |= Dscr.SPIDdis;
    if (!authentication.secureNonInvasive) value |= Dscr.SPNIDdis;
    if (core.instructions !== this.state.clearedAt) value |= Dscr.PipeAdv;
    return value >>> 0;
  }

  /** A read on the APB copies the flags of the DCC to their latches. An instruction in DBGITR never takes time. */
  latchAndRead(): number {
    if (!this.core.debug.power.osLocked) {
      this.update(Dscr.RXfull_l, this.has(Dscr.RXfull));
      this.update(Dscr.TXfull_l, this.has(Dscr.TXfull));
      this.update(Dscr.InstrCompl_l, true);
    }
    return this.value;
  }

  write(value: number, from: 'cp14' | 'apb'): void {
    const { debug } = this.core;
    this.replace(CONTROLS | (debug.power.osLocked ? SAVED : from === 'cp14' ? SYNDROME : 0), value);
    debug.conditionsChanged();
  }

  clearPipelineAdvance(): void {
    this.update(Dscr.PipeAdv, false);
    this.state.clearedAt = this.core.instructions;
  }

  private replace(mask: number, value: number): void {
    this.core.set(DBGDSCR, (this.core.get(DBGDSCR) & ~mask) | (value & mask));
  }
}
