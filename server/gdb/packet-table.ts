import type { Connection } from './connection.js';
import { PACKET_SIZE } from './framing.js';
import { BREAKPOINT_PACKETS } from './handlers/breakpoints.js';
import { BTRACE_PACKETS } from './handlers/btrace.js';
import { FLASH_PACKETS } from './handlers/flash.js';
import { LLDB_PACKETS } from './handlers/lldb.js';
import { MEMORY_PACKETS } from './handlers/memory.js';
import { MONITOR_PACKETS } from './handlers/monitor.js';
import { PROCESS_PACKETS } from './handlers/process.js';
import { REGISTER_PACKETS } from './handlers/registers.js';
import { RESUME_PACKETS } from './handlers/resume.js';
import { REVERSE_PACKETS } from './handlers/reverse.js';
import { SCAN_PACKETS } from './handlers/scan.js';
import { THREAD_PACKETS } from './handlers/threads.js';
import { OK, type Packet, type Reply, Request, UNKNOWN } from './packet.js';

const NEGOTIATION_PACKETS: readonly Packet[] = [
  {
    name: 'qSupported',
    features: [`PacketSize=${PACKET_SIZE.toString(16)}`],
    handle(request, connection) {
      connection.clientFeatures = new Set(request.text().slice(1).split(';'));
      const offered = PACKETS.filter(({ available }) => available?.(connection) ?? true);
      return offered.flatMap(({ features = [] }) => features).join(';');
    },
  },
  {
    name: 'QStartNoAckMode',
    features: ['QStartNoAckMode+'],
    handle(request, connection) {
      request.end();
      connection.acknowledges = false;
      return OK;
    },
  },
];

export const PACKETS: readonly Packet[] = [
  ...NEGOTIATION_PACKETS,
  ...PROCESS_PACKETS,
  ...THREAD_PACKETS,
  ...REGISTER_PACKETS,
  ...MEMORY_PACKETS,
  ...SCAN_PACKETS,
  ...FLASH_PACKETS,
  ...RESUME_PACKETS,
  ...REVERSE_PACKETS,
  ...BREAKPOINT_PACKETS,
  ...MONITOR_PACKETS,
  ...BTRACE_PACKETS,
  ...LLDB_PACKETS,
];

const BY_NAME = new Map(PACKETS.map((packet) => [packet.name, packet]));
const LONGEST_NAME = Math.max(...PACKETS.map(({ name }) => name.length));

function findPacket(payload: Buffer): Packet | undefined {
  const start = payload.toString('latin1', 0, LONGEST_NAME + 1);
  for (let length = 1; length <= start.length; length++) {
    const endsName = length === 1 || length === start.length || ':;,'.includes(start[length]);
    const packet = endsName ? BY_NAME.get(start.slice(0, length)) : undefined;
    if (packet) return packet;
  }
  return undefined;
}

export function dispatch(payload: Buffer, connection: Connection): Reply | Promise<Reply> {
  const packet = findPacket(payload);
  if (!packet || packet.available?.(connection) === false) return UNKNOWN;
  return packet.handle(new Request(payload, packet.name.length), connection);
}
