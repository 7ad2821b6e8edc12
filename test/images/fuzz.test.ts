import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { it } from 'vitest';
import { InputError } from '../../src/input-error.js';
import { readImage } from '../../src/machine/images/read-image.js';
import { DEMO, hexRecord, relocatableElf, sRecord, uImage } from '../support/image-files.js';

const numRuns = Number(process.env.A15DBG_FUZZ_CASES ?? 2000);

const demo = readFileSync(DEMO);
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 3, 0x7f, 0x80, 0xff));
const few = (item, maxLength) => fc.array(item, { maxLength });

/** A file with a few bytes replaced, and sometimes cut short. */
function damaged(file, offset = fc.nat(4095)) {
  return fc.tuple(file, few(fc.tuple(offset, byte), 6), fc.nat(40_000)).map(([contents, changes, length]) => {
    const bytes = Buffer.from(contents);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return length < 4096 ? bytes.subarray(0, length % bytes.length) : bytes;
  });
}

const inHeaders = fc.oneof(fc.nat(116), fc.integer({ min: demo.readUInt32LE(32) - 800, max: demo.length }));
const hexLine = fc.tuple(fc.constantFrom(0, 0, 0, 2, 3, 4, 5, 6), fc.nat(0xffff), few(byte, 4));
const sLine = fc.tuple(fc.constantFrom(0, 1, 2, 3, 3, 4, 5, 7), few(byte, 9));
const hexFile = few(hexLine, 5).map((lines) => [...lines, [1, 0, []]].map((line) => hexRecord(...line)).join('\n'));
const sFile = few(sLine, 5).map((lines) => [...lines, [9, [0, 0]]].map((line) => sRecord(...line)).join('\n'));
const uImages = [1, 2, 3, 4, 14].flatMap((type) =>
  [0, 1, 9].map((compression) => uImage(Buffer.alloc(48, type), { type, compression, address: 0xfffffff0 })),
);

it.each([
  [
    'ELF',
    fc.oneof(damaged(fc.constant(demo), inHeaders), damaged(fc.constantFrom(...[2, 21, 23].map(relocatableElf)))),
  ],
  ['Intel HEX', damaged(hexFile)],
  ['S-record', damaged(sFile)],
  ['uImage', damaged(fc.constantFrom(...uImages))],
])(
  'a damaged %s file gives a sound image or a one-line InputError',
  (_format, files) => {
    const isSound = ({ entry, segments, symbols }) =>
      entry === entry >>> 0 &&
      segments.some(({ size }) => size > 0) &&
      segments.every(({ address, data, size }) => Number.isInteger(address) && data.length <= size) &&
      !symbols?.describe(entry).includes('\n');
    const property = fc.property(files, (bytes) => {
      try {
        const image = readImage(bytes, (data) => data);
        return isSound(image) && (!image.moveTo || isSound(image.moveTo(0x80000000)));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return !error.message.includes('\n');
      }
    });
    fc.assert(property, { seed: 15, numRuns });
  },
  Math.max(60_000, numRuns),
);
