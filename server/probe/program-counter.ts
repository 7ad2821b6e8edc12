import type { Core } from '../../src/cpu/core.js';
import { advanceItState } from '../../src/cpu/psr.js';
import { State } from '../../src/cpu/state-layout.js';

const BKPT_A32 = { mask: 0x0ff000f0, value: 0x01200070, size: 4 };
const BKPT_T16 = { mask: 0xff00, value: 0xbe00, size: 2 };

/** The PC with CPSR.T in bit 0, as `Board.start` takes it. */
export function location(core: Core): number {
  return core.words[State.Location >> 2] >>> 0;
}

/** Keeps bit 1 even in ARM state, because GDB writes CPSR.T only afterwards. An odd address selects Thumb. */
export function writePc(core: Core, address: number): void {
  core.words[State.Location >> 2] = address | Number(core.thumb);
  core.refreshContext();
}

export function isPcMisaligned(core: Core): boolean {
  return !core.thumb && core.pc % 4 !== 0;
}

/** The size of the BKPT instruction at the PC, or 0 if there is another instruction. */
export function bkptSize(core: Core): number {
  const { mask, value, size } = core.thumb ? BKPT_T16 : BKPT_A32;
  const bytes = Buffer.alloc(size);
  return core.mmu.peek(core.pc, bytes) === size && (bytes.readUIntLE(0, size) & mask) === value ? size : 0;
}

export function skipInstruction(core: Core, size: number): void {
  core.words[State.ItState >> 2] = advanceItState(core.words[State.ItState >> 2]);
  core.jump(core.pc + size);
}
