import { executeLine } from '../../monitor/execute.js';
import { OK, type Packet } from '../packet.js';

export const MONITOR_PACKETS: readonly Packet[] = [
  {
    name: 'qRcmd',
    handle(request, connection) {
      const line = request.expect(',').hexBytes().toString();
      request.end();
      const { probe, machine, userCore: core, settings, server } = connection;
      connection.print(executeLine(line, { session: probe.session, machine, probe, core, gdb: settings }));
      server.routeOutput();
      // Also after a failure: for an error reply GDB would blame the protocol, and an IDE would give up its launch.
      return OK;
    },
  },
];
