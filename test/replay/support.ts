import { createHash } from 'node:crypto';
import { Session } from '../../server/host/session.js';
import { State } from '../../src/cpu/state-layout.js';
import { buildGuest, GCC, NM, symbolsOf } from '../support/tools.js';

export const TOOLS = [GCC, NM];

let smp;

/** The ELF of guests/replay/smp.c, and the addresses of its symbols. */
export function smpGuest() {
  if (smp) return smp;
  const elf = buildGuest(['test/guests/replay/smp.c'], ['-nostdlib', '-O1', '-marm', '-mgeneral-regs-only']);
  return (smp = { elf, at: symbolsOf(elf) });
}

export function smpSession(options = {}) {
  const seen = { output: '' };
  const output = (bytes) => (seen.output += Buffer.from(bytes).toString());
  const session = new Session({ image: smpGuest().elf, board: 'bare', memory: 1 << 20, cores: 4, output, ...options });
  return { session, machine: session.machine, seen };
}

/** Records with a clock that makes every `calls` runs a span, so that checkpoints fall in the same places each time. */
export function record(machine, { limit = 2 ** 28, calls = 8 } = {}) {
  let time = 0;
  return machine.startRecording({
    limit,
    now: () => (time += 64 / calls),
    onAstray(position) {
      throw new Error(`the replay went astray at ${position}`);
    },
  });
}

export function finish(task) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}

/** A core's words, without those that depend on how the engine got there. */
function architectural(core) {
  const words = core.words.slice();
  words.fill(0, State.FlagResult >> 2, State.Context >> 2);
  words.fill(0, State.Exit >> 2, (State.Scratch + 64) >> 2);
  words[State.Attention >> 2] = core.cpsr;
  return words;
}

function hash(data) {
  return createHash('md5').update(data).digest('hex');
}

/** What is unused of these depends on how the trace was cut into pieces. What is used shows in the trace. */
const UNKEPT = ['startTime', 'startCycles', 'frame'];

function plain(key, value) {
  if (UNKEPT.includes(key)) return undefined;
  if (ArrayBuffer.isView(value)) return hash(value);
  if (value instanceof Map || value instanceof Set) return [...value];
  return typeof value === 'bigint' ? `${value}` : value;
}

/** Everything about a machine, in a form that shows where two differ. */
export function stateOf(machine) {
  const { host, size } = machine.bus.find(machine.board.ram.base);
  const units = machine.snapshots.save().filter(({ words }) => words?.byteLength !== State.Size);
  return {
    pcs: machine.cores.map(({ pc }) => pc),
    cores: machine.cores.map((core) => hash(architectural(core))),
    units: units.map((unit) => JSON.stringify(unit, plain)),
    trace: hash(machine.trace.contents()),
    ram: hash(machine.arena.bytes.subarray(host, host + size)),
  };
}
