import { bit, bits } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { Access } from '../memory/access.js';
import { Bcr, BreakpointType, FIRST_CONTEXT_BREAKPOINT, Wcr } from './layout.js';
import { DBGBCR, DBGBVR, DBGBXVR, DBGWCR, DBGWVR } from './rows/comparators.js';

/** DBGBCR.SSC and DBGWCR.SSC. */
export const enum SecurityControl {
  Both,
  NonSecure,
  Secure,
  HypOnly,
}

/** DBGBCR.PMC and DBGWCR.PAC. */
export const enum PrivilegeControl {
  /** For a breakpoint without HMC: User, System and Supervisor modes. */
  Legacy = 0,
  Pl1 = 1,
  Pl0 = 2,
}

/** The fields that both kinds of control register have, in the same places. */
export interface Conditions {
  readonly index: number;
  readonly enabled: boolean;
  readonly security: SecurityControl;
  readonly hyp: boolean;
  readonly privilege: PrivilegeControl;
  /** The breakpoint that holds the context, if there is a link to one. */
  readonly link: number | undefined;
}

export interface BreakpointSetting extends Conditions {
  /** `context` stops by itself; `linked-context` only serves the comparators that link to it. */
  readonly kind: 'match' | 'mismatch' | 'context' | 'linked-context' | 'reserved';
  readonly address: number;
  /** The halfwords at which a matching instruction begins. */
  readonly halfwords: readonly number[];
  readonly contextId: number | undefined;
  readonly vmid: number | undefined;
}

export interface WatchpointSetting extends Conditions {
  /** `Access.Read`, `Access.Write`, both or neither. */
  readonly access: number;
  /** The watched bytes, in ascending order; `end` is not included. */
  readonly ranges: readonly { readonly start: number; readonly end: number }[];
}

function conditions(index: number, control: number, linked: boolean): Conditions {
  return {
    index,
    enabled: (control & Bcr.E) !== 0,
    security: bits(control, Bcr.SSCShift + 1, Bcr.SSCShift),
    hyp: (control & Bcr.HMC) !== 0,
    privilege: bits(control, Bcr.PMCShift + 1, Bcr.PMCShift),
    link: linked ? bits(control, Bcr.LBNShift + 3, Bcr.LBNShift) : undefined,
  };
}

/** DDI 0406 C3.3 and C11.11.2. */
export function breakpointSetting(core: Core, index: number): BreakpointSetting {
  const control = core.get(DBGBCR[index]);
  const value = core.get(DBGBVR[index]);
  const type = bits(control, Bcr.BTShift + 3, Bcr.BTShift);
  const linked = (type & BreakpointType.Linked) !== 0;
  const mismatch = (type & BreakpointType.Mismatch) !== 0;
  const context = (type & (BreakpointType.ContextId | BreakpointType.Vmid)) !== 0;
  const contextKind = mismatch ? 'reserved' : linked ? 'linked-context' : 'context';
  const address = (value & ~3) >>> 0;
  return {
    ...conditions(index, control, linked && !context),
    kind: context ? contextKind : mismatch ? 'mismatch' : 'match',
    address,
    halfwords: [0, 2].filter((byte) => bit(control, Bcr.BASShift + byte)).map((byte) => address + byte),
    contextId: type & BreakpointType.ContextId ? value : undefined,
    vmid: type & BreakpointType.Vmid ? core.get(DBGBXVR[index - FIRST_CONTEXT_BREAKPOINT]) : undefined,
  };
}

/** Smaller masks are reserved, and act as none. */
const SMALLEST_MASK = 3;

/** DDI 0406 C3.4 and C11.11.44. With a mask, BAS must be all ones and is ignored. */
export function watchpointSetting(core: Core, index: number): WatchpointSetting {
  const control = core.get(DBGWCR[index]);
  const address = core.get(DBGWVR[index]);
  const mask = bits(control, Wcr.MaskShift + 4, Wcr.MaskShift);
  const ranges: { start: number; end: number }[] = [];
  if (mask >= SMALLEST_MASK) {
    const start = address - (address % 2 ** mask);
    ranges.push({ start, end: start + 2 ** mask });
  } else {
    // At an odd word only the low four bits of BAS count.
    for (let byte = 0; byte < 8 - (address % 8); byte++) {
      if (!bit(control, Wcr.BASShift + byte)) continue;
      const last = ranges.at(-1);
      if (last?.end === address + byte) last.end++;
      else ranges.push({ start: address + byte, end: address + byte + 1 });
    }
  }
  return {
    ...conditions(index, control, (control & Wcr.WT) !== 0),
    access: (control & Wcr.Load ? Access.Read : 0) | (control & Wcr.Store ? Access.Write : 0),
    ranges,
  };
}
