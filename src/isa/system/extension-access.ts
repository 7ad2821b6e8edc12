import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { takeHypTrap, takeUndefined } from '../../cpu/exceptions.js';
import { Availability, availability, Extension } from '../../cpu/extension-enable.js';
import { ExceptionClass, instructionSyndrome } from '../../cpu/syndrome.js';
import type { Builder } from '../../engine/ir/builder.js';
import { replaceWith } from '../replacement.js';

/** The ISS of an access that HCPTR traps. */
const enum TrapIss {
  Coprocessor10 = 10,
  AdvancedSimd = 1 << 5,
}

/** Takes the exception of an extension that is not enabled; otherwise returns. */
export function checkExtension(core: Core, extension: Extension): void {
  const verdict = availability(core, extension, core.mode, core.secure);
  if (verdict === Availability.Enabled) return;
  if (verdict === Availability.Undefined) takeUndefined(core);
  const iss = verdict === Availability.TrappedByTase ? TrapIss.AdvancedSimd : TrapIss.Coprocessor10;
  takeHypTrap(core, instructionSyndrome(ExceptionClass.Coprocessor, 4, iss));
}

export function requireVfp(b: Builder): void {
  if (!b.context.has(ContextBit.VfpEnabled)) replaceWith((core) => checkExtension(core, Extension.Vfp));
}

export function requireSimd(b: Builder): void {
  if (!b.context.has(ContextBit.SimdEnabled)) replaceWith((core) => checkExtension(core, Extension.Simd));
}
