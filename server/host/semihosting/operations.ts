import { TICKS_PER_SECOND } from '../../../src/machine/clock.js';
import type { Call } from './call.js';
import * as file from './file-operations.js';
import * as program from './program-operations.js';
import type { Semihosting } from './semihosting.js';

export interface Operation {
  readonly name: string;
  /** Returns the new R0, or nothing to keep it. A CallFailure gives -1. */
  readonly serve: (call: Call, semihosting: Semihosting) => number | void;
}

export const OPERATIONS = new Map<number, Operation>([
  [0x01, { name: 'SYS_OPEN', serve: file.open }],
  [0x02, { name: 'SYS_CLOSE', serve: file.close }],
  [0x03, { name: 'SYS_WRITEC', serve: file.writeCharacter }],
  [0x04, { name: 'SYS_WRITE0', serve: file.writeString }],
  [0x05, { name: 'SYS_WRITE', serve: file.write }],
  [0x06, { name: 'SYS_READ', serve: file.read }],
  [0x07, { name: 'SYS_READC', serve: file.readCharacter }],
  [0x08, { name: 'SYS_ISERROR', serve: (call) => call.field(0) >>> 31 }],
  [0x09, { name: 'SYS_ISTTY', serve: file.isTerminal }],
  [0x0a, { name: 'SYS_SEEK', serve: file.seek }],
  [0x0c, { name: 'SYS_FLEN', serve: file.length }],
  [0x0d, { name: 'SYS_TMPNAM', serve: file.temporaryName }],
  [0x0e, { name: 'SYS_REMOVE', serve: file.remove }],
  [0x0f, { name: 'SYS_RENAME', serve: file.rename }],
  [0x10, { name: 'SYS_CLOCK', serve: program.clock }],
  [0x11, { name: 'SYS_TIME', serve: program.time }],
  [0x12, { name: 'SYS_SYSTEM', serve: program.system }],
  [0x13, { name: 'SYS_ERRNO', serve: (_call, { state }) => state.errno }],
  [0x15, { name: 'SYS_GET_CMDLINE', serve: program.commandLine }],
  [0x16, { name: 'SYS_HEAPINFO', serve: program.heapInfo }],
  [0x18, { name: 'SYS_EXIT', serve: program.exit }],
  [0x20, { name: 'SYS_EXIT_EXTENDED', serve: program.exitExtended }],
  [0x30, { name: 'SYS_ELAPSED', serve: program.elapsed }],
  [0x31, { name: 'SYS_TICKFREQ', serve: () => TICKS_PER_SECOND }],
]);
