import type { MonitorCommand } from './command.js';
import { CLIENT_COMMANDS } from './commands/client.js';
import { INTERRUPT_COMMANDS } from './commands/interrupts.js';
import { DEBUG_COMMANDS } from './commands/debug.js';
import { PTM_COMMANDS } from './commands/ptm.js';
import { PMU_COMMANDS } from './commands/pmu.js';
import { RECORD_COMMANDS } from './commands/record.js';
import { REGISTER_COMMANDS } from './commands/registers.js';
import { RUN_COMMANDS } from './commands/run.js';
import { TRANSLATION_COMMANDS } from './commands/translation.js';
import { helpCommand } from './help.js';

/** In the order of `help` and of docs/monitor.md, which `npx vitest run test/monitor/manual -u` writes anew. */
export const MONITOR_COMMANDS: readonly MonitorCommand[] = [
  helpCommand(() => MONITOR_COMMANDS),
  ...RUN_COMMANDS,
  ...RECORD_COMMANDS,
  ...CLIENT_COMMANDS,
  ...REGISTER_COMMANDS,
  ...DEBUG_COMMANDS,
  ...TRANSLATION_COMMANDS,
  ...INTERRUPT_COMMANDS,
  ...PMU_COMMANDS,
  ...PTM_COMMANDS,
];
