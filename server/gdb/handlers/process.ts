import type { Connection } from '../connection.js';
import { OK, type Packet, type Reply, UNKNOWN } from '../packet.js';
import { stopReply } from '../stop-reply.js';

function kill(connection: Connection): void {
  const { execution, probe, server } = connection;
  connection.removePoints();
  execution.forget();
  // Ending a second client's session must not end the first one's program.
  if (probe.clientCount > 1) return;
  if (server.options.restartsAfterKill) probe.startAfresh();
  else probe.halt();
}

function restart(connection: Connection, args?: readonly string[]): void {
  connection.execution.forget();
  connection.probe.reset('halt', args);
  connection.core = connection.userCore = connection.machine.cores[0];
}

function stoppedReply(connection: Connection): Reply {
  return stopReply({ kind: 'step', core: connection.core }, connection);
}

export const PROCESS_PACKETS: readonly Packet[] = [
  {
    name: '!',
    handle(request, connection) {
      request.end();
      connection.extended = true;
      return OK;
    },
  },
  // The machine was there before the client, so quitting GDB detaches rather than kills.
  { name: 'qAttached', handle: () => '1' },
  { name: 'qSymbol', handle: () => OK },
  {
    name: 'qOffsets',
    handle(_, { probe }) {
      const bias = (probe.session.loadBias >>> 0).toString(16);
      return probe.session.loadBias === 0 ? UNKNOWN : `Text=${bias};Data=${bias};Bss=${bias}`;
    },
  },
  {
    name: 'D',
    handle(request, connection) {
      if (request.accept(';')) request.number();
      request.end();
      connection.detach(true);
      return OK;
    },
  },
  {
    name: 'k',
    handle(request, connection) {
      request.end();
      kill(connection);
      if (connection.isLldb) connection.send('X09');
      if (!connection.extended) connection.close();
      return undefined;
    },
  },
  {
    name: 'vKill',
    handle(request, connection) {
      request.expect(';').number();
      request.end();
      kill(connection);
      return OK;
    },
  },
  {
    name: 'vRun',
    handle(request, connection) {
      const words: string[] = [];
      do words.push(request.expect(';').hexBytes().toString());
      while (!request.atEnd);
      // The first word names the program, which is always the server's image.
      restart(connection, words.length > 1 ? words.slice(1) : undefined);
      return stoppedReply(connection);
    },
  },
  {
    name: 'R',
    handle(request, connection) {
      request.number();
      request.end();
      restart(connection);
      return undefined;
    },
  },
  {
    name: 'vAttach',
    handle(request, connection) {
      request.expect(';').number();
      request.end();
      if (connection.probe.control.exitStatus !== undefined) restart(connection);
      // In non-stop mode GDB stops the threads itself.
      if (connection.execution.nonStop) return OK;
      connection.probe.halt();
      return stoppedReply(connection);
    },
  },
];
