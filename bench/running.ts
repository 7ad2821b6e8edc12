import { buildInitramfs, COMMAND_LINE, KERNEL } from '../test/support/linux.js';
import { A15DBG, build, QEMU, qemuCommand, RESULT, scratch } from './emulators.js';
import { race, run, start } from './processes.js';
import { megabytes, seconds, times } from './units.js';

const PROGRAMS = ['calls', 'recursion', 'strings', 'machines', 'tables', 'pointers', 'large', 'doubles', 'neon'];
const speeds = [];

const compute = PROGRAMS.flatMap((name) =>
  ['arm', 'thumb'].map((set) => ({
    name: `compute: ${name}, ${set}`,
    async measure(runs) {
      const elf = build(name, `-m${set}`);
      const [qemu, ours] = await race(runs, [() => run(qemuCommand(elf)), () => run([...A15DBG, 'run', elf])], RESULT);
      speeds.push(qemu.seconds / ours.seconds);
      return [seconds(qemu), seconds(ours), `${times(speeds.at(-1))} QEMU's speed`];
    },
  })),
);

const mean = {
  name: 'compute: geometric mean',
  measure() {
    const product = speeds.reduce((all, speed) => all * speed, 1);
    return ['', '', `${times(product ** (1 / speeds.length))} QEMU's speed, least ${times(Math.min(...speeds))}`];
  },
};

const boots = [1, 4].map((cores) => ({
  name: `boot: Debian's kernel to init, --cores ${cores}`,
  async measure(runs) {
    const boot = ['--kernel', KERNEL, '--initrd', buildInitramfs(scratch, []), '--append', COMMAND_LINE];
    const virt = ['-M', 'virt', '-cpu', 'cortex-a15', '-m', '512M', '-smp', `${cores}`, '-serial', 'stdio'];
    const commands = [
      [...QEMU, ...virt, ...boot],
      [...A15DBG, 'run', '--memory', '512M', '--cores', `${cores}`, ...boot],
    ];
    const [qemu, ours] = await race(
      runs,
      commands.map((command) => () => run(command)),
      /init: \d cores/g,
    );
    const both = (result) => `${seconds(result)}, ${megabytes(result)}`;
    return [both(qemu), both(ours), `${times(ours.seconds / qemu.seconds)} QEMU's time`];
  },
}));

const startUp = {
  name: 'start: the demo, to its ready line',
  async measure(runs) {
    const demo = async () => {
      const server = start([...A15DBG, 'demo', '--port', '0']);
      const ready = await server.until(/Listening on port/);
      return { ...(await server.stop()), seconds: ready };
    };
    const [bare, ours] = await race(3 * runs, [() => run([process.execPath, '-e', '']), demo]);
    const later = seconds({ seconds: ours.seconds - bare.seconds });
    return ['', `${seconds(ours)}, ${megabytes(ours)}`, `${later} after a bare Node.js`];
  },
};

export const RUNNING = [...compute, mean, ...boots, startUp];
