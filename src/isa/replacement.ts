import type { Helper } from '../engine/ir/op.js';

/** Thrown while an instruction is translated, to discard what its semantics have written. */
export class Replacement {
  constructor(
    /** What the instruction does instead, as a system helper; it is Undefined if there is none. */
    readonly helper?: Helper,
    readonly unpredictable = false,
  ) {}
}

const UNDEFINED = new Replacement();
const UNPREDICTABLE = new Replacement(undefined, true);

export function undefinedIf(condition: boolean): void {
  if (condition) throw UNDEFINED;
}

/** An encoding that the architecture calls UNPREDICTABLE is Undefined here, so that it fails visibly. */
export function unpredictableIf(condition: boolean): void {
  if (condition) throw UNPREDICTABLE;
}

/** Makes the whole instruction one system helper, usually one that takes an exception. */
export function replaceWith(helper: Helper): never {
  throw new Replacement(helper);
}
