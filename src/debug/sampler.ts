import type { Core } from '../cpu/core.js';
import { CONTEXTIDR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { DBGCIDSR, DBGVIDSR } from './rows/control.js';

const NO_SAMPLE = 0xffffffff;

const enum Vidsr {
  H = 1 << 30,
  NS = 1 << 31,
}

/** Sample-based profiling (DDI 0406 C10). */
export class Sampler {
  constructor(private readonly core: Core) {}

  /** The PC as an instruction reads it, with bit 0 set for Thumb and ThumbEE. */
  get programCounter(): number {
    const { core } = this;
    if (core.debug.halted || !core.debug.authentication.nonInvasivePermitted) return NO_SAMPLE;
    return (core.thumb ? (core.pc + 4) | 1 : core.pc + 8) >>> 0;
  }

  /** A read of DBGPCSR, which also fills DBGCIDSR and DBGVIDSR. */
  sample(): number {
    const { core, programCounter } = this;
    if (programCounter !== NO_SAMPLE) {
      core.set(DBGCIDSR, core.get(CONTEXTIDR, core.secure));
      core.set(DBGVIDSR, core.secure ? 0 : Vidsr.NS | (core.mode === Mode.Hyp ? Vidsr.H : core.mmu.vmid));
    }
    return programCounter;
  }
}
