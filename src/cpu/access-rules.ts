import { bit } from '../bits.js';
import { type Context, ContextBit } from './context.js';
import { Hcr, Hstr } from './control-bits.js';
import type { Core } from './core.js';
import { HCR, HSTR } from './cp15.js';
import { takeHypTrap, takeUndefined } from './exceptions.js';
import { Mode } from './psr.js';
import type { Encoding32, Encoding64, SystemRegister } from './system-register.js';

/** What can be known of an instruction's access to a system register when it is translated. */
export interface RegisterAccess {
  /** Absent if no register has the encoding, or the mode lacks the privilege. */
  readonly row: SystemRegister | undefined;
  readonly write: boolean;
  /** The bits of HCR and of HSTR that trap it; none outside Non-secure PL1 and PL0. */
  readonly hcrTraps: number;
  readonly hstrTraps: number;
  /** CP15SDISABLE applies. */
  readonly lockable: boolean;
  /** The HSR of a trap. */
  readonly syndrome: number;
}

/** By CRn, a bit for each CRm that HCR.TIDCP traps: the ranges kept for lockdown, DMA and TCM (DDI 0406 B1.14). */
const IMPLEMENTATION_DEFINED: Readonly<Record<number, number>> = { 9: 0x01e7, 10: 0x0113, 11: 0x81ff };

/** In Debug state User mode has the rights of PL1, since a debugger could change the mode anyway. */
function isPrivileged(context: Context): boolean {
  return context.mode !== Mode.User || context.has(ContextBit.DebugState);
}

function hasPrivilege(context: Context, row: SystemRegister, write: boolean): boolean {
  switch (row.access?.[+write] ?? 'kernel') {
    case 'user':
      return true;
    case 'kernel':
      return isPrivileged(context);
    case 'secure':
      return isPrivileged(context) && context.has(ContextBit.Secure);
    case 'hyp':
      return context.mode === Mode.Hyp || (context.mode === Mode.Monitor && context.has(ContextBit.NonSecureBank));
    case 'never':
      return false;
  }
}

/** `encoding` is absent for the VFP registers. */
export function describeAccess(
  context: Context,
  found: SystemRegister | undefined,
  write: boolean,
  syndrome: number,
  encoding?: Encoding32 | Encoding64,
): RegisterAccess {
  const row = found && hasPrivilege(context, found, write) ? found : undefined;
  let hcrTraps = 0;
  let hstrTraps = 0;
  // From PL1 the traps by encoding also catch what would be Undefined.
  if (context.has(ContextBit.HypTraps) && (row || isPrivileged(context))) {
    hcrTraps = row?.trappedBy?.[+write] ?? 0;
    if (encoding?.[0] === 15) hstrTraps = (1 << encoding[2]) & Hstr.Primary;
    if (encoding?.[0] === 15 && encoding.length === 5 && bit(IMPLEMENTATION_DEFINED[encoding[2]] ?? 0, encoding[3])) {
      hcrTraps |= Hcr.TIDCP;
    }
  }
  const secureCopy = row?.banked ? !context.has(ContextBit.NonSecureBank) : context.has(ContextBit.Secure);
  return { row, write, hcrTraps, hstrTraps, lockable: write && secureCopy && row?.lockable === true, syndrome };
}

/** Takes the exception of an access that is not allowed now; otherwise returns. */
export function checkAccess(core: Core, { row, write, hcrTraps, hstrTraps, lockable, syndrome }: RegisterAccess): void {
  const verdict = row?.check?.(core, write) ?? 'allow';
  if (verdict === 'undefined' && core.mode === Mode.User) takeUndefined(core);
  if (core.words[HCR.slot] & hcrTraps || core.words[HSTR.slot] & hstrTraps) takeHypTrap(core, syndrome);
  if (!row || verdict === 'undefined' || (lockable && core.state.cp15SecureDisable)) takeUndefined(core);
  if (verdict === 'trap-to-hyp') takeHypTrap(core, syndrome);
}
