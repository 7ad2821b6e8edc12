import yargs from 'yargs';
import { InputError } from '../../src/input-error.js';
import type { Action } from './command.js';
import { conformCommand } from './commands/conform.js';
import { demoCommand } from './commands/demo.js';
import { runCommand } from './commands/run.js';
import { serveCommand } from './commands/serve.js';
import { traceCommand } from './commands/trace.js';
import { packageVersion } from './package.js';
import { ExitStatus } from './process.js';
import { isQemuStyle, translateQemuArguments } from './qemu-style.js';

const COMMANDS = [serveCommand, runCommand, demoCommand, conformCommand, traceCommand];

const WIDEST_HELP = 110;

/** Leaves yargs early: after a handler returns, it lays out the help in case of need, which slows every start. */
class Choice {
  constructor(readonly action: Action) {}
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
  for (const command of COMMANDS) command(parser, choose);
  try {
    parser.parseSync(isQemuStyle(args) ? translateQemuArguments(args) : args);
  } catch (thrown) {
    if (thrown instanceof Choice) return thrown.action;
    throw thrown;
  }
  return () => Promise.resolve(ExitStatus.Success);
}

function choose(action: Action): never {
  throw new Choice(action);
}
