import { hex } from '../../bits.js';
import { InputError } from '../../input-error.js';
import type { Machine } from '../machine.js';

const LOADER = { secure: true, privileged: true };

/** Fails unless one memory holds all of the bytes. */
export function checkFits({ bus }: Machine, what: string, address: number, length: number): void {
  const memory = bus.find(address);
  if (memory?.host !== undefined && address + length <= memory.base + memory.size) return;
  throw new InputError(`${what} (${length} bytes at ${hex(address)}) does not fit in ${memory?.name ?? 'RAM'}`);
}

export function place(machine: Machine, what: string, address: number, bytes: Uint8Array): void {
  checkFits(machine, what, address, bytes.length);
  machine.bus.writeBytes(address, bytes, LOADER);
}
