import { Hcr } from './control-bits.js';
import type { Core } from './core.js';
import { HCR, HSR } from './cp15.js';
import { enterException, hypVector, Vector } from './exception-entry.js';
import { Mode, withItAdvanced } from './psr.js';
import { ExceptionClass, Hsr, instructionSyndrome } from './syndrome.js';

/** Whether Hyp mode takes what PL1 otherwise would: in Hyp mode itself, and from User mode under HCR.TGE. */
export function hypTakesGeneralExceptions(core: Core): boolean {
  const { mode } = core;
  return mode === Mode.Hyp || (mode === Mode.User && !core.secure && (core.words[HCR.slot] & Hcr.TGE) !== 0);
}

/** In Debug state no exception is taken; the debug unit notes it instead (DDI 0406 chapter C5). */
function refuseInDebugState(core: Core): void {
  if (!core.debug.halted) return;
  core.debug.exceptionInDebugState('undefined');
  core.abandon();
}

export function takeUndefined(core: Core): never {
  if (hypTakesGeneralExceptions(core)) takeHypTrap(core, ExceptionClass.Unknown << Hsr.ClassShift);
  refuseInDebugState(core);
  enterException(core, Mode.Undefined, Vector.Undefined, core.pc, core.cpsr, 'undefined instruction');
  core.abandon();
}

/** Traps the current instruction. In Hyp mode itself this is an Undefined Instruction exception with a syndrome. */
export function takeHypTrap(core: Core, syndrome: number): never {
  refuseInDebugState(core);
  core.set(HSR, syndrome);
  const cause = syndrome === 0 ? 'undefined instruction' : 'trap to Hyp mode';
  enterException(core, Mode.Hyp, hypVector(core, Vector.Undefined), core.pc, core.cpsr, cause);
  core.abandon();
}

/** A call completes, so it returns to the instruction after its own `size` bytes. */
function enterCall(core: Core, mode: Mode, vector: Vector, size: number, cause: string): void {
  enterException(core, mode, vector, core.pc + size, withItAdvanced(core.cpsr), cause);
}

export function takeSupervisorCall(core: Core, size: number, immediate: number): void {
  if (!hypTakesGeneralExceptions(core)) return enterCall(core, Mode.Supervisor, Vector.Call, size, 'supervisor call');
  core.set(HSR, instructionSyndrome(ExceptionClass.SupervisorCall, size, immediate & 0xffff));
  enterCall(core, Mode.Hyp, hypVector(core, Vector.Call), size, 'supervisor call');
}

export function takeHypervisorCall(core: Core, immediate: number): void {
  core.set(HSR, instructionSyndrome(ExceptionClass.HypervisorCall, 4, immediate));
  enterCall(core, Mode.Hyp, hypVector(core, Vector.Call), 4, 'hypervisor call');
}

export function takeSecureMonitorCall(core: Core): void {
  enterCall(core, Mode.Monitor, Vector.Call, 4, 'secure monitor call');
}
