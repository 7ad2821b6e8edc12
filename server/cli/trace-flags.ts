import { accessSync, constants } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { InputError } from '../../src/input-error.js';
import { type CaptureOptions, CONTROL_OPTIONS, startCapture } from '../../src/trace/capture.js';
import type { Session } from '../host/session.js';
import { exportFlameCharts } from '../trace/chrome-export.js';
import { checkedOptions, exportSummary, parseBufferSize, parsePlace } from '../trace/options.js';
import { makeFolder, onFile } from '../trace/output-files.js';
import { liveTraces } from '../trace/recorded-trace.js';
import { saveSnapshot } from '../trace/save-snapshot.js';
import { ExitStatus, report } from './process.js';

export const TRACE_FLAGS = {
  trace: { type: 'boolean', describe: 'Trace every core into the trace buffer; the flags below imply it' },
  'trace-save': { type: 'string', requiresArg: true, describe: 'At the end, write an OpenCSD snapshot to this folder' },
  'trace-export': {
    type: 'string',
    requiresArg: true,
    describe: 'At the end, write flame charts for Perfetto to this file',
  },
  'trace-options': {
    type: 'string',
    requiresArg: true,
    describe: `Any of ${CONTROL_OPTIONS.map(({ flag }) => flag).join(', ')}, with commas between`,
  },
  'trace-range': { type: 'string', requiresArg: true, describe: 'A,B: only code from address or symbol A up to B' },
  'trace-buffer': { type: 'string', requiresArg: true, describe: 'Size of the trace buffer, from 4K to 128M [16M]' },
} as const;

type TraceFlags = Partial<InferredOptionTypes<typeof TRACE_FLAGS>>;

function optionsOf(flags: TraceFlags, { symbols }: Session): CaptureOptions {
  const { 'trace-options': names, 'trace-range': range, 'trace-buffer': size } = flags;
  const keys = (names?.split(',') ?? []).map((name) => {
    const option = CONTROL_OPTIONS.find(({ flag }) => flag === name.trim().toLowerCase());
    if (option) return option.key;
    throw new InputError(`--trace-options takes ${CONTROL_OPTIONS.map(({ flag }) => flag).join(', ')}, not "${name}"`);
  });
  const places = range?.split(',').map((text) => parsePlace('--trace-range', text.trim(), symbols));
  if (places && places.length !== 2) throw new InputError(`--trace-range needs A,B, not "${range}"`);
  return checkedOptions({
    ...Object.fromEntries(keys.map((key) => [key, true])),
    range: places && [places[0], places[1]],
    bufferSize: size === undefined ? undefined : parseBufferSize('--trace-buffer', size),
  });
}

/** Starts tracing if the flags ask for it. What they ask to be written is written when the process ends, however. */
export function traceRun(session: Session, flags: TraceFlags): void {
  if (!Object.keys(TRACE_FLAGS).some((name) => flags[name as keyof TraceFlags])) return;
  const { machine, symbols } = session;
  const { 'trace-save': folder, 'trace-export': file } = flags;
  const options = optionsOf(flags, session);
  // A long run must not end in a path that could have been refused at once.
  if (folder) makeFolder(folder);
  for (const path of [folder, file && dirname(file)]) if (path) onFile(path, () => accessSync(path, constants.W_OK));
  machine.gate.enter(() => startCapture(machine, machine.cores, options));
  process.on('exit', () => {
    try {
      if (folder) saveSnapshot(session, machine.cores, folder, resolve);
      const exported = file && exportFlameCharts(file, liveTraces(machine, machine.cores), symbols);
      if (exported && exported.truncated) report(exportSummary(file, exported));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      report(error.message);
      process.exitCode = ExitStatus.Usage;
    }
  });
}
