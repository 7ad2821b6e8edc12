import { hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import { InputError } from '../../../src/input-error.js';
import { startCapture, stopCapture } from '../../../src/trace/capture.js';
import { type FlowEvent, lastItems } from '../../../src/trace/decode/flow-decoder.js';
import { withoutThumbBit } from '../../trace/listing.js';
import { liveTrace } from '../../trace/recorded-trace.js';
import type { Connection } from '../connection.js';
import { OK, type Packet, transferPacket } from '../packet.js';

/** GDB's `record btrace`, in the form of Intel's Branch Trace Store, the one that GDB takes from any target. */

/** GDB gives the size of its history in bytes of such a store. */
const BYTES_PER_BLOCK = 24;
const DEFAULT_SIZE = 64 << 10;
const LARGEST_SIZE = 16 << 20;

interface Recording {
  /** The PTM was off until GDB asked; if not, GDB only reads what someone else has set up. */
  readonly started: boolean;
  readonly size: number;
  lastSent?: string;
}

/** Instructions in a row: the addresses of the first, of the last, and of what follows. */
interface Run {
  readonly begin: number;
  last: number;
  end: number;
}

const clients = new WeakMap<Connection, { size: number; recordings: Map<Core, Recording> }>();

function clientOf(connection: Connection): { size: number; recordings: Map<Core, Recording> } {
  const client = clients.get(connection) ?? { size: DEFAULT_SIZE, recordings: new Map<Core, Recording>() };
  clients.set(connection, client);
  return client;
}

function extend(runs: Run[], begin: number, last: number, end: number): void {
  const newest = runs.at(-1);
  if (newest?.end === begin) Object.assign(newest, { last, end });
  else runs.push({ begin, last, end });
}

function collectRuns(runs: Run[]): (event: FlowEvent) => void {
  return (event) => {
    if (event.type !== 'block') return;
    const { block, next } = event;
    // GDB finds the instructions of a run by their sizes, so a run ends with any branch that is taken.
    const continues = next === block.end + (block.start & 1);
    extend(runs, withoutThumbBit(block.start), block.last, continues ? block.end : -1);
  };
}

/** The newest block comes first, and ends with the instruction that is to execute next. */
function history(core: Core, size: number): string {
  const { stream, code } = liveTrace(core);
  const runs = lastItems(stream, code, Math.ceil(size / BYTES_PER_BLOCK), collectRuns);
  extend(runs, core.pc, core.pc, -1);
  return runs
    .reverse()
    .map(({ begin, last }) => `<block begin="${hex(begin)}" end="${hex(last)}"/>\n`)
    .join('');
}

export const BTRACE_PACKETS: readonly Packet[] = [
  {
    name: 'Qbtrace:bts',
    features: ['Qbtrace:bts+'],
    handle(request, connection) {
      request.end();
      const { core, machine, probe } = connection;
      const { size, recordings } = clientOf(connection);
      const started = recordings.get(core)?.started || !(core.ptm.on && machine.trace.buffer.capturing);
      if (started) probe.change(() => startCapture(machine, [core]));
      recordings.set(core, { started, size });
      return OK;
    },
  },
  {
    name: 'Qbtrace:off',
    features: ['Qbtrace:off+'],
    handle(request, connection) {
      request.end();
      const { core, probe } = connection;
      const { recordings } = clientOf(connection);
      if (recordings.get(core)?.started) probe.change(() => stopCapture([core]));
      recordings.delete(core);
      return OK;
    },
  },
  {
    name: 'Qbtrace-conf:bts',
    features: ['Qbtrace-conf:bts:size+'],
    handle(request, connection) {
      const size = request.expect(':size=0x').number();
      request.end();
      clientOf(connection).size = Math.min(Math.max(size, BYTES_PER_BLOCK), LARGEST_SIZE);
      return OK;
    },
  },
  transferPacket('btrace', (connection, annex) => {
    const recording = clientOf(connection).recordings.get(connection.core);
    if (!recording) throw new InputError('this thread is not being recorded');
    // When it is refused a `delta`, GDB asks for what is `new`.
    if (annex !== 'all' && annex !== 'new') return undefined;
    const blocks = history(connection.core, recording.size);
    const unchanged = annex === 'new' && blocks === recording.lastSent;
    recording.lastSent = blocks;
    return `<?xml version="1.0"?><btrace version="1.0">\n${unchanged ? '' : blocks}</btrace>`;
  }),
  transferPacket('btrace-conf', (connection) => {
    const recording = clientOf(connection).recordings.get(connection.core);
    const store = recording ? `<bts size="${hex(recording.size, 1)}"/>` : '';
    return `<?xml version="1.0"?><btrace-conf version="1.0">${store}</btrace-conf>`;
  }),
];
