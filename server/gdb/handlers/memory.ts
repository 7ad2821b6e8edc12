import { hex } from '../../../src/bits.js';
import { InputError } from '../../../src/input-error.js';
import type { MemoryView } from '../../probe/memory.js';
import type { Connection } from '../connection.js';
import { escapeBinary } from '../framing.js';
import { malformed, MAX_DATA, OK, type Packet, type Request } from '../packet.js';

export function inaccessible(address: number): InputError {
  return new InputError(`cannot access memory at ${hex(address)}`);
}

export function writeMemory(memory: MemoryView, address: number, data: Uint8Array): string {
  if (!memory.write(address, data)) throw inaccessible(address);
  return OK;
}

/** A reply may be shorter than the request, where memory or the packet ends. */
function read(request: Request, { memory }: Connection): Buffer {
  const [address, length] = request.range();
  request.end();
  const data = memory.read(address, Math.min(length, MAX_DATA));
  if (data.length === 0 && length > 0) throw inaccessible(address);
  return data;
}

function writePacket(name: string, decode: (request: Request) => Buffer): Packet {
  return {
    name,
    handle(request, { memory }) {
      const [address, length] = request.range();
      const data = decode(request.expect(':'));
      request.end();
      if (data.length !== length) throw malformed(`${length} bytes`);
      return writeMemory(memory, address, data);
    },
  };
}

export const MEMORY_PACKETS: readonly Packet[] = [
  { name: 'm', handle: (request, connection) => read(request, connection).toString('hex') },
  {
    name: 'x',
    features: ['binary-upload+'],
    handle(request, connection) {
      const data = read(request, connection);
      if (data.length > 0) return escapeBinary(connection.bareBinary ? '' : 'b', data);
      // Only older LLDB asks for no bytes, to learn whether `x` works.
      connection.bareBinary = true;
      return OK;
    },
  },
  writePacket('M', (request) => request.hexBytes()),
  writePacket('X', (request) => request.binary()),
];
