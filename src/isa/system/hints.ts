import { ContextBit } from '../../cpu/context.js';
import { Actlr, Hcr } from '../../cpu/control-bits.js';
import type { Core } from '../../cpu/core.js';
import { ACTLR, HCR } from '../../cpu/cp15.js';
import { takeHypTrap } from '../../cpu/exceptions.js';
import { hasWakeUpEvent, sendEvent } from '../../cpu/interrupts.js';
import { State } from '../../cpu/state-layout.js';
import { ExceptionClass, instructionSyndrome } from '../../cpu/syndrome.js';
import type { Builder } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';

/** Only an instruction that would really wait is trapped (DDI 0406 B1.14). */
function wait(core: Core, activity: 'wfi' | 'wfe', size: number): void {
  const forEvent = activity === 'wfe';
  if (hasWakeUpEvent(core, activity) || core.get(ACTLR) & (forEvent ? Actlr.WfeIsNop : Actlr.WfiIsNop)) return;
  if (core.underHypervisor && core.get(HCR) & (forEvent ? Hcr.TWE : Hcr.TWI)) {
    takeHypTrap(core, instructionSyndrome(ExceptionClass.Wait, size, +forEvent));
  }
  core.state.activity = activity;
  core.requestAttention();
  core.machine.scheduler.yieldTurn();
}

function awaitInterrupt(core: Core, size: number): void {
  wait(core, 'wfi', size);
}

function awaitEvent(core: Core, size: number): void {
  core.machine.board.timers.beforeWaitForEvent(core);
  if (core.state.eventRegister) core.state.eventRegister = false;
  else wait(core, 'wfe', size);
}

/** WFI */
export function waitForInterrupt(b: Builder): void {
  if (!b.context.has(ContextBit.DebugState)) b.system(awaitInterrupt, b.size);
}

/** WFE */
export function waitForEvent(b: Builder): void {
  if (!b.context.has(ContextBit.DebugState)) b.system(awaitEvent, b.size);
}

function signalAllCores(core: Core): void {
  for (const other of core.machine.cores) sendEvent(other);
}

/** SEV. It ends every release of a spinlock, and needs no exact state, so it stays in compiled code. */
export function signalEvent(b: Builder): void {
  b.call(signalAllCores);
}

function yieldTurn(core: Core): void {
  core.machine.scheduler.yieldTurn();
}

/** YIELD */
export function yieldToOtherCores(b: Builder): void {
  if (!b.context.has(ContextBit.DebugState)) b.system(yieldTurn);
}

/** NOP, DBG and the unallocated hints; also DMB, DSB and ISB, since every effect is complete at once. */
export function noOperation(): void {}

/** CLREX */
export function clearExclusive(b: Builder): void {
  b.setState(Format.I32, State.Exclusive, 0);
}
