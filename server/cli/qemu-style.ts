import { InputError } from '../../src/input-error.js';

/** Our own command line, as it is being put together. */
interface Translation {
  flags: string[];
  serveFlags: string[];
  guestArguments: string[];
  halted: boolean;
}

type Properties = [name: string, value: string][];

const QEMU_GDB_PORT = 1234;

const same = (flag: string) => (value: string, to: Translation) => to.flags.push(`--${flag}=${value}`);

/** For a device that exists in one form only. */
function only(option: string, ...accepted: string[]): (value: string) => void {
  return (value) => {
    if (!accepted.includes(value)) throw new InputError(`${option} must be ${accepted.join(' or ')}, not "${value}"`);
  };
}

const WITH_VALUE: Record<string, ((value: string, to: Translation) => unknown) | undefined> = {
  '-M': machine,
  '-machine': machine,
  '-cpu': only('-cpu', 'cortex-a15'),
  '-m': (value, to) => same('memory')(value.replace(/^size=/, ''), to),
  '-smp': (value, to) => same('cores')(value.replace(/^cpus=/, ''), to),
  '-kernel': same('kernel'),
  '-initrd': same('initrd'),
  '-append': same('append'),
  '-dtb': same('dtb'),
  '-bios': same('bios'),
  '-gdb': gdb,
  '-semihosting-config': semihosting,
  '-serial': only('-serial', 'stdio', 'mon:stdio'),
  '-monitor': only('-monitor', 'none', 'null'),
  '-display': only('-display', 'none'),
  '-net': only('-net', 'none'),
  '-nic': only('-nic', 'none'),
};

const SWITCHES: Record<string, ((to: Translation) => unknown) | undefined> = {
  '-S': (to) => (to.halted = true),
  '-s': (to) => to.serveFlags.push(`--port=${QEMU_GDB_PORT}`),
  '-nographic': () => {},
  '-semihosting': () => {},
};

export function isQemuStyle([first]: readonly string[]): boolean {
  return /^-\w/.test(first) && (first in WITH_VALUE || first in SWITCHES);
}

/** Turns the options of `qemu-system-arm` that IDEs pass into ours. Our own `--` flags may be mixed in. */
export function translateQemuArguments(args: readonly string[]): string[] {
  const to: Translation = { flags: [], serveFlags: [], guestArguments: [], halted: false };
  for (let index = 0; index < args.length; index++) {
    const word = args[index];
    if (!/^-\w/.test(word)) to.flags.push(word);
    else if (SWITCHES[word]) SWITCHES[word](to);
    else if (!WITH_VALUE[word]) throw new InputError(`QEMU's option ${word} is not supported`);
    else if (++index < args.length) WITH_VALUE[word](args[index], to);
    else throw new InputError(`${word} needs a value`);
  }
  const serves = to.halted || to.serveFlags.length > 0;
  const command = serves ? ['serve', ...to.serveFlags, ...(to.halted ? [] : ['--run'])] : ['run'];
  const [name, ...rest] = to.guestArguments;
  return [...command, ...to.flags, ...(name === undefined ? [] : [`--guest-name=${name}`, '--', ...rest])];
}

/** `a,b=c`, in which a doubled comma is a comma and a bare first item is the value of `implied`. */
function properties(text: string, implied: string): Properties {
  return (text.match(/(?:[^,]|,,)+/g) ?? []).map((item, index) => {
    const [name, ...value] = item.replaceAll(',,', ',').split('=');
    if (value.length > 0) return [name, value.join('=')];
    return index === 0 ? [implied, name] : [name, 'on'];
  });
}

function machine(text: string, to: Translation): void {
  for (const [name, value] of properties(text, 'type')) {
    const enabled = ['on', 'true', 'yes'].includes(value);
    if (name === 'type') to.flags.push(`--board=${value.replace(/^virt-[\d.]+$/, 'virt')}`);
    else if (name === 'secure') to.flags.push(`--secure=${enabled}`);
    else if (name === 'virtualization') to.flags.push(`--hyp=${enabled}`);
    else if (!['gic-version=2', 'highmem=off', 'accel=tcg'].includes(`${name}=${value}`)) {
      throw new InputError(`-machine ${name}=${value} is not supported`);
    }
  }
}

function gdb(device: string, to: Translation): void {
  const match = /^tcp:\[?(.*?)\]?:(\d+)(,.*)?$/.exec(device);
  if (device === 'stdio') to.serveFlags.push('--stdio');
  else if (match) to.serveFlags.push(`--port=${match[2]}`, ...(match[1] ? [`--host=${match[1]}`] : []));
  else throw new InputError(`-gdb must be tcp:[HOST]:PORT or stdio, not "${device}"`);
}

function semihosting(text: string, to: Translation): void {
  for (const [name, value] of properties(text, 'enable')) {
    if (name === 'arg') to.guestArguments.push(value);
    else if (name !== 'target' && value !== 'on')
      throw new InputError(`-semihosting-config ${name}=${value} is not supported`);
  }
}
