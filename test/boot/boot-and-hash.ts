// Boots Linux on four cores and prints the final state as JSON. Arguments: the initramfs, and a seed for stops.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { tuneV8 } from '../../server/host/v8-flags.js';
import { bootKernel } from '../../src/machine/boot/kernel.js';
import { Machine } from '../../src/machine/machine.js';
import { COMMAND_LINE, KERNEL } from '../support/linux.js';
import { Random } from '../support/random.js';

const [initrd, seedText] = process.argv.slice(2);
tuneV8();
const machine = new Machine({ board: 'virt', cores: 4, memory: 256 << 20 });
const { arena, board, bus, cores, stopPoints } = machine;
const counts = { step: 0, breakpoint: 0, limit: 0 };
let output = '';
let ended = false;

const random = new Random(Number(seedText));

function run(request) {
  if (ended) return [];
  const { reason, events } = machine.run(request);
  for (const kind of [reason, ...events.map((event) => event.kind)]) if (kind in counts) counts[kind]++;
  ended = reason === 'idle' || events.some(({ kind }) => !(kind in counts)) || output.includes('Kernel panic');
  return events;
}

/** Does what a debugger's user does: steps a running core, then runs to a breakpoint and past it. */
function disturb() {
  const running = cores.filter(({ state }) => state.activity === 'running');
  const core = random.pick(running);
  if (!core) return;
  // A step would wake a waiting core, which the guest can see.
  for (let left = random.below(20); left > 0 && core.state.activity === 'running'; left--) {
    run({ instructions: 100_000, steps: [{ core, interrupts: true }] });
  }
  // Each breakpoint has hot code compiled again, which takes long.
  if (random.below(10) > 0) return;
  const breakpoint = { address: core.pc };
  stopPoints.addBreakpoint(breakpoint);
  run({ instructions: 100_000, passing: [core] });
  stopPoints.removeBreakpoint(breakpoint);
}

board.console.onOutput = (byte) => (output += String.fromCharCode(byte));
bootKernel(machine, { kernel: readFileSync(KERNEL), initrd: readFileSync(initrd), append: COMMAND_LINE });
while (!ended) {
  run({ instructions: seedText ? 1 + random.below(4_000_000) : 50_000_000 });
  if (seedText) disturb();
}

const { host, size } = bus.find(board.ram.base);
const ram = createHash('sha256')
  .update(arena.bytes.subarray(host, host + size))
  .digest('hex');
const instructions = cores.map((core) => core.instructions);
console.log(JSON.stringify({ counts, state: { instructions, time: machine.clock.now, ram, output } }));
