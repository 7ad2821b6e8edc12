import type { Context } from '../../cpu/context.js';
import type { Encoding } from '../../isa/encoding.js';
import type { Access } from '../../memory/access.js';
import type { Builder, Value } from './builder.js';
import type { BranchKind } from './op.js';

/** The bits of a context that choose instruments: 15 to 20 for the PMU, 21 and 22 for the PTM. */
export const INSTRUMENT_BITS = 0xff << 15;

/** One way in which an instruction completes. An instruction that takes an exception instead reaches none. */
export interface Completion {
  /** Absent if the word is Undefined, and has failed its condition. */
  readonly encoding: Encoding | undefined;
  readonly conditional: boolean;
  readonly passedCondition: boolean;
  /** What the instruction is when it branches through the IR, whether or not it has this time. */
  readonly branch?: { readonly kind: BranchKind; readonly direct: boolean };
  /** The target with its Thumb bit, if it has branched. */
  readonly target?: Value;
  /**
   * A system helper has run, so this is the interpreter and `b.system` is free to use. If the helper has set the PC,
   * as SVC and an exception return do, `core.redirected` says so.
   */
  readonly afterSystem: boolean;
}

/**
 * Adds IR to every instruction that is translated under a context that asks for it, for trace or event counting.
 * What it adds comes after all that can fault or restart, so it runs exactly once.
 */
export interface Instrument {
  applies(context: Context): boolean;
  /** After each span. A span of no bytes is cache maintenance. */
  accessed?(b: Builder, address: Value, access: Access): void;
  /** It may return a test. Where that is not zero, `Core.service` runs before the next instruction. */
  completed?(b: Builder, completion: Completion): Value | void;
}
