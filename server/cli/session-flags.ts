import type { ArgumentsCamelCase, Argv, InferredOptionTypes, Options } from 'yargs';
import { InputError } from '../../src/input-error.js';
import type { SessionOptions } from '../host/session.js';
import { parseAddress, parseInteger, parseLoad, parseSize } from './values.js';

const VALUE = { type: 'string', requiresArg: true } as const;

export const MACHINE_FLAGS = {
  board: {
    ...VALUE,
    choices: ['virt', 'vexpress-a15', 'bare'],
    describe: 'By default the one whose RAM holds the image; virt with --kernel or --bios',
  },
  cores: { ...VALUE, describe: '1 to 4', defaultDescription: '1' },
  memory: { ...VALUE, describe: 'RAM, such as 512M', defaultDescription: '1G' },
  'l2-size': { ...VALUE, describe: 'The L2 cache: 512K, 1M, 2M or 4M', defaultDescription: '1M' },
  secure: { type: 'boolean', describe: "On virt: as QEMU's secure=on" },
  hyp: { type: 'boolean', describe: "On virt: as QEMU's virtualization=on" },
  'strict-alignment': { type: 'boolean', describe: 'Unaligned accesses fault while the MMU is off, as on the chip' },
  engine: { ...VALUE, choices: ['auto', 'interpreter', 'compiler'], describe: 'How guest code is executed' },
  idle: { ...VALUE, choices: ['auto', 'skip', 'wait'], describe: 'Skip idle time, or wait for it in real time' },
  'files-dir': { ...VALUE, describe: 'The only folder open to semihosting and the monitor', defaultDescription: '.' },
} as const satisfies Record<string, Options>;

const IMAGE_FLAGS = {
  load: { ...VALUE, array: true, describe: 'FILE@ADDR: load a raw file; may be repeated' },
  entry: { ...VALUE, describe: 'The address to start at; an odd one starts in Thumb' },
  kernel: { ...VALUE, describe: 'Boot a zImage, uImage, flat binary or ELF, as QEMU does' },
  initrd: { ...VALUE, describe: "The kernel's initial ramdisk" },
  append: { ...VALUE, describe: "The kernel's command line" },
  dtb: { ...VALUE, describe: "The kernel's device tree" },
  bios: { ...VALUE, describe: 'Firmware for the boot flash' },
  'guest-name': { ...VALUE, describe: "The guest's argv[0]", defaultDescription: "the image's path" },
} as const satisfies Record<string, Options>;

export type SessionFlags = InferredOptionTypes<typeof MACHINE_FLAGS & typeof IMAGE_FLAGS> & {
  image: string | undefined;
};

/** Adds flags under a heading of the help. Of a repeated flag the last counts, unless it takes a list. */
export function withFlags<Present, Added extends Record<string, Options>>(
  parser: Argv<Present>,
  heading: string,
  flags: Added,
): Argv<Omit<Present, keyof Added> & InferredOptionTypes<Added>> {
  const last = (value: unknown): unknown => (Array.isArray(value) ? value.at(-1) : value);
  const entries = Object.entries(flags).map(([name, flag]) => {
    const { array, type, coerce = (value: unknown) => value } = flag;
    const checked = (value: unknown): unknown => {
      // yargs reads `--no-NAME` as false, whatever the flag's type.
      if (type !== 'boolean' && [value].flat().includes(false)) throw new InputError(`Unknown argument: no-${name}`);
      return coerce(array ? value : last(value));
    };
    return [name, { ...flag, coerce: checked }];
  });
  return parser.options(Object.fromEntries(entries) as Added).group(Object.keys(flags), `${heading}:`);
}

export function withSessionFlags(parser: Argv): Argv<SessionFlags> {
  return withFlags(withFlags(parser, 'Machine', MACHINE_FLAGS), 'Images', IMAGE_FLAGS).positional('image', {
    type: 'string',
    describe: 'An ELF, Intel HEX, S-record or uImage file; arguments for it follow --',
  });
}

export function sessionOptionsOf(flags: Partial<ArgumentsCamelCase<SessionFlags>>): SessionOptions {
  const { image, kernel, initrd, append, dtb, bios, board, secure, hyp, strictAlignment, engine, idle } = flags;
  for (const flag of ['initrd', 'append'] as const) {
    if (flags[flag] !== undefined && kernel === undefined) throw new InputError(`--${flag} needs --kernel`);
  }
  if (dtb !== undefined && (kernel ?? bios) === undefined) throw new InputError('--dtb needs --kernel or --bios');
  return {
    ...{ image, kernel, initrd, append, dtb, bios, board, secure, hyp, strictAlignment, engine, idle },
    cores: flags.cores === undefined ? undefined : parseInteger('--cores', flags.cores),
    memory: flags.memory === undefined ? undefined : parseSize('--memory', flags.memory),
    l2Size: flags.l2Size === undefined ? undefined : parseSize('--l2-size', flags.l2Size),
    entry: flags.entry === undefined ? undefined : parseAddress('--entry', flags.entry),
    loads: flags.load?.map(parseLoad),
    filesDir: flags.filesDir,
    guestName: flags.guestName,
    args: (flags['--'] as unknown[] | undefined)?.map(String),
  };
}
