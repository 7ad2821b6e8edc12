import { writeElrHyp, writeSpsr } from './banked-registers.js';
import { HIGH_VECTORS, Scr, Sctlr } from './control-bits.js';
import type { Core } from './core.js';
import { HSCTLR, HVBAR, MVBAR, SCR, SCTLR, VBAR } from './cp15.js';
import { Mode, Psr } from './psr.js';

/** Offsets in a vector table (DDI 0406 B1.8.1). */
export const enum Vector {
  Undefined = 0x04,
  /** SVC, and SMC or HVC in the Monitor and Hyp tables. */
  Call = 0x08,
  PrefetchAbort = 0x0c,
  DataAbort = 0x10,
  HypTrap = 0x14,
  Irq = 0x18,
  Fiq = 0x1c,
}

const LR = 14;

/** What the link register holds beyond the preferred return address (DDI 0406 table B1-7). */
function linkOffset(vector: Vector, psr: number): number {
  if (vector === Vector.Call) return 0;
  if (vector === Vector.Undefined) return psr & Psr.T ? 2 : 4;
  return vector === Vector.DataAbort ? 8 : 4;
}

function masksOnEntry(core: Core, mode: Mode): number {
  switch (mode) {
    case Mode.Supervisor:
    case Mode.Undefined:
      return Psr.I;
    case Mode.Abort:
    case Mode.Irq:
      return Psr.A | Psr.I;
    case Mode.Hyp: {
      // The hypervisor cannot hold off what goes to the monitor.
      const scr = core.words[SCR.slot];
      return (scr & Scr.EA ? 0 : Psr.A) | (scr & Scr.IRQ ? 0 : Psr.I) | (scr & Scr.FIQ ? 0 : Psr.F);
    }
    default:
      return Psr.AIF;
  }
}

function vectorBase(core: Core, mode: Mode, sctlr: number): number {
  if (mode === Mode.Hyp) return core.words[HVBAR.slot];
  if (mode === Mode.Monitor) return core.words[MVBAR.slot];
  return sctlr & Sctlr.V ? HIGH_VECTORS : core.get(VBAR);
}

/** The vector of a synchronous exception or an abort in Hyp mode: those from lower modes all share one. */
export function hypVector(core: Core, vector: Vector): Vector {
  return core.mode === Mode.Hyp ? vector : Vector.HypTrap;
}

/**
 * The part of DDI 0406 B1.9 that all exceptions share. `psr` goes to the SPSR, and `returnAddress` is the preferred
 * return address. `cause` and `address` describe the exception, should the core turn out to have no vectors.
 */
export function enterException(
  core: Core,
  mode: Mode,
  vector: Vector,
  returnAddress: number,
  psr: number,
  cause: string,
  address?: number,
): void {
  const { words, pc } = core;
  core.pmu.exceptionTaken();
  if (core.mode === Mode.Monitor && words[SCR.slot] & Scr.NS) {
    words[SCR.slot] &= ~Scr.NS;
    core.mmu.configurationChanged();
  }
  const secure = core.secure || mode === Mode.Monitor;
  const sctlr = words[mode === Mode.Hyp ? HSCTLR.slot : secure ? SCTLR.secureSlot : SCTLR.slot];
  const state = (sctlr & Sctlr.TE ? Psr.T : 0) | (sctlr & Sctlr.EE ? Psr.E : 0);
  core.cpsr = (psr & (Psr.NZCV | Psr.Q | Psr.GE | Psr.AIF)) | masksOnEntry(core, mode) | state | mode;
  writeSpsr(core, mode, psr);
  if (mode === Mode.Hyp) writeElrHyp(core, returnAddress);
  else words[LR] = returnAddress + linkOffset(vector, psr);
  core.jump(vectorBase(core, mode, sctlr) + vector);
  const thumb = psr & Psr.T ? 1 : 0;
  core.ptm.exceptionTaken(vector, pc | thumb, returnAddress | thumb, address !== undefined);
  core.pmu.redirected();
  core.faultLoop.exceptionTaken(cause, pc, address);
}
