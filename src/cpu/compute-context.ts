import { Fpscr } from '../float/fpscr.js';
import { ContextBit } from './context.js';
import { Hcr, Scr, Sctlr } from './control-bits.js';
import type { Core } from './core.js';
import { HCR, HSCTLR, HSTR, SCR, SCTLR } from './cp15.js';
import { Availability, availability, Extension } from './extension-enable.js';
import { Mode, Psr } from './psr.js';
import { State } from './state-layout.js';

/** The `ContextBit`s that follow from the core's registers. */
export function computeContext(core: Core): number {
  const { words } = core;
  const status = words[State.Status >> 2];
  const mode: Mode = status & Psr.M;
  // Only a debugger can put the core in Hyp mode with SCR.NS clear; it is Non-secure all the same.
  const nonSecureBank = (words[SCR.slot] & Scr.NS) !== 0 || mode === Mode.Hyp;
  const secure = !nonSecureBank || mode === Mode.Monitor;
  const sctlr = words[mode === Mode.Hyp ? HSCTLR.slot : secure ? SCTLR.secureSlot : SCTLR.slot];
  let context: number = mode;
  if (secure) context |= ContextBit.Secure;
  else if (mode !== Mode.Hyp && (words[HCR.slot] & Hcr.RegisterTraps) | words[HSTR.slot])
    context |= ContextBit.HypTraps;
  if (nonSecureBank) context |= ContextBit.NonSecureBank;
  if (status & Psr.J) context |= ContextBit.ThumbEE;
  if (status & Psr.E) context |= ContextBit.BigEndian;
  if (sctlr & Sctlr.A || core.mmu.checksAlignment) context |= ContextBit.CheckAlignment;
  if (availability(core, Extension.Vfp, mode, secure) === Availability.Enabled) {
    context |= ContextBit.VfpEnabled;
    if (availability(core, Extension.Simd, mode, secure) === Availability.Enabled) context |= ContextBit.SimdEnabled;
  }
  if (words[State.Fpscr >> 2] & (Fpscr.Len | Fpscr.Stride)) context |= ContextBit.ShortVectors;
  if (core.debug.halted) context |= ContextBit.DebugState;
  context |= core.ptm.contextBits;
  return context | core.pmu.instrumentation;
}
