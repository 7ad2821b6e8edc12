import { type Context, ContextBit } from '../cpu/context.js';
import { takeUndefined } from '../cpu/exceptions.js';
import { Condition } from '../cpu/flags.js';
import { Builder } from '../engine/ir/builder.js';
import { INSTRUMENT_BITS } from '../engine/ir/instrument.js';
import { decode } from './decoder.js';
import type { Encoding } from './encoding.js';
import { writeInstrumented } from './instrumented.js';
import { Replacement } from './replacement.js';

/** An instruction word and its IR. */
export interface Translated {
  readonly ir: Builder;
  /** Absent if the word matches no row. */
  readonly encoding: Encoding | undefined;
  /** From the word in ARM state, and from ITSTATE in Thumb state. */
  readonly condition: Condition;
  /** Present if the instruction does nothing but take an exception. */
  readonly replacement?: Replacement;
}

const NO_ROW = new Replacement();

/** `size` is 2 or 4. Whatever the word, the result is an instruction, if only one that is Undefined. */
export function translate(word: number, size: number, context: Context): Translated {
  const set = !context.thumb ? 'a32' : size === 2 ? 't16' : 't32';
  const decoded = decode(set, word, context.has(ContextBit.ThumbEE));
  const encoding = decoded?.encoding;
  const given = !context.thumb ? word >>> 28 : context.inItBlock ? context.itState >> 4 : Condition.AL;
  const condition = encoding?.unconditional ? Condition.AL : Math.min(given, Condition.AL);

  const build = (write: (b: Builder) => void): Builder => {
    const b = new Builder(context, size, word >>> 0);
    if (context.bits & INSTRUMENT_BITS) writeInstrumented(b, encoding, condition, write);
    else if (condition === Condition.AL) write(b);
    else b.when(b.condition(condition), () => write(b));
    return b;
  };
  let replacement = NO_ROW;
  try {
    if (decoded) return { ir: build((b) => decoded.encoding.semantics(b, decoded.fields)), encoding, condition };
  } catch (thrown) {
    if (!(thrown instanceof Replacement)) throw thrown;
    replacement = thrown;
  }
  return { ir: build((b) => b.system(replacement.helper ?? takeUndefined)), encoding, condition, replacement };
}
