import fc from 'fast-check';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatLine, Listing } from '../../server/trace/listing.js';
import { readSnapshot } from '../../server/trace/read-snapshot.js';
import { InputError } from '../../src/input-error.js';
import { FlowDecoder } from '../../src/trace/decode/flow-decoder.js';
import { A_SYNC } from '../../src/trace/protocol.js';

/** Usage: SNAPSHOT CASES. It fails if damaged input ends in anything but a listing or an InputError. */
const [folder, cases] = process.argv.slice(2);
const originals = new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));

function filesWith(name, replacement) {
  const read = (wanted) => {
    if (!originals.has(wanted)) throw new InputError(`${wanted}: no such file`);
    return wanted === name ? replacement : originals.get(wanted);
  };
  return { has: (wanted) => originals.has(wanted), read };
}

function list({ stream, code }, symbols) {
  new FlowDecoder(stream, code, new Listing((line) => formatLine(line, symbols)).take).advance();
}

const whole = readSnapshot(filesWith());
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 8, 0x0a, 0x3d, 0x42, 0x5b, 0x72, 0x80, 0x81, 0xff));
const changes = fc.array(fc.tuple(fc.nat(0xffff), byte), { maxLength: 5 });

function damage(original, edits, length) {
  const bytes = Buffer.from(original);
  for (const [at, value] of edits) bytes[at % bytes.length] = value;
  return length % 4 === 0 ? bytes.subarray(0, length % bytes.length) : bytes;
}

const names = [...originals.keys()].filter((name) => !name.includes('_0x'));
const damagedFile = fc.tuple(fc.constantFrom(...names), changes, fc.nat(0xffff)).map(([name, edits, length]) => () => {
  try {
    const { traces, symbols } = readSnapshot(filesWith(name, damage(originals.get(name), edits, length)));
    for (const trace of traces) list(trace, symbols);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
});

const [{ stream, code }] = whole.traces;
const damagedBytes = fc.tuple(changes, fc.nat(0xffff)).map(([edits, length]) => damage(stream.bytes, edits, length));
const noise = fc
  .array(byte, { maxLength: 60 })
  .map((bytes) => Uint8Array.from([...A_SYNC, 8, 0, 0x80, 0, 0, ...bytes]));
const damagedStream = fc.tuple(fc.oneof(damagedBytes, noise), fc.oneof(fc.constant(stream.control), fc.integer())).map(
  ([bytes, control]) =>
    () =>
      list({ stream: { bytes, control }, code }, whole.symbols),
);

fc.assert(
  fc.property(fc.oneof(damagedFile, damagedStream, damagedStream), (attempt) => attempt()),
  { seed: 6, numRuns: Number(cases) },
);
console.log(`${cases} cases`);
