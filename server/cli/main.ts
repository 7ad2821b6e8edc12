import createDebug from 'debug';
import { InputError } from '../../src/input-error.js';
import { parseCommandLine } from './command-line.js';
import { ExitStatus, exitAfterOutput, guardProcess, report } from './process.js';

function fail(error: unknown): void {
  if (error instanceof InputError) {
    report(error.message);
    return exitAfterOutput(ExitStatus.Usage);
  }
  report(`internal error: ${error instanceof Error ? error.message : String(error)} (DEBUG=a15dbg:* shows more)`);
  createDebug('a15dbg:cli')('%O', error);
  exitAfterOutput(ExitStatus.Internal);
}

async function main(): Promise<number> {
  return await parseCommandLine(process.argv.slice(2))();
}

guardProcess();
process.on('uncaughtException', fail);
main().then(exitAfterOutput, fail);
