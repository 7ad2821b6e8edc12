import { takeAsynchronousAbort } from './aborts.js';
import { Hcr, Scr } from './control-bits.js';
import type { Core } from './core.js';
import { HCR, SCR } from './cp15.js';
import { enterException, Vector } from './exception-entry.js';
import { Line } from './lines.js';
import { Mode, Psr } from './psr.js';
import { State } from './state-layout.js';

/** An asynchronous exception and the bits that route and mask it (DDI 0406 B1.8). */
interface Source {
  readonly name: string;
  readonly line: Line;
  readonly virtualLines: Line;
  readonly mode: Mode;
  readonly vector: Vector;
  readonly mask: Psr;
  readonly toMonitor: Scr;
  readonly toHyp: Hcr;
  /** The SCR bit without which Non-secure state cannot mask it while it goes to Monitor mode; IRQ has none. */
  readonly maskPermit: number;
}

/** In order of priority. */
// prettier-ignore
const SOURCES: readonly Source[] = [
  { name: 'abort', line: Line.Abort, virtualLines: Line.VirtualAbort, mode: Mode.Abort, vector: Vector.DataAbort,
    mask: Psr.A, toMonitor: Scr.EA, toHyp: Hcr.AMO, maskPermit: Scr.AW },
  { name: 'FIQ', line: Line.Fiq, virtualLines: Line.AnyVirtualFiq, mode: Mode.Fiq, vector: Vector.Fiq,
    mask: Psr.F, toMonitor: Scr.FIQ, toHyp: Hcr.FMO, maskPermit: Scr.FW },
  { name: 'IRQ', line: Line.Irq, virtualLines: Line.AnyVirtualIrq, mode: Mode.Irq, vector: Vector.Irq,
    mask: Psr.I, toMonitor: Scr.IRQ, toHyp: Hcr.IMO, maskPermit: 0 },
];

function isOverridden(core: Core, source: Source): boolean {
  return !core.secure && (core.words[HCR.slot] & source.toHyp) !== 0;
}

function targetOf(core: Core, source: Source): Mode {
  if (core.words[SCR.slot] & source.toMonitor) return Mode.Monitor;
  return core.mode === Mode.Hyp || isOverridden(core, source) ? Mode.Hyp : source.mode;
}

/** Whether the CPSR's mask bit holds off the physical exception. */
function isMaskable(core: Core, source: Source): boolean {
  if (core.secure) return true;
  const scr = core.words[SCR.slot];
  if (!(scr & source.toMonitor)) return core.mode === Mode.Hyp || !isOverridden(core, source);
  return (scr & source.maskPermit) === source.maskPermit && !isOverridden(core, source);
}

/** The asserted lines that signal an exception in the current mode; virtual ones reach only a guest. */
function signalledLines(core: Core, heedMasks: boolean): number {
  const lines = core.words[State.Lines >> 2];
  if (lines === 0) return 0;
  const masks = heedMasks ? core.words[State.Status >> 2] : 0;
  let signalled = 0;
  for (const source of SOURCES) {
    const masked = (masks & source.mask) !== 0;
    if (lines & source.line && !(masked && isMaskable(core, source))) signalled |= source.line;
    if (lines & source.virtualLines && !masked && core.mode !== Mode.Hyp && isOverridden(core, source)) {
      signalled |= source.virtualLines;
    }
  }
  return signalled;
}

/** Whether an interrupt would end the wait at once. Masks hold off the end of WFE, but not of WFI. */
export function hasWakeUpEvent(core: Core, wait: 'wfi' | 'wfe'): boolean {
  return signalledLines(core, wait === 'wfe') !== 0;
}

function take(core: Core, source: Source, virtual: boolean): void {
  const target = virtual ? source.mode : targetOf(core, source);
  if (source.line !== Line.Abort) return enterException(core, target, source.vector, core.pc, core.cpsr, source.name);
  core.setLine(virtual ? Line.VirtualAbort : Line.Abort, false);
  if (virtual) core.words[HCR.slot] &= ~Hcr.VA;
  takeAsynchronousAbort(core, target);
}

/** Ends a wait and takes an interrupt, where one is due. Returns false if the core still waits or is off. */
export function takePendingInterrupt(core: Core, allowed: boolean): boolean {
  const { state } = core;
  if (state.activity !== 'running') {
    if (state.activity === 'off') return false;
    if (!hasWakeUpEvent(core, state.activity) && !(state.activity === 'wfe' && state.eventRegister)) return false;
    state.activity = 'running';
  }
  const due = signalledLines(core, true);
  if (due === 0) return true;
  // DBGDSCR.INTdis holds back IRQs and FIQs, but not aborts.
  const takeable = !allowed ? 0 : core.debug.interruptsDisabled ? due & (Line.Abort | Line.VirtualAbort) : due;
  const virtual = (takeable & Line.Physical) === 0;
  for (const source of SOURCES) {
    if (!(takeable & (virtual ? source.virtualLines : source.line))) continue;
    take(core, source, virtual);
    return true;
  }
  core.requestAttention();
  return true;
}

/** Sets the event register of one core, and ends its WFE. */
export function sendEvent({ state }: Core): void {
  state.eventRegister = true;
  if (state.activity === 'wfe') state.activity = 'running';
}
