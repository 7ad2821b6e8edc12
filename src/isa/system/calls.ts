import { ContextBit } from '../../cpu/context.js';
import { Hcr, Hstr, Scr } from '../../cpu/control-bits.js';
import type { Core } from '../../cpu/core.js';
import { HCR, HSTR, SCR } from '../../cpu/cp15.js';
import {
  takeHypervisorCall,
  takeHypTrap,
  takeSecureMonitorCall,
  takeSupervisorCall,
  takeUndefined,
} from '../../cpu/exceptions.js';
import { Mode } from '../../cpu/psr.js';
import { ExceptionClass, instructionSyndrome } from '../../cpu/syndrome.js';
import type { Builder } from '../../engine/ir/builder.js';
import { branchExchange } from '../integer/branch.js';
import { rejectInItBlock, rejectInsideItBlock, rejectPc } from '../integer/unpredictable.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';

/** The immediates of the SVC that is a semihosting call. */
const enum Semihosting {
  Arm = 0x123456,
  Thumb = 0xab,
}

/** What an instruction that makes an exception does in Debug state is UNPREDICTABLE. */
function rejectInDebugState(b: Builder): void {
  unpredictableIf(b.context.has(ContextBit.DebugState));
}

function semihostingSupervisorCall(core: Core, size: number, immediate: number): void {
  if (core.machine.semihosting) core.machine.semihosting(core);
  else takeSupervisorCall(core, size, immediate);
}

/** SVC #imm */
export function supervisorCall(b: Builder, { imm }: { readonly imm: number }): void {
  rejectInDebugState(b);
  const semihosting = imm === (b.context.thumb ? Semihosting.Thumb : Semihosting.Arm);
  b.system(semihosting ? semihostingSupervisorCall : takeSupervisorCall, b.size, imm);
}

/** HLT #0xF000, and HLT #0x3C in Thumb state. ARMv7 has no such instruction, but semihosting gives them a meaning. */
export function semihostingHalt(b: Builder): void {
  rejectInDebugState(b);
  b.system((core) => (core.machine.semihosting ?? takeUndefined)(core));
}

function callMonitor(core: Core): void {
  if (core.underHypervisor && core.get(HCR) & Hcr.TSC) {
    takeHypTrap(core, instructionSyndrome(ExceptionClass.SecureMonitorCall, 4, 0));
  }
  if (core.machine.board.firmwareCall(core, 'smc')) return;
  if (!core.secure && core.get(SCR) & Scr.SCD) takeUndefined(core);
  takeSecureMonitorCall(core);
}

/** SMC #imm4 */
export function secureMonitorCall(b: Builder): void {
  rejectInDebugState(b);
  rejectInsideItBlock(b);
  undefinedIf(b.context.mode === Mode.User);
  b.system(callMonitor);
}

function callHypervisor(core: Core, immediate: number): void {
  if (core.machine.board.firmwareCall(core, 'hvc')) return;
  if (core.secure || !(core.get(SCR) & Scr.HCE)) takeUndefined(core);
  takeHypervisorCall(core, immediate);
}

/** HVC #imm16 */
export function hypervisorCall(b: Builder, { imm }: { readonly imm: number }): void {
  rejectInDebugState(b);
  rejectInItBlock(b);
  undefinedIf(b.context.mode === Mode.User);
  b.system(callHypervisor, imm);
}

/** BKPT #imm */
export function breakpoint(b: Builder): void {
  rejectInDebugState(b);
  b.system((core) => core.debug.breakpointInstruction());
}

/** UDF #imm */
export function permanentlyUndefined(): void {
  undefinedIf(true);
}

function trapJazelle(core: Core, Rm: number): void {
  if (core.get(HSTR) & Hstr.TJDBX) takeHypTrap(core, instructionSyndrome(ExceptionClass.Bxj, 4, Rm));
}

/** BXJ Rm, which is BX in the trivial implementation of Jazelle. */
export function branchExchangeJazelle(b: Builder, fields: { readonly Rm: number }): void {
  rejectPc(fields.Rm);
  if (b.context.has(ContextBit.HypTraps)) b.system(trapJazelle, fields.Rm);
  branchExchange(b, fields);
}
