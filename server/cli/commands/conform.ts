import type { InferredOptionTypes, Options } from 'yargs';
import { MIB } from '../../../src/bytes.js';
import { InputError } from '../../../src/input-error.js';
import { createMachine } from '../../api/create-machine.js';
import type { RemoteDebugPort } from '../../api/debug-port.js';
import { connectMonitor } from '../../api/monitor-port.js';
import { connectOpenOcd } from '../../api/openocd-port.js';
import { REPORTS } from '../../conform/reports.js';
import { runSuite, selectChecks } from '../../conform/suite.js';
import { defineCommand } from '../command.js';
import { ExitStatus } from '../process.js';
import { MACHINE_FLAGS, withFlags } from '../session-flags.js';
import { parseAddress, parseInteger } from '../values.js';

const VALUE = { type: 'string', requiresArg: true } as const;
const SOME_FAILED = 1;
/** Two cores, for the cross trigger matrix. */
const OWN_MACHINE = { board: 'vexpress-a15', cores: 2, memory: MIB, tuneV8: true } as const;
const OWN_SCRATCH = 0x80000000;

const TARGET_FLAGS = {
  monitor: { ...VALUE, describe: '[HOST:]PORT: test the server with this monitor socket' },
  openocd: { ...VALUE, describe: '[HOST:]PORT: test the target of the OpenOCD with this Tcl port' },
  scratch: { ...VALUE, describe: 'The address of 4 KiB of RAM to overwrite; needed with --monitor or --openocd' },
  core: { ...VALUE, describe: 'The core to test', defaultDescription: '0' },
  dap: { ...VALUE, describe: "OpenOCD's name for the DAP", defaultDescription: 'the first' },
  ap: { ...VALUE, describe: 'The number of the APB-AP', defaultDescription: '1' },
  base: { ...VALUE, describe: "The processor's ROM table on that AP", defaultDescription: '0x80000000' },
  engine: MACHINE_FLAGS.engine,
} as const satisfies Record<string, Options>;

const REPORT_FLAGS = {
  filter: { ...VALUE, describe: 'Only the checks whose name or section matches this regular expression' },
  format: { ...VALUE, choices: ['text', 'tap', 'junit'], describe: 'How to report', defaultDescription: 'text' },
  list: { type: 'boolean', describe: 'Print the checks, and run none' },
} as const satisfies Record<string, Options>;

type TargetFlags = InferredOptionTypes<typeof TARGET_FLAGS>;

export const conformCommand = defineCommand({
  usage: ['conform'],
  summary: 'Run the debug conformance suite, on the emulator or on a board',
  flags: (parser) => withFlags(withFlags(parser, 'Target', TARGET_FLAGS), 'Checks', REPORT_FLAGS),
  async run(flags) {
    const print = (text = ''): void => void process.stdout.write(text);
    const filter = flags.filter === undefined ? undefined : parseFilter(flags.filter);
    const checks = selectChecks(filter);
    if (flags.list) {
      print(checks.map(({ name, section }) => `${name} (${section})\n`).join(''));
      return ExitStatus.Success;
    }
    checkCombination(flags);
    const scratch = flags.scratch === undefined ? OWN_SCRATCH : parseAddress('--scratch', flags.scratch);
    const core = flags.core === undefined ? 0 : parseInteger('--core', flags.core);
    const report = REPORTS[flags.format ?? 'text'];
    const port = await openPort(flags, core);
    try {
      let done = 0;
      const results = await runSuite(port, {
        ...{ scratch, core, filter },
        onResult(result) {
          if (done === 0) print(report.start?.(checks.length));
          print(report.result?.(result, ++done));
        },
      });
      print(report.end?.(results));
      return results.some(({ status }) => status === 'failed') ? SOME_FAILED : ExitStatus.Success;
    } finally {
      await port.close();
    }
  },
});

function parseFilter(text: string): RegExp {
  try {
    return new RegExp(text, 'i');
  } catch (error) {
    throw new InputError(`--filter: ${(error as Error).message}`);
  }
}

function checkCombination(flags: TargetFlags): void {
  const { monitor, openocd, scratch, engine } = flags;
  if (monitor !== undefined && openocd !== undefined) throw new InputError('give --monitor or --openocd, not both');
  for (const flag of ['dap', 'ap', 'base'] as const) {
    if (flags[flag] !== undefined && openocd === undefined) throw new InputError(`--${flag} needs --openocd`);
  }
  if ((monitor ?? openocd) === undefined) return;
  if (engine !== undefined) throw new InputError('--engine is for the built-in target; give it to the server');
  if (scratch === undefined) throw new InputError('give --scratch: the address of 4 KiB of RAM to overwrite');
}

async function openPort(flags: TargetFlags, core: number): Promise<RemoteDebugPort> {
  const { monitor, openocd, dap, ap, base, engine } = flags;
  if (monitor !== undefined) return connectMonitor(parseEndpoint('--monitor', monitor));
  if (openocd !== undefined) {
    return connectOpenOcd({
      ...parseEndpoint('--openocd', openocd),
      dap,
      ap: ap === undefined ? undefined : parseInteger('--ap', ap),
      base: base === undefined ? undefined : parseAddress('--base', base),
    });
  }
  const machine = createMachine({ ...OWN_MACHINE, cores: Math.max(OWN_MACHINE.cores, core + 1), engine });
  return { ...machine.debugPort, close: async () => machine.close() };
}

function parseEndpoint(flag: string, text: string): { host?: string; port: number } {
  const match = /^(?:\[?([^[\]]+)\]?:)?(\d+)$/.exec(text);
  if (!match) throw new InputError(`${flag} needs PORT or HOST:PORT, not "${text}"`);
  return { host: match[1], port: Number(match[2]) };
}
