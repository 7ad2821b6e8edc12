import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

export const DEMO = resolve(import.meta.dirname, '../../examples/demo/demo.elf');
export const DEMO_OUTPUT = 'Hello from a Cortex-A15\n168 primes below 1000; the largest is 997\n';

/** The demo's ELF after `change` has been made to it. */
export function changedDemo(change) {
  const bytes = readFileSync(DEMO);
  change(bytes);
  return bytes;
}

export function littleEndianWords(words) {
  return Buffer.from(Uint32Array.from(words).buffer);
}

const sum = (bytes) => bytes.reduce((total, byte) => total + byte, 0);
const digits = (bytes) => Buffer.from(bytes).toString('hex').toUpperCase();

export function hexRecord(type, address, data) {
  const bytes = [data.length, address >> 8, address & 0xff, type, ...data];
  return `:${digits([...bytes, -sum(bytes) & 0xff])}`;
}

export function sRecord(type, body) {
  const bytes = [body.length + 1, ...body];
  return `S${type}${digits([...bytes, ~sum(bytes) & 0xff])}`;
}

/** A gzip file ends with the CRC-32 and the length of its contents. */
const crc32 = (bytes) => gzipSync(bytes).subarray(-8).readUInt32LE(0);

export function uImage(
  data,
  { address = 0x80000000, entry = address, architecture = 2, type = 2, compression = 0 } = {},
) {
  const header = Buffer.alloc(64);
  [0x27051956, 0, 0, data.length, address, entry, crc32(data)].forEach((word, at) =>
    header.writeUInt32BE(word, 4 * at),
  );
  header.set([5, architecture, type, compression], 28);
  header.writeUInt32BE(crc32(header), 4);
  return Buffer.concat([header, data]);
}

/** A position-independent ELF with no sections. Its word at 0x100 holds 0x104, and has a relocation of `type`. */
export function relocatableElf(type = 23) {
  const bytes = Buffer.alloc(0x108);
  bytes.write('\x7fELF\x01\x01\x01', 'latin1');
  const header = [3 | (40 << 16), 1, 0x104, 52, 0, 0x05000000, 52 | (32 << 16), 2, 0];
  const load = [1, 0, 0, 0, 0x108, 0x200, 7, 0x1000];
  const dynamic = [2, 0x80, 0x80, 0x80, 24, 24, 6, 4];
  bytes.set(littleEndianWords([...header, ...load, ...dynamic]), 16);
  bytes.set(littleEndianWords([17, 0xc0, 18, 8, 0, 0]), 0x80);
  bytes.set(littleEndianWords([0x100, type]), 0xc0);
  bytes.writeUInt32LE(0x104, 0x100);
  return bytes;
}
