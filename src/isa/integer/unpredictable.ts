import type { Builder } from '../../engine/ir/builder.js';
import { unpredictableIf } from '../replacement.js';
import { PC } from './registers.js';

/**
 * The PC where an instruction may not name it. ARMv7 forbids SP in most of the same places of Thumb-2, but real code
 * uses it there and ARMv8 allows it, so SP is an ordinary register here.
 */
export function rejectPc(...registers: (number | undefined)[]): void {
  unpredictableIf(registers.includes(PC));
}

/** An instruction that writes the PC must be the last of its IT block. */
export function rejectInsideItBlock(b: Builder): void {
  unpredictableIf(b.context.inItBlock && !b.context.lastInItBlock);
}

export function rejectInItBlock(b: Builder): void {
  unpredictableIf(b.context.inItBlock);
}

/** A32 names a pair of registers by the first, which must be even. */
export function withRegisterPair<Fields extends { readonly Rt: number }>(fields: Fields): Fields & { Rt2: number } {
  unpredictableIf(fields.Rt % 2 !== 0);
  return { ...fields, Rt2: fields.Rt + 1 };
}
