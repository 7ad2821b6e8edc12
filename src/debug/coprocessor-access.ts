import { Hdcr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HDCR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import type { Verdict } from '../cpu/system-register.js';
import { Dscr } from './layout.js';

/** `baseline`: ID, status and the DCC. `rom`: DBGDRAR and DBGDSAR. `os`: the OS locks and DBGPRCR. */
export type CoprocessorClass = 'baseline' | 'rom' | 'os' | 'extended';

const TRAPS: Record<CoprocessorClass, Hdcr> = {
  baseline: Hdcr.TDA,
  extended: Hdcr.TDA,
  rom: Hdcr.TDRA,
  os: Hdcr.TDOSA,
};

/** The rules for a CP14 access that has the privilege (DDI 0406 C6.7, B1.14.15). */
export function checkCoprocessor(core: Core, kind: CoprocessorClass): Verdict {
  const { debug } = core;
  // A debugger moves every register through the DCC, so a hypervisor must not be able to trap that.
  if (debug.halted && kind === 'baseline') return 'allow';
  if (!debug.halted) {
    if (core.mode === Mode.User && debug.status.has(Dscr.UDCCdis)) return 'undefined';
    // Under the OS Lock the registers can be saved and restored whatever the debugger says.
    if (kind === 'extended' && !debug.authentication.signals.DBGSWENABLE && !debug.power.osLocked) return 'undefined';
  }
  // HDCR.TDE requires the three trap bits to be set, so it counts as each of them.
  const trapped = core.underHypervisor && core.get(HDCR) & (TRAPS[kind] | Hdcr.TDE);
  return trapped ? 'trap-to-hyp' : 'allow';
}
