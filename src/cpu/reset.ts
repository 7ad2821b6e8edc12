import { MODES, writeSpsr } from './banked-registers.js';
import { computeContext } from './compute-context.js';
import type { Core } from './core.js';
import { writeFlags } from './flags.js';
import { Line } from './lines.js';
import { Mode, Psr } from './psr.js';
import { State } from './state-layout.js';
import { type ResetDomain, RESETTABLE_REGISTERS, type SystemRegister } from './system-register.js';

function resetRegister(core: Core, row: SystemRegister, secure: boolean): void {
  const value = typeof row.reset === 'function' ? row.reset(core, secure) : (row.reset ?? 0);
  if (row.width === 32) core.set(row, Number(value), secure);
  else core.set64(row, BigInt(value), secure);
}

/** Registers that the architecture leaves UNKNOWN are zero, and the SPSRs are as on the chip. */
function resetProgramState(core: Core): void {
  const { words } = core;
  words.fill(0, State.Registers >> 2, (State.Location >> 2) + 1);
  words.fill(0, State.Extension >> 2, State.SystemRegisters >> 2);
  for (const mode of MODES) writeSpsr(core, mode, Mode.User);
  writeFlags(words, 0);
  words[State.ItState >> 2] = 0;
  words[State.Status >> 2] = Psr.AIF | Mode.Supervisor;
  words[State.Exclusive >> 2] = 0;
  words[State.Lines >> 2] &= ~Line.Internal;
  words[State.Context >> 2] = computeContext(core);
  core.state.activity = 'running';
  core.state.eventRegister = false;
  core.jump(0);
}

/** Resets the registers of `domains`. With `core` among them, the core starts again in Secure SVC mode at address 0. */
export function resetCore(core: Core, domains: readonly ResetDomain[]): void {
  core.ptm.willReset(domains);
  for (const row of RESETTABLE_REGISTERS) {
    if (!domains.includes(row.domain ?? 'core')) continue;
    resetRegister(core, row, false);
    if (row.banked) resetRegister(core, row, true);
  }
  if (domains.includes('core')) {
    resetProgramState(core);
    core.mmu.reset();
    core.faultLoop.reset();
    core.machine.board.timers.coreWasReset(core);
  }
  core.debug.reset(domains);
  core.pmu.reset(domains);
  core.refreshContext();
  core.requestAttention();
}

/** Takes the power from the core's own domain, whose state is then lost (DDI 0438 2.4.3). */
export function powerOff(core: Core): void {
  core.state.activity = 'off';
  core.requestAttention();
}

/** Starts one core from reset. The debug domain and the L2 system keep their state, and so may an emulated power-down. */
export function powerOn(core: Core): void {
  resetCore(core, core.debug.corePowered ? ['core'] : ['core', 'core-power']);
}
