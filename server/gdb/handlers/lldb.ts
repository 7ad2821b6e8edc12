import { WATCHPOINTS } from '../../../src/debug/layout.js';
import type { Connection } from '../connection.js';
import { type Packet, toHex } from '../packet.js';
import { MAX_POINTS } from './breakpoints.js';

/** LLDB drops an image whose ABI differs from the triple's, so the triple names none. */
function describeArchitecture({ probe }: Connection): string {
  const [architecture, order] = probe.session.bigEndian ? ['armebv7', 'big'] : ['armv7', 'little'];
  return `triple:${toHex(`${architecture}-none-unknown`)};endian:${order};ptrsize:4;`;
}

export const LLDB_PACKETS: readonly Packet[] = [
  {
    name: 'qHostInfo',
    handle(_, connection) {
      connection.isLldb = true;
      return `${describeArchitecture(connection)}watchpoint_exceptions_received:before;`;
    },
  },
  { name: 'qProcessInfo', handle: (_, connection) => `pid:1;${describeArchitecture(connection)}` },
  {
    name: 'qWatchpointSupportInfo',
    handle: (_, { probe }) => `num:${probe.mode === 'probe' ? WATCHPOINTS : MAX_POINTS};`,
  },
];
