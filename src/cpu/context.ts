import { type Mode, Psr } from './psr.js';

/**
 * The state, besides CPSR.T and ITSTATE, that decides what an instruction word means. Translated code is cached
 * under these bits, so whatever changes one of them must call `Core.refreshContext`.
 */
export const enum ContextBit {
  Mode = Psr.M,
  /** Secure state, which includes Monitor mode. */
  Secure = 1 << 5,
  /** CP15 accesses reach the Non-secure copies of banked registers: SCR.NS. */
  NonSecureBank = 1 << 6,
  ThumbEE = 1 << 7,
  BigEndian = 1 << 8,
  /** Some unaligned accesses fault, so the MMU must see them all. */
  CheckAlignment = 1 << 9,
  /** CPACR, NSACR, HCPTR and FPEXC all let VFP instructions execute. */
  VfpEnabled = 1 << 10,
  SimdEnabled = 1 << 11,
  /** FPSCR.Len or FPSCR.Stride is not zero. */
  ShortVectors = 1 << 12,
  /** HCR or HSTR may trap a register access or BXJ to Hyp mode. */
  HypTraps = 1 << 13,
  DebugState = 1 << 14,
}

/** A context as the semantics of an instruction see it. */
export class Context {
  constructor(
    readonly bits: number,
    readonly thumb: boolean,
    readonly itState: number,
  ) {}

  has(flag: ContextBit): boolean {
    return (this.bits & flag) !== 0;
  }

  get mode(): Mode {
    return this.bits & ContextBit.Mode;
  }

  get inItBlock(): boolean {
    return (this.itState & 0xf) !== 0;
  }

  get lastInItBlock(): boolean {
    return (this.itState & 0xf) === 8;
  }
}
