import { expect, it } from 'vitest';
import { Dbg, Drcr, componentOffset } from '../../src/debug/layout.js';
import { startCapture, stopCapture } from '../../src/trace/capture.js';
import { event, Logic, Resource } from '../../src/trace/events.js';
import { Actr, Etm, Tecr } from '../../src/trace/layout.js';
import { ENGINES } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import {
  decodeOurselves,
  decodeWithOpenCsd,
  expectSameAddresses,
  packetsOf,
  ptmPort,
  save,
  sessionOf,
  stepThrough,
  TOOLS,
  tour,
} from './support.js';

const LENGTH = 12_000;
const EVERYTHING = { returnStack: true, cycleAccurate: true, timestamps: true, contextId: true, vmid: true };
const OPTIONS = {
  'no option': {},
  'the return stack': { returnStack: true },
  'branch broadcast': { branchBroadcast: true },
  'cycle counts': { cycleAccurate: true },
  timestamps: { timestamps: true },
  'context IDs': { contextId: true },
  VMIDs: { vmid: true },
  'most options at once': EVERYTHING,
};

const references = new Map();

/** What a machine without trace executes. */
function executed({ cores = 1, length = LENGTH, keep = undefined } = {}) {
  const key = `${cores} ${length} ${keep}`;
  if (!references.has(key)) {
    references.set(key, stepThrough(sessionOf(tour(), { engine: 'interpreter', cores }).machine, length, keep));
  }
  return references.get(key);
}

function traced(
  options,
  { engine = 'interpreter', cores = 1, length = LENGTH, slice = length, program = undefined } = {},
) {
  const session = sessionOf(tour(), { engine, cores });
  const { machine } = session;
  startCapture(machine, machine.cores, options);
  program?.(ptmPort(machine), machine);
  for (let left = length; left > 0; left -= slice) {
    machine.run({ instructions: Math.min(slice, left) });
    if (slice < length && left > length - LENGTH) machine.trace.contents();
  }
  return session;
}

/** Both decoders' instructions, by core, after checking that they agree. */
function decode(session) {
  const folder = save(session);
  const { decoded, text } = decodeWithOpenCsd(folder, session.machine);
  const cores = Object.values(decoded);
  decodeOurselves(folder, session.machine).forEach((ours, id) => expectSameAddresses(ours, cores[id]));
  return { cores, text, folder };
}

function expectSameBytes(session, other) {
  expect(Buffer.from(session.machine.trace.contents()).equals(other.machine.trace.contents())).toBe(true);
}

