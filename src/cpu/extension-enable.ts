import { Cpacr, Fpexc, Hcptr, Nsacr } from './control-bits.js';
import type { Core } from './core.js';
import { CPACR, FPEXC, HCPTR, NSACR } from './cp15.js';
import { Mode } from './psr.js';

/** What an instruction needs. `Registers` is VMRS and VMSR of all but FPSCR, which work with FPEXC.EN clear. */
// prettier-ignore
export const enum Extension { Registers, Vfp, Simd }

// prettier-ignore
export const enum Availability { Enabled, Undefined, TrappedByTcp, TrappedByTase }

/** CheckAdvSIMDOrVFPEnabled() of DDI 0406. Where the cp10 and cp11 controls differ, those of cp10 count. */
export function availability(core: Core, extension: Extension, mode: Mode, secure: boolean): Availability {
  const { words } = core;
  if (extension !== Extension.Registers && !(words[FPEXC.slot] & Fpexc.EN)) return Availability.Undefined;
  const simd = extension === Extension.Simd;
  const nsacr = secure ? Nsacr.Cp10 : words[NSACR.slot];
  if (!(nsacr & Nsacr.Cp10) || (simd && nsacr & Nsacr.NSASEDIS)) return Availability.Undefined;
  if (mode !== Mode.Hyp) {
    const cpacr = words[CPACR.slot];
    const needed = mode === Mode.User ? Cpacr.Cp10 : Cpacr.Cp10Privileged;
    if ((cpacr & needed) !== needed || (simd && cpacr & Cpacr.ASEDIS)) return Availability.Undefined;
  }
  const traps = secure ? 0 : words[HCPTR.slot];
  if (simd && traps & Hcptr.TASE) return Availability.TrappedByTase;
  return traps & Hcptr.TCP10 ? Availability.TrappedByTcp : Availability.Enabled;
}
