import { hex } from '../../src/bits.js';
import { InputError } from '../../src/input-error.js';
import { causeOf } from '../net/failure.js';
import { parseNumber } from './arguments.js';
import type { MonitorContext, Report } from './command.js';
import { formsOf } from './help.js';
import { matchUsage, splitWords, takeOption } from './syntax.js';
import { MONITOR_COMMANDS } from './table.js';

export const MAX_LINE_LENGTH = 4096;

/** Runs one line and returns what it prints, which ends with a line end. */
export function executeLine(line: string, context: MonitorContext): string {
  try {
    if (line.length > MAX_LINE_LENGTH) throw new InputError(`the line is longer than ${MAX_LINE_LENGTH} characters`);
    if (line.includes('\0')) throw new InputError('the line has a NUL byte; send UTF-8, not UTF-16');
    const words = splitWords(line);
    const wantsJson = takeOption(words, '--json', 0) !== undefined;
    const { text, json } = runWords(words, withChosenCore(words, context));
    if (wantsJson) return `${JSON.stringify(json, (_, value) => (typeof value === 'bigint' ? hex(value) : value))}\n`;
    return `${typeof text === 'string' ? text : text.join('\n')}\n`;
  } catch (error) {
    return `error: ${causeOf(error).replace(/\p{Cc}/gu, ' ')}\n`;
  }
}

function withChosenCore(words: string[], context: MonitorContext): MonitorContext {
  const { cores } = context.machine;
  const [id] = takeOption(words, '--core', 1) ?? [];
  if (id === undefined) return context;
  return { ...context, coreNamed: true, core: cores[Number(parseNumber(id, '--core', BigInt(cores.length - 1)))] };
}

function runWords([name = 'help', ...words]: readonly string[], context: MonitorContext): Report {
  const forms = formsOf(MONITOR_COMMANDS, name);
  for (const form of forms) {
    const args = matchUsage(form.usage, words);
    if (args) return form.run(args, context);
  }
  throw new InputError(`usage: ${forms.map(({ usage }) => usage).join(', or ')}`);
}
