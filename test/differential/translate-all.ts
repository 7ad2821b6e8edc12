import { bitCount, hex } from '../../src/bits.js';
import { Context, ContextBit } from '../../src/cpu/context.js';
import { Mode } from '../../src/cpu/psr.js';
import { parsePattern } from '../../src/isa/decoder.js';
import { translate } from '../../src/isa/translate.js';
import { rowName } from './instructions.js';

const MODES = [Mode.User, Mode.Fiq, Mode.Supervisor, Mode.Monitor, Mode.Hyp, Mode.System];
const ENABLED = ContextBit.VfpEnabled | ContextBit.SimdEnabled;
const CONDITION_FIELD = 0xf0000000;

/** Most contexts are the usual kind, in which the most semantics are reached. */
function randomContext(random, row) {
  const thumb = row.set !== 'a32';
  const unusual = random.chance(0.25) ? random.word() & ~ContextBit.Mode & 0xffff : ENABLED;
  const bits = (thumb ? unusual : unusual & ~ContextBit.ThumbEE) | (row.thumbEE ? ContextBit.ThumbEE : 0);
  return new Context(bits | random.pick(MODES), thumb, thumb && random.chance(0.2) ? random.below(0xe0) : 0);
}

/**
 * Translates each word of every row that has at most `count`, and `count` words of the larger ones. A word of no
 * row reaches no semantics, and the A32 condition reaches only the translator, so it is random.
 */
export function translateEveryRow({ random, rows, count }, report) {
  for (const row of rows) {
    const { mask, value, conditional } = parsePattern(row);
    const free = ~mask & (row.set === 't16' ? 0xffff : conditional ? ~CONDITION_FIELD : -1);
    const exhaustive = 2 ** bitCount(free) <= count;
    const words = Math.min(2 ** bitCount(free), count);
    for (let index = 0, fields = 0; index < words; index++) {
      fields = (exhaustive ? fields - free : random.word()) & free;
      const word = (value | fields | (conditional ? random.below(15) << 28 : 0)) >>> 0;
      const context = randomContext(random, row);
      try {
        const { ir } = translate(word, row.set === 't16' ? 2 : 4, context);
        if (!ir.nodes.every(Number.isInteger)) throw new Error('an operand of the IR is no integer');
      } catch (error) {
        report.fail(`${rowName(row)} throws`, () => ` for ${hex(word)} in ${JSON.stringify(context)}: ${error.stack}`);
      }
    }
    report.count('rows', exhaustive ? 'exhausted' : 'sampled');
    report.count('words', row.set, words);
  }
}
