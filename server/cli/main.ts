#!/usr/bin/env node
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

guardProcess();
process.on('uncaughtException', fail);
try {
  const action = parseCommandLine(process.argv.slice(2));
  exitAfterOutput(await action());
} catch (error) {
  fail(error);
}
