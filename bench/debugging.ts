import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build, connectTo, scratch, serving } from './emulators.js';
import { now, race, run } from './processes.js';
import { milliseconds, seconds, times } from './units.js';

const EMULATORS = ['qemu', 'a15dbg'];
const ANSWER = /^\$1 = .*/gm;
export const TO_THE_END = ['break finished', 'continue', 'print/x $r0'];

/** Times a whole GDB process against an emulator that is already listening. */
export function debugged(emulator, elf, commands) {
  return () =>
    serving(emulator, elf, (port) => {
      const script = [`target remote 127.0.0.1:${port}`, 'tbreak main', 'continue', ...commands, 'disconnect'];
      return run([
        'gdb-multiarch',
        '-nx',
        '-batch',
        '-ex',
        'set osabi none',
        elf,
        ...script.flatMap((line) => ['-ex', line]),
      ]);
    });
}

function besideQemu(name, commands) {
  return {
    name: `debug: ${name}`,
    async measure(runs) {
      const script = commands();
      const contenders = EMULATORS.map((emulator) => debugged(emulator, build('debuggee'), script));
      const [qemu, ours] = await race(runs, contenders, ANSWER);
      return [seconds(qemu), seconds(ours), `${times(qemu.seconds / ours.seconds)} QEMU's speed`];
    },
  };
}

function largeImage() {
  writeFileSync(join(scratch, 'image.bin'), randomBytes(32 << 20));
  const toElf = ['-I', 'binary', '-O', 'elf32-littlearm', '--change-addresses', '0x90000000', 'image.bin', 'image.elf'];
  execFileSync('arm-none-eabi-objcopy', toElf, { cwd: scratch });
  return join(scratch, 'image.elf');
}

const armed = {
  name: 'debug: six breakpoints and four watchpoints on untouched pages',
  async measure(runs) {
    const points = [0, 1, 2, 3, 4, 5].flatMap((n) => [
      `hbreak elsewhere${n}`,
      ...(n < 4 ? [`watch far[${n}][0]`] : []),
    ]);
    const contenders = [[], points].map((set) => debugged('a15dbg', build('debuggee'), [...set, ...TO_THE_END]));
    const [plain, ours] = await race(runs, contenders, ANSWER);
    return ['', seconds(ours), `${times(ours.seconds / plain.seconds)} plain running`];
  },
};

const INTERRUPTS = 1000;

async function interruptLatency(port) {
  const socket = await connectTo(port);
  let stopped;
  socket.on('data', (data) => /\$[ST]02/.test(data.toString('latin1')) && stopped?.());
  const delays = [];
  for (let round = 0; round < INTERRUPTS; round++) {
    socket.write('+$c#63');
    await sleep(5 + (round % 7));
    const began = now();
    await new Promise((resolve) => socket.write('\x03', void (stopped = resolve)));
    delays.push(now() - began);
  }
  socket.destroy();
  delays.sort((a, b) => a - b);
  return { seconds: delays[Math.ceil(0.99 * INTERRUPTS) - 1], longest: { seconds: delays.at(-1) } };
}

const interrupt = {
  name: 'debug: Ctrl-C to stop reply, 99th percentile of 1,000',
  async measure(runs) {
    const elf = build('strings', '-DSCALE=100');
    const results = await race(
      runs,
      EMULATORS.map((emulator) => () => serving(emulator, elf, interruptLatency)),
    );
    return [...results.map((result) => `${milliseconds(result)}, longest ${milliseconds(result.longest)}`), ''];
  },
};

export const DEBUGGING = [
  besideQemu('an unhit breakpoint beside hot code', () => ['break never', ...TO_THE_END]),
  besideQemu('an unhit watchpoint beside busy data', () => ['watch near.quiet', ...TO_THE_END]),
  armed,
  besideQemu('a condition that is false 100,000 times', () => [
    'set var mode = TICKS',
    'break tick if round == 100000',
    ...TO_THE_END,
  ]),
  besideQemu('stepi 3000', () => ['stepi 3000', 'print $pc']),
  besideQemu('load of 32 MB', () => [`load ${largeImage()}`, 'print/x *0x91fffffc']),
  interrupt,
];
