import type { Core } from '../../../src/cpu/core.js';
import { describeCore } from '../../probe/describe-core.js';
import type { Connection } from '../connection.js';
import { escapeXml, malformed, OK, type Packet, toHex, transferPacket } from '../packet.js';
import { readThread, threadId, threadName } from '../thread-id.js';

/** Only GDB offers this feature. */
function isGdb({ clientFeatures }: Connection): boolean {
  return clientFeatures.has('qRelocInsn+');
}

/** GDB sends `Hg` for its own purposes, as in `info threads`. What tells of the user's choice is the `T` of `thread N`. */
function select(connection: Connection, core: Core): void {
  connection.core = core;
  if (!isGdb(connection)) connection.userCore = core;
}

export const THREAD_PACKETS: readonly Packet[] = [
  transferPacket('threads', ({ machine }) => {
    const threads = machine.cores.map((core) => {
      const attributes = `id="${threadId(core)}" core="${core.id}" name="${threadName(core)}"`;
      return `<thread ${attributes}>${escapeXml(describeCore(core))}</thread>`;
    });
    return `<?xml version="1.0"?><threads>${threads.join('')}</threads>`;
  }),
  { name: 'qfThreadInfo', handle: (_, { machine }) => `m${machine.cores.map(threadId).join(',')}` },
  { name: 'qsThreadInfo', handle: () => 'l' },
  { name: 'qC', handle: (_, { core }) => `QC${threadId(core)}` },
  {
    name: 'qThreadExtraInfo',
    handle: (request, connection) =>
      toHex(describeCore(readThread(request.expect(','), connection) ?? connection.core)),
  },
  {
    name: 'H',
    handle(request, connection) {
      const general = request.accept('g');
      if (!general && !request.accept('c')) throw malformed("'g' or 'c'");
      const core = readThread(request, connection);
      request.end();
      if (!general) connection.resumeCore = core;
      else if (core) select(connection, core);
      return OK;
    },
  },
  {
    name: 'T',
    handle(request, connection) {
      const core = readThread(request, connection);
      request.end();
      if (core && isGdb(connection)) connection.userCore = core;
      return OK;
    },
  },
];
