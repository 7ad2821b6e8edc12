import fc from 'fast-check';
import { expect, it } from 'vitest';
import { legalLocation } from '../../src/engine/interpreter/evaluator.js';
import { Arena } from '../../src/memory/arena.js';
import { FlowEncoder } from '../../src/trace/flow-encoder.js';
import { emptyFormatter, format, Frame, FRAME_PAYLOAD } from '../../src/trace/formatter.js';
import { compileFrameLoop } from '../../src/trace/frame-loop.js';
import { Control } from '../../src/trace/layout.js';
import { Entry, Waypoint } from '../../src/trace/log.js';
import { CAPACITY } from '../../src/trace/packet-writer.js';
import { PlainEncoder } from '../../src/trace/plain-encoder.js';
import { Variant } from '../../src/trace/plain-loop.js';
import { Atoms } from '../../src/trace/protocol.js';

/** What follows lies above 2 GiB, where host addresses are negative words. */
const arena = new Arena(2 ** 31 + 2 ** 24);
arena.allocate(2 ** 31);

const { Taken, Skipped, Indirect, Call, Narrow, Barrier } = Waypoint;
const KINDS = [Taken, Skipped, Call, Indirect, Indirect | Narrow, Indirect | Call, Indirect | Call | Narrow, Barrier];
const step = fc.record({
  flags: fc.constantFrom(...KINDS),
  distance: fc.constantFrom(0, 4, 8, 40, 400, 4096, 4100),
  change: fc.tuple(fc.integer(), fc.nat(31)).map(([word, shift]) => word >>> shift),
  returns: fc.boolean(),
  atoms: fc.tuple(fc.nat(2 ** 25 - 1), fc.nat(25)).map(([bits, shift]) => (bits | (1 << 25)) >> shift),
  calls: fc.boolean(),
});

function fill(log, steps) {
  let [start, link] = [0, 0];
  steps.forEach(({ flags, distance, change, returns, atoms, calls }, index) => {
    const address = (start + distance) | 0;
    const directLink = calls && atoms !== Atoms.None ? (start + 64) | 0 : 0;
    link = directLink || link;
    const next = returns ? link : address ^ change;
    log.set([flags, address, next, atoms, directLink, start], index * Entry.Words);
    if (flags & Call) link = (address + (flags & Narrow ? 2 : 4)) | 0;
    start = legalLocation(next);
  });
}

it.each([
  ['packed', Variant.Packed, 0],
  ['packed with a return stack', Variant.Packed | Variant.ReturnStack, Control.ReturnStack],
  ['timed', 0, Control.Timestamps],
  ['timed with a return stack', Variant.ReturnStack, Control.Timestamps | Control.ReturnStack],
  ['broadcast', Variant.Broadcast, Control.BranchBroadcast],
  [
    'broadcast with a return stack',
    Variant.Broadcast | Variant.ReturnStack,
    Control.BranchBroadcast | Control.ReturnStack,
  ],
])('encodes %s records in WebAssembly as the encoder does', (_, variant, control) => {
  const log = new Int32Array(arena.buffer, arena.allocate(4096), 1024);
  let bytes;
  const packets = new Uint8Array(arena.buffer, arena.allocate(CAPACITY), CAPACITY);
  const encoder = new FlowEncoder(packets, (part, length) => bytes.push(...part.subarray(0, length)));
  const plain = new PlainEncoder(arena, encoder);
  const initial = [{ ...encoder.state }, { ...encoder.writer.state }];
  let batches = 0;

  function encode(end, fast) {
    bytes = [];
    Object.assign(encoder.state, initial[0]);
    Object.assign(encoder.writer.state, initial[1]);
    for (let at = 0; at < end;) {
      const stop = fast ? plain.encode(variant, log, at, end) : at;
      if (stop > at) {
        encoder.finishWaypoint(encoder.state.start);
        batches++;
        at = stop;
        continue;
      }
      const [flags, address, next, atoms, link, start] = log.subarray(at);
      if (variant & Variant.Packed) encoder.directBranches(atoms, link, start);
      encoder.waypoint(flags, address, legalLocation(next));
      at += Entry.Words;
    }
    encoder.writer.deliver();
    return [bytes, { ...encoder.state }, { ...encoder.writer.state }];
  }

  const steps = fc.array(step, { maxLength: 100, size: 'max' });
  const property = fc.property(steps, fc.constantFrom(0, 8, 72), (flow, syncPeriod) => {
    encoder.configure({ control, auxiliary: 0, syncPeriod });
    fill(log, flow);
    expect(encode(flow.length * Entry.Words, true)).toEqual(encode(flow.length * Entry.Words, false));
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  expect(batches).toBeGreaterThan(100);
});

it('formats whole frames in WebAssembly as the formatter does', () => {
  const frames = 5;
  const length = frames * FRAME_PAYLOAD;
  const [from, to] = [arena.allocate(length), arena.allocate(frames * Frame.Size)];
  const loop = compileFrameLoop(arena.memory);
  const payload = fc.uint8Array({ minLength: length, maxLength: length });
  const property = fc.property(fc.integer({ min: 1, max: 0x6f }), payload, (source, bytes) => {
    const [state, expected] = [emptyFormatter(), []];
    format(state, source, bytes, length, () => expected.push(...state.frame));
    arena.bytes.set(bytes, from);
    loop(source, from, to, frames);
    expect([...arena.bytes.subarray(to, to + frames * Frame.Size)]).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
