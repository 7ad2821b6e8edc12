import { isValidMode } from './banked-registers.js';
import type { Core } from './core.js';
import { Mode, Psr } from './psr.js';

type Writer = 'instruction' | 'return' | 'debugger';

/** The mode changes that CPSRWriteByInstr() of DDI 0406 B1.3.3 defines, and those that Debug state adds. */
function mayEnter(core: Core, mode: Mode, writer: Writer): boolean {
  if (!isValidMode(mode)) return false;
  if (mode === Mode.Monitor) return core.secure || (writer === 'debugger' && core.debug.secureDebugPermitted);
  if (writer === 'debugger') return mode !== Mode.Hyp || !core.secureBank;
  if (core.mode === Mode.Hyp) return mode === Mode.Hyp || writer === 'return';
  return mode !== Mode.Hyp || (writer === 'return' && core.mode === Mode.Monitor && !core.secureBank);
}

/** Any other change of mode is UNPREDICTABLE; here the mode stays, and the other bits are written. */
function write(core: Core, value: number, writer: Writer): void {
  const mode = mayEnter(core, value & Psr.M, writer) ? value & Psr.M : core.mode;
  // Hyp mode has no ThumbEE state.
  core.cpsr = (value & ~(mode === Mode.Hyp ? Psr.M | Psr.J : Psr.M)) | mode;
}

/** MSR, CPS and SETEND: replaces the bits of `mask`, which the caller has cut down to those it may write. */
export function writeCpsr(core: Core, value: number, mask: number): void {
  write(core, (core.cpsr & ~mask) | (value & mask), core.debug.halted ? 'debugger' : 'instruction');
}

export function returnFromException(core: Core, address: number, psr: number): void {
  write(core, psr, 'return');
  core.jump(address);
  core.pmu.exceptionReturned();
  core.state.eventRegister = true;
}
