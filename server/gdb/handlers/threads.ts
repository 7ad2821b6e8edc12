import { describeCore } from '../../probe/describe-core.js';
import { escapeXml, malformed, OK, type Packet, toHex, transferPacket } from '../packet.js';
import { readThread, threadId, threadName } from '../thread-id.js';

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
      if (general) connection.core = core ?? connection.core;
      else connection.resumeCore = core;
      return OK;
    },
  },
  {
    name: 'T',
    handle(request, connection) {
      readThread(request, connection);
      request.end();
      return OK;
    },
  },
];
