import { setImmediate } from 'node:timers/promises';
import { hex } from '../../../src/bits.js';
import { InputError } from '../../../src/input-error.js';
import { ADDRESS_SPACE } from '../../../src/machine/images/image.js';
import type { Machine } from '../../../src/machine/machine.js';
import { MemoryView } from '../../probe/memory.js';
import type { Connection } from '../connection.js';
import { OK, type Packet, transferPacket } from '../packet.js';
import { writeMemory } from './memory.js';

type Flash = Machine['board']['flash'][number];

const ERASED = 0xff;

/** GDB refuses plain writes to what the map calls flash, so a bank is left out where the MMU puts something else. */
function visibleFlash({ machine, core }: Connection): Flash[] {
  const banks = machine.board.flash.filter(({ base }) => core.mmu.physicalAddress(base) === base);
  return banks.sort((first, second) => first.base - second.base);
}

function hasMemoryMap({ server, machine }: Connection): boolean {
  return server.options.memoryMap && machine.board.flash.length > 0;
}

/** Whether GDB may have asked for a hardware breakpoint only because the address is flash. */
export function isMappedFlash(connection: Connection, address: number): boolean {
  return hasMemoryMap(connection) && bankHolding(connection, address, 1) !== undefined;
}

function bankHolding({ machine }: Connection, address: number, length: number): Flash | undefined {
  return machine.board.flash.find(({ base, size }) => address >= base && address + length <= base + size);
}

/** Everything else is called RAM, because GDB refuses addresses that are not in the map. */
function memoryMap(connection: Connection): string {
  const regions: string[] = [];
  let next = 0;
  const ramUpTo = (end: number): void => {
    if (end > next) regions.push(`<memory type="ram" start="${hex(next)}" length="${hex(end - next)}"/>`);
  };
  for (const { base, size, blockSize } of visibleFlash(connection)) {
    ramUpTo(base);
    const property = `<property name="blocksize">${hex(blockSize)}</property>`;
    regions.push(`<memory type="flash" start="${hex(base)}" length="${hex(size)}">${property}</memory>`);
    next = base + size;
  }
  ramUpTo(ADDRESS_SPACE);
  return ['<?xml version="1.0"?>', '<memory-map>', ...regions, '</memory-map>'].join('\n');
}

/** GDB joins neighbouring banks in one request. */
function checkFlash(connection: Connection, address: number, length: number): Flash {
  const first = bankHolding(connection, address, 1);
  if (!first) throw new InputError(`there is no flash at ${hex(address)}`);
  const end = first.base + first.size;
  if (address + length > end) checkFlash(connection, end, address + length - end);
  return first;
}

function physicalMemory({ probe, core }: Connection): MemoryView {
  return new MemoryView(probe, core, true);
}

export const FLASH_PACKETS: readonly Packet[] = [
  transferPacket('memory-map', memoryMap, hasMemoryMap),
  {
    name: 'vFlashErase',
    async handle(request, connection) {
      const [address, length] = request.expect(':').range();
      request.end();
      const { blockSize } = checkFlash(connection, address, length);
      if (address % blockSize !== 0 || length % blockSize !== 0)
        throw new InputError('flash is erased in whole blocks');
      const block = Buffer.alloc(blockSize, ERASED);
      for (let at = address; at < address + length; at += blockSize) {
        writeMemory(physicalMemory(connection), at, block);
        await setImmediate();
      }
      return OK;
    },
  },
  {
    name: 'vFlashWrite',
    handle(request, connection) {
      const address = request.expect(':').number();
      const data = request.expect(':').binary();
      checkFlash(connection, address, data.length);
      return writeMemory(physicalMemory(connection), address, data);
    },
  },
  { name: 'vFlashDone', handle: () => OK },
];
