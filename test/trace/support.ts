import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect } from 'vitest';
import { Session } from '../../server/host/session.js';
import { filesIn, readSnapshot } from '../../server/trace/read-snapshot.js';
import { saveSnapshot } from '../../server/trace/save-snapshot.js';
import { componentOffset } from '../../src/debug/layout.js';
import { FlowDecoder } from '../../src/trace/decode/flow-decoder.js';
import { BINUTILS, link } from '../support/served.js';
import { ROOT, scratchFolder } from '../support/tools.js';

export const OPENCSD = 'trc_pkt_lister';
export const TOOLS = [OPENCSD, ...BINUTILS];

export function tour() {
  return link(readFileSync(join(ROOT, 'test/guests/trace/tour.s'), 'utf8'));
}

export function sessionOf({ elf }, options = {}) {
  return new Session({ image: elf, board: 'bare', memory: 16 << 20, output() {}, ...options });
}

/** The address of each instruction that completes, by core, from running them one at a time. */
export function stepThrough(machine, instructions, keep = (_core) => true) {
  const executed = machine.cores.map(() => []);
  const { engine } = machine;
  const run = engine.run;
  engine.run = (core, passing) => {
    const [pc, before, kept] = [core.pc, core.instructions, keep(core)];
    run.call(engine, core, passing);
    if (core.instructions > before && kept) executed[core.id].push(pc);
  };
  for (let left = instructions; left > 0; left--) machine.run({ instructions: 1 });
  engine.run = run;
  return executed;
}

export function save(session) {
  const folder = scratchFolder();
  saveSnapshot(session, session.machine.cores, folder, resolve);
  return folder;
}

/** OpenCSD's text. It exits with 0 whatever happens, so the text is checked. */
export function openCsd(folder, ...flags) {
  const options = { cwd: scratchFolder(), encoding: 'utf8', maxBuffer: 1 << 28 } as const;
  const text = execFileSync(OPENCSD, ['-ss_dir', folder, '-logstdout', ...flags], options);
  expect(text.match(/.*(error|fatal|warn|BAD_|RESERVED|INCOMPLETE).*/im)?.[0]).toBeUndefined();
  expect(text.slice(-200)).toContain('Trace buffer done');
  return text;
}

/** OpenCSD's packets, without their places. */
export function packetsOf(folder) {
  return [...openCsd(folder).matchAll(/^Idx:\d+; ID:\w+;\s+(.*?)\s*$/gm)].map(([, packet]) => packet);
}

function expand(addresses, start, end, thumb, halfword) {
  for (let at = start; at < end; at += thumb && halfword(at) < 0xe800 ? 2 : 4) addresses.push(at);
}

function halfwordsOf(machine) {
  return (address) => machine.bus.read(address, 2, { secure: true, privileged: true, peek: true });
}

/** The instructions in OpenCSD's ranges, by trace ID. */
export function decodeWithOpenCsd(folder, machine) {
  const text = openCsd(folder, '-decode_only');
  const decoded = {};
  const ranges = /ID:(\w+); OCSD_GEN_TRC_ELEM_INSTR_RANGE\(exec range=(\w+):\[(\w+)\].*?\(ISA=(\w+)\)/g;
  for (const [, id, start, end, set] of text.matchAll(ranges)) {
    expand((decoded[parseInt(id, 16)] ??= []), Number(start), Number(end), set === 'T32', halfwordsOf(machine));
  }
  return { decoded, text };
}

export function eventsOf({ stream, code }) {
  const events = [];
  new FlowDecoder(stream, code, (event) => events.push(event)).advance();
  return events;
}

export function instructionsOf(trace, machine) {
  const addresses = [];
  for (const { block } of eventsOf(trace)) {
    if (block) expand(addresses, (block.start & ~1) >>> 0, block.end, block.start & 1, halfwordsOf(machine));
  }
  return addresses;
}

/** The instructions that our decoder finds in a snapshot, by core. */
export function decodeOurselves(folder, machine) {
  return readSnapshot(filesIn(folder)).traces.map((trace) => instructionsOf(trace, machine));
}

/** As toEqual, but quick and brief for long lists. */
export function expectSameAddresses(actual, expected) {
  let index = 0;
  while (index < expected.length && actual[index] === expected[index]) index++;
  const around = (list) => list.slice(Math.max(0, index - 4), index + 4).map((address) => address.toString(16));
  expect(around(actual), `at instruction ${index} of ${expected.length}`).toEqual(around(expected));
}

/** A core's PTM as a probe reaches it. */
export function ptmPort(machine, id = 0, port = machine.debug.apb) {
  const base = componentOffset('ptm', id);
  return {
    read: (offset) => port.read(base + offset),
    write: (offset, value) => port.write(base + offset, value >>> 0),
  };
}
