import yargs from 'yargs';
import { InputError } from '../../src/input-error.js';
import type { Action, Parsed } from './command.js';
import { conformCommand } from './commands/conform.js';
import { demoCommand } from './commands/demo.js';
import { runCommand } from './commands/run.js';
import { serveCommand } from './commands/serve.js';
import { traceCommand } from './commands/trace.js';
import { packageVersion } from './package.js';
import { ExitStatus } from './process.js';
import { isQemuStyle, translateQemuArguments } from './qemu-style.js';

const COMMANDS = [serveCommand, runCommand, demoCommand, conformCommand, traceCommand];

const COMMAND_NAMES = ['help', ...COMMANDS.map(({ name }) => name)];
/** yargs takes its own variables, and the names of positional arguments, as flags too. */
const ACCIDENTAL_FLAGS = ['$0', '_', 'get-yargs-completions', ...COMMANDS.flatMap(({ positionals }) => positionals)];

const WIDEST_HELP = 110;

/** Leaves yargs early: after a handler returns, it lays out the help in case of need, which slows every start. */
class Choice {
  constructor(
    readonly action: Action,
    readonly parsed: Parsed,
  ) {}
}

/** Throws an InputError for a wrong command line. `--help` and `--version` are answered here. */
export function parseCommandLine(args: readonly string[]): Action {
  const parser = yargs()
    .scriptName('a15dbg')
    .locale('en')
    .parserConfiguration({
      'populate--': true,
      'parse-positional-numbers': false,
      'greedy-arrays': false,
      'dot-notation': false,
      'camel-case-expansion': false,
      'short-option-groups': false,
    })
    .strict()
    .version(packageVersion())
    .alias('help', 'h')
    .wrap(Math.min(WIDEST_HELP, process.stdout.columns || WIDEST_HELP))
    .exitProcess(false)
    .fail((message, error) => {
      throw new InputError(message ?? error.message);
    });
  for (const command of COMMANDS) command.addTo(parser, choose);
  const translated = isQemuStyle(args) ? translateQemuArguments(args) : args;
  const own = translated.includes('--') ? translated.slice(0, translated.indexOf('--')) : translated;
  refuseMistakes(own);
  try {
    parser.parseSync(translated);
  } catch (thrown) {
    if (!(thrown instanceof Choice)) throw thrown;
    refuseValuesOfSwitches(own, thrown.parsed);
    return thrown.action;
  }
  return () => Promise.resolve(ExitStatus.Success);
}

function choose(action: Action, parsed: Parsed): never {
  throw new Choice(action, parsed);
}

function refuseMistakes(args: readonly string[]): void {
  const flags = args.flatMap((arg) => /^--(?:no-)?([^=]+)/.exec(arg)?.[1] ?? []);
  const accidental = flags.find((name) => ACCIDENTAL_FLAGS.includes(name));
  if (accidental) throw new InputError(`Unknown argument: ${accidental}`);
  // With no command the first word is an image, and yargs would blame the second.
  const [first, second = '-'] = args;
  if (/^[a-z]+$/.test(first) && !second.startsWith('-') && !COMMAND_NAMES.includes(first)) {
    throw new InputError(`unknown command "${first}"; --help lists the commands`);
  }
}

/** yargs reads every value but `true` as false. */
function refuseValuesOfSwitches(args: readonly string[], parsed: Parsed): void {
  for (const [, name, value] of args.map((arg) => /^--?([^=]+)=(.*)/s.exec(arg) ?? [])) {
    if (typeof parsed[name] === 'boolean' && value !== 'true' && value !== 'false') {
      throw new InputError(`--${name} takes no value but true or false, not "${value}"`);
    }
  }
}
