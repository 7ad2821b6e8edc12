import { setImmediate } from 'node:timers/promises';
import type { Connection } from '../connection.js';
import { malformed, type Packet } from '../packet.js';
import { inaccessible } from './memory.js';

/** Between two chunks, other clients and the machine get a turn. */
const CHUNK = 256 << 10;
const CRC_POLYNOMIAL = 0x04c11db7;

/** GDB's CRC-32 takes the highest bit first, unlike zlib's. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? CRC_POLYNOMIAL : 0);
  return crc;
});

function updateCrc(start: number, data: Uint8Array): number {
  let crc = start;
  for (let index = 0; index < data.length; index++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ data[index]];
  return crc;
}

/** Each chunk begins with the last `overlap` bytes of the one before. */
async function* chunks(
  connection: Connection,
  start: number,
  length: number,
  overlap: number,
): AsyncGenerator<{ address: number; data: Buffer }> {
  const { memory } = connection;
  const end = start + length;
  for (let address = start; address + overlap < end && connection.open; address += CHUNK) {
    const wanted = Math.min(CHUNK + overlap, end - address);
    const data = memory.read(address, wanted);
    yield { address, data };
    if (data.length < wanted) throw inaccessible(address + data.length);
    await setImmediate();
  }
}

export const SCAN_PACKETS: readonly Packet[] = [
  {
    name: 'qCRC',
    async handle(request, connection) {
      const [start, length] = request.expect(':').range();
      request.end();
      let crc = -1;
      for await (const { data } of chunks(connection, start, length, 0)) crc = updateCrc(crc, data);
      return `C${(crc >>> 0).toString(16).padStart(8, '0')}`;
    },
  },
  {
    name: 'qSearch:memory',
    async handle(request, connection) {
      const start = request.expect(':').number();
      const length = request.expect(';').number();
      const pattern = request.expect(';').binary();
      if (pattern.length === 0) throw malformed('a pattern');
      for await (const { address, data } of chunks(connection, start, length, pattern.length - 1)) {
        const index = data.indexOf(pattern);
        if (index >= 0) return `1,${(address + index).toString(16)}`;
      }
      return '0';
    },
  },
];
