import { hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import { InputError } from '../../../src/input-error.js';
import type { Machine } from '../../../src/machine/machine.js';
import { type CaptureOptions, CONTROL_OPTIONS, startCapture, stopCapture } from '../../../src/trace/capture.js';
import { lastItems } from '../../../src/trace/decode/flow-decoder.js';
import { EtbStatus, Etmsr, RANGE_COMPARATORS, Tecr } from '../../../src/trace/layout.js';
import { ETMACVR, ETMCR, ETMSR, ETMTECR1, ETMTRACEIDR } from '../../../src/trace/registers.js';
import { exportFlameCharts } from '../../trace/chrome-export.js';
import { formatLine, type Line, Listing, withSymbols } from '../../trace/listing.js';
import { checkedOptions, exportSummary, parseBufferSize, parsePlace } from '../../trace/options.js';
import { liveTrace, liveTraces } from '../../trace/recorded-trace.js';
import { saveSnapshot } from '../../trace/save-snapshot.js';
import type { Arguments } from '../arguments.js';
import type { MonitorCommand, MonitorContext, Report } from '../command.js';

const DEFAULT_LINES = 20;
const MOST_LINES = 100_000;

function chosenCores({ machine, core, coreNamed }: MonitorContext): readonly Core[] {
  return coreNamed ? [core] : machine.cores;
}

function optionsOf(args: Arguments, { session }: MonitorContext): CaptureOptions {
  const place = (name: string): number => parsePlace(name, args.text(name), session.symbols);
  return checkedOptions({
    ...Object.fromEntries(CONTROL_OPTIONS.map(({ flag, key }) => [key, args.has(`--${flag}`)])),
    range: args.has('--range') ? [place('A'), place('B')] : undefined,
    bufferSize: args.has('--buffer') ? parseBufferSize('SIZE', args.text('SIZE')) : undefined,
  });
}

function describeCore(core: Core): { text: string; json: object } {
  const control = core.get(ETMTECR1);
  const options = CONTROL_OPTIONS.filter(({ bits }) => core.get(ETMCR) & bits).map(({ flag }) => flag);
  const ranges = Array.from({ length: RANGE_COMPARATORS }, (_, n) => n)
    .filter((n) => control & (1 << n))
    .map((n) => ({ start: core.get(ETMACVR[2 * n]), end: core.get(ETMACVR[2 * n + 1]) }));
  const excludes = (control & Tecr.Exclude) !== 0;
  const triggered = (core.get(ETMSR) & Etmsr.Triggered) !== 0;
  const traceId = core.get(ETMTRACEIDR);
  const facts = [
    core.ptm.on ? 'tracing' : 'not tracing',
    ...(traceId === 0 ? [] : [`ID ${hex(traceId, 2)}`]),
    ...options,
    ...ranges.map(({ start, end }) => `${excludes ? 'outside' : 'in'} ${hex(start)} to ${hex(end)}`),
    ...(triggered ? ['triggered'] : []),
  ];
  const json = { core: core.id, tracing: core.ptm.on, traceId, options, ranges, excludes, triggered };
  return { text: `Core ${core.id}: ${facts.join(', ')}`, json };
}

function status({ cores, trace }: Machine): Report {
  const { state, capturing } = trace.buffer;
  const size = 4 * state.depth;
  const used = state.status & EtbStatus.Full ? size : Math.min(size, trace.contents().length);
  const buffer = { size, used, wrapped: (state.status & EtbStatus.Full) !== 0, capturing };
  const described = cores.map(describeCore);
  const notes = `${buffer.wrapped ? ', wrapped' : ''}${capturing ? '' : ', not capturing'}`;
  return {
    text: [...described.map(({ text }) => text), `Buffer: ${used} of ${size} bytes${notes}`],
    json: { cores: described.map(({ json }) => json), buffer },
  };
}

function requireTrace(context: MonitorContext): ReturnType<typeof liveTraces> {
  const traces = liveTraces(context.machine, chosenCores(context));
  if (traces.length === 0) throw new InputError('there is no trace; use `ptm start`, and let the program run');
  return traces;
}

export const PTM_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: `ptm start ${CONTROL_OPTIONS.map(({ flag }) => `[--${flag}]`).join(' ')} [--range A B] [--buffer SIZE]`,
    summary: 'Programs the PTM of every core, or of `--core N`, and starts tracing into an empty buffer.',
    details:
      'With `--range`, only code from A up to B is traced; they are addresses or symbols. SIZE is in bytes, or such ' +
      'as `64K`, from 4K to 128M; 16M unless given. While other cores are traced, the buffer is shared as it is.',
    run(args, context) {
      const { machine, probe } = context;
      const [cores, options] = [chosenCores(context), optionsOf(args, context)];
      probe.change(() => startCapture(machine, cores, options));
      return status(machine);
    },
  },
  {
    usage: 'ptm stop',
    summary: 'Stops tracing every core, or `--core N`. The buffer keeps what it has.',
    run(_args, context) {
      const cores = chosenCores(context);
      context.probe.change(() => stopCapture(cores));
      return status(context.machine);
    },
  },
  {
    usage: 'ptm status',
    summary: 'Shows what each PTM traces, and how full the buffer is.',
    run: (_args, { machine }) => status(machine),
  },
  {
    usage: 'ptm show [N]',
    summary: `Decodes the core's last N branches, calls and exceptions; ${DEFAULT_LINES} unless given.`,
    run(args, { core, session: { symbols } }) {
      const count = args.has('N') ? args.number('N', MOST_LINES) : DEFAULT_LINES;
      const { stream, code } = liveTrace(core);
      const lines = lastItems<Line>(stream, code, count, (items) => new Listing((line) => items.push(line)).take);
      return {
        text: lines.length > 0 ? lines.map((line) => formatLine(line, symbols)) : `No trace of core ${core.id}.`,
        json: { core: core.id, events: lines.map((line) => withSymbols(line, symbols)) },
      };
    },
  },
  {
    usage: 'ptm save DIR',
    summary: 'Writes the trace, the code that it ran and the symbols as an OpenCSD snapshot, under `--files-dir`.',
    run(args, context) {
      const { session } = context;
      const folder = session.files.resolve(args.text('DIR'));
      requireTrace(context);
      const saved = saveSnapshot(session, chosenCores(context), folder, (path) => session.files.resolve(path));
      return { text: `Saved ${saved.bytes} bytes of trace in ${folder}.`, json: { folder, ...saved } };
    },
  },
  {
    usage: 'ptm export FILE',
    summary: 'Writes a flame chart for each core as Chrome trace events, which Perfetto opens, under `--files-dir`.',
    run(args, context) {
      const { files, symbols } = context.session;
      const file = files.resolve(args.text('FILE'));
      const exported = exportFlameCharts(file, requireTrace(context), symbols);
      return { text: `${exportSummary(file, exported)}.`, json: { file, ...exported } };
    },
  },
];