describeWith(TOOLS, 'OpenCSD and our decoder find exactly the instructions executed', () => {
  it.each(Object.keys(OPTIONS))('with %s, whatever the engine and wherever runs stop', (name) => {
    const session = traced(OPTIONS[name]);
    expectSameAddresses(decode(session).cores[0], executed()[0]);
    expectSameBytes(session, traced(OPTIONS[name], { engine: 'compiler' }));
    expectSameBytes(session, traced(OPTIONS[name], { engine: 'auto', slice: 37 }));
  });

  it('in batches as large as a slice, with the bytes of small ones', () => {
    const setup = { engine: 'compiler', length: 100_000 };
    expectSameBytes(traced({ returnStack: true }, setup), traced({ returnStack: true }, { ...setup, slice: 250 }));
  });

  it('with every kind of packet and exception', () => {
    const packets = packetsOf(save(traced(EVERYTHING))).join('\n');
    const kinds = ['ASYNC', 'ISYNC', 'ATOM', 'BRANCH_ADDRESS', 'WP_UPDATE', 'CTXTID', 'VMID', 'TIMESTAMP', 'ERET'];
    const exceptions = ['SMC', 'Hyp', 'Undefined Instr', 'SVC', 'Prefetch Abort', 'Data Fault', 'IRQ'];
    const expected = [...kinds, ...exceptions.map((name) => `Excep=${name}`), '(Periodic)', ' NS;', ' Hyp;'];
    expect(expected.filter((text) => !packets.includes(text))).toEqual([]);
  });

  it('with cycle counts that add up, and timestamps that are the clock', () => {
    const session = traced({ cycleAccurate: true, timestamps: true });
    const packets = packetsOf(save(session)).join('\n');
    const cycles = [...packets.matchAll(/Cycles=(\d+)/g)].reduce((sum, [, count]) => sum + Number(count), 0);
    const times = [...packets.matchAll(/TS=0x(\w+)/g)].map(([, time]) => parseInt(time, 16));
    expect(LENGTH - cycles).toBeGreaterThanOrEqual(0);
    expect(LENGTH - cycles).toBeLessThan(1500);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(times.at(-1)).toBeGreaterThan(LENGTH - 1500);
    expect(times.at(-1)).toBeLessThanOrEqual(LENGTH);
  });

  it.each([{}, EVERYTHING])('on four cores with %j', (options) => {
    const setup = { cores: 4, length: 30_000 };
    const session = traced(options, setup);
    const { cores } = decode(session);
    executed(setup).forEach((expected, id) => expectSameAddresses(cores[id], expected));
    expectSameBytes(session, traced(options, { ...setup, engine: 'compiler', slice: 1001 }));
  });

  it('in a buffer that has wrapped', () => {
    const setup = { cores: 4, length: 30_000 };
    const session = traced({ ...EVERYTHING, bufferSize: 8192 }, { ...setup, engine: 'compiler' });
    expect(session.machine.trace.contents().length).toBeLessThan(8192 + 128);
    const { cores } = decode(session);
    expect(cores).toHaveLength(4);
    cores.forEach((decoded, id) => {
      expect(decoded.length).toBeLessThan(executed(setup)[id].length / 2);
      expectSameAddresses(decoded, executed(setup)[id].slice(-decoded.length));
    });
  });

  it.each(ENGINES)('inside and outside a range, on the %s', (engine) => {
    const { leaf, leaf_end: end } = tour().at;
    const inside = (address) => address >= leaf && address < end;
    const range = [leaf, end];
    expectSameAddresses(
      decode(traced({ range, returnStack: true }, { engine })).cores[0],
      executed()[0].filter(inside),
    );
    const program = (ptm) => ptm.write(Etm.TECR1, Tecr.Exclude | 1);
    const outside = executed()[0].filter((address) => !inside(address));
    expectSameAddresses(decode(traced({ range }, { engine, program })).cores[0], outside);
  });

  it.each(ENGINES)('in one world, on the %s', (engine) => {
    const [nonSecure] = executed({ keep: (core) => !core.secure });
    const byEvent = (ptm) => ptm.write(Etm.TEEVR, event(Logic.A, Resource.NonSecure));
    const byComparator = (ptm) => ptm.write(Etm.ACTR, Actr.SecureLow | Actr.Hyp);
    const bySignals = (_, { cores }) =>
      ['SPIDEN', 'SPNIDEN'].forEach((name) => cores[0].debug.authentication.set(name, false));
    expect(nonSecure.length).toBeGreaterThan(1000);
    expectSameAddresses(decode(traced({}, { engine, program: byEvent })).cores[0], nonSecure);
    expectSameAddresses(decode(traced({ range: [0, 1 << 20] }, { engine, program: byComparator })).cores[0], nonSecure);
    expectSameAddresses(decode(traced({}, { engine, program: bySignals })).cores[0], nonSecure);
  });

  it('across halts, and across a stop and a new start', () => {
    const session = traced({ returnStack: true }, { length: 0 });
    const { machine } = session;
    const control = (request) => machine.debug.apb.write(componentOffset('debug', 0) + Dbg.DRCR, request);
    for (let done = 0; done < LENGTH; done += 500) {
      machine.run({ instructions: 500 });
      if (done % 1500 === 0) ptmPort(machine).write(Etm.SYNCFR, 64);
      control(Drcr.HRQ);
      control(Drcr.RRQ);
    }
    stopCapture(machine.cores);
    machine.run({ instructions: 500 });
    const { cores, text } = decode(session);
    expectSameAddresses(cores[0], executed()[0]);
    expect(text).toContain('debug restart');
  });
});
