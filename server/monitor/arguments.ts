import { InputError } from '../../src/input-error.js';
import { isInteger } from '../../src/text.js';

const LARGEST_WORD = 0xffffffff;

/** A decimal or `0x` hex number from 0 to `maximum`. */
export function parseNumber(text: string, what: string, maximum: bigint): bigint {
  if (!isInteger(text)) throw new InputError(`${what} must be a number, not '${text}'`);
  const value = BigInt(text);
  if (value <= maximum) return value;
  throw new InputError(`${what} must be at most ${maximum > 1024n ? `0x${maximum.toString(16)}` : maximum}`);
}

/** The words of a command line, under the names that its usage gives them. */
export class Arguments {
  constructor(private readonly values: ReadonlyMap<string, readonly string[]>) {}

  /** Whether the line has a placeholder (`VALUE`), a literal word (`on`) or an option (`--range`). */
  has(name: string): boolean {
    return this.values.has(name);
  }

  /** The words of a repeated placeholder, as typed. */
  list(name: string): readonly string[] {
    return this.values.get(name) ?? [];
  }

  /** As typed; a repeated placeholder's words are joined by spaces. */
  text(name: string): string {
    return this.list(name).join(' ');
  }

  number(name: string, maximum = LARGEST_WORD): number {
    return Number(this.bigint(name, BigInt(maximum)));
  }

  bigint(name: string, maximum: bigint): bigint {
    return parseNumber(this.text(name), name, maximum);
  }

  /** The one of `choices` that was typed, in any case. */
  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    const typed = this.text(name);
    const found = choices.find((choice) => choice.toLowerCase() === typed.toLowerCase());
    if (found === undefined) throw new InputError(`${name} must be one of ${choices.join(', ')}, not '${typed}'`);
    return found;
  }
}
