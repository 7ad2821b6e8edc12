import { hex } from '../../src/bits.js';
import {
  isValidMode,
  readBanked,
  readElrHyp,
  readSpsr,
  writeBanked,
  writeElrHyp,
  writeSpsr,
} from '../../src/cpu/banked-registers.js';
import type { Core } from '../../src/cpu/core.js';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { peekRegister, writeRegister } from '../../src/cpu/register-access.js';
import { SYSTEM_REGISTERS } from '../../src/cpu/register-table.js';
import { State } from '../../src/cpu/state-layout.js';
import type { Fields, SystemRegister } from '../../src/cpu/system-register.js';
import { Fpscr } from '../../src/float/fpscr.js';
import { InputError } from '../../src/input-error.js';
import type { Probe } from './probe.js';
import { writePc } from './program-counter.js';

/** A register as a debugger sees it. */
export interface Register {
  readonly name: string;
  readonly group: string;
  readonly bytes: 4 | 8 | 16;
  readonly fields?: Fields;
  /** Has no side effect. */
  read(core: Core): bigint;
  write(core: Core, value: bigint): void;
  /** Throws an InputError for a value that cannot be written. */
  check?(value: bigint): void;
}

type Reader = (core: Core) => number;
type Writer = (core: Core, value: number) => void;

function word(name: string, group: string, read: Reader, write: Writer): Register {
  return {
    name,
    group,
    bytes: 4,
    read: (core) => BigInt(read(core) >>> 0),
    write: (core, value) => write(core, Number(value)),
  };
}

/** A register that is whole words of the state block. */
function stored(name: string, group: string, offset: number, bytes: Register['bytes']): Register {
  const read = ({ words }: Core): bigint => {
    let value = 0n;
    for (let at = bytes - 4; at >= 0; at -= 4) value = (value << 32n) | BigInt(words[(offset + at) >> 2] >>> 0);
    return value;
  };
  const write = ({ words }: Core, value: bigint): void => {
    for (let at = 0; at < bytes; at += 4)
      words[(offset + at) >> 2] = Number(BigInt.asIntN(32, value >> BigInt(8 * at)));
  };
  return { name, group, bytes, read, write };
}

function extensionView(prefix: string, count: number, bytes: Register['bytes'], group: string): Register[] {
  return Array.from({ length: count }, (_, n) => stored(prefix + n, group, State.Extension + n * bytes, bytes));
}

const PSR_FIELDS: Fields = {
  N: 31,
  Z: 30,
  C: 29,
  V: 28,
  Q: 27,
  J: 24,
  GE: [19, 16],
  E: 9,
  A: 8,
  I: 7,
  F: 6,
  T: 5,
  M: [4, 0],
};

export const PC = word('pc', 'core', (core) => core.pc, writePc);

export const CPSR: Register = {
  ...word(
    'cpsr',
    'core',
    (core) => core.cpsr,
    (core, value) => (core.cpsr = value),
  ),
  fields: PSR_FIELDS,
  check(value) {
    const mode = Number(value) & Psr.M;
    if (!isValidMode(mode)) throw new InputError(`there is no mode ${hex(mode, 2)}`);
  },
};

/** R0 to R15. */
export const GENERAL_REGISTERS: readonly Register[] = [
  ...Array.from({ length: 15 }, (_, n) => stored(['sp', 'lr'][n - 13] ?? `r${n}`, 'core', State.Registers + 4 * n, 4)),
  PC,
];

export const SINGLE_REGISTERS = extensionView('s', 32, 4, 'float');
export const DOUBLE_REGISTERS = extensionView('d', 32, 8, 'float');
export const QUAD_REGISTERS = extensionView('q', 16, 16, 'vector');

export const FPSCR = word(
  'fpscr',
  'float',
  ({ words }) => words[State.Fpscr >> 2],
  ({ words }, value) => (words[State.Fpscr >> 2] = value & Fpscr.Writable),
);

function modeRegisters(suffix: string, mode: Mode, numbers: readonly number[]): Register[] {
  const registers = numbers.map((n) =>
    word(
      `${['sp', 'lr'][n - 13] ?? `r${n}`}_${suffix}`,
      'banked',
      (core) => readBanked(core, mode, n),
      (core, value) => writeBanked(core, mode, n, value),
    ),
  );
  if (mode === Mode.User) return registers;
  const spsr = word(
    `spsr_${suffix}`,
    'banked',
    (core) => readSpsr(core, mode),
    (core, value) => writeSpsr(core, mode, value),
  );
  return [...registers, { ...spsr, fields: PSR_FIELDS }];
}

/** Under OpenOCD's names. */
export const BANKED_REGISTERS: readonly Register[] = [
  ...modeRegisters('usr', Mode.User, [8, 9, 10, 11, 12, 13, 14]),
  ...modeRegisters('fiq', Mode.Fiq, [8, 9, 10, 11, 12, 13, 14]),
  ...modeRegisters('irq', Mode.Irq, [13, 14]),
  ...modeRegisters('svc', Mode.Supervisor, [13, 14]),
  ...modeRegisters('abt', Mode.Abort, [13, 14]),
  ...modeRegisters('und', Mode.Undefined, [13, 14]),
  ...modeRegisters('mon', Mode.Monitor, [13, 14]),
  ...modeRegisters('hyp', Mode.Hyp, [13]),
  word('elr_hyp', 'banked', readElrHyp, writeElrHyp),
];

function systemView(row: SystemRegister, suffix = '', secure?: boolean): Register {
  return {
    name: row.name + suffix,
    group: row.group,
    bytes: row.width === 64 ? 8 : 4,
    fields: row.fields,
    read: (core) => BigInt.asUintN(row.width, BigInt(peekRegister(core, row, secure))),
    write: (core, value) => writeRegister(core, row, row.width === 64 ? value : Number(value), secure),
  };
}

/** A banked row gives three: the copy in use, `_S` and `_NS`. */
export const SYSTEM_VIEWS: readonly Register[] = SYSTEM_REGISTERS.filter(
  (row) => !row.operation && row.name !== 'FPSCR',
).flatMap((row) =>
  row.banked ? [systemView(row), systemView(row, '_S', true), systemView(row, '_NS', false)] : [systemView(row)],
);

const BY_NAME = new Map(
  [GENERAL_REGISTERS, [CPSR, FPSCR], SINGLE_REGISTERS, DOUBLE_REGISTERS, QUAD_REGISTERS, BANKED_REGISTERS, SYSTEM_VIEWS]
    .flat()
    .map((register) => [register.name.toLowerCase(), register]),
);
[13, 14, 15].forEach((n) => BY_NAME.set(`r${n}`, GENERAL_REGISTERS[n]));

/** In any case. */
export function registerNamed(name: string): Register | undefined {
  return BY_NAME.get(name.toLowerCase());
}

/** Writes all of the values, or none. */
export function writeRegisters(probe: Probe, core: Core, values: readonly (readonly [Register, bigint])[]): void {
  for (const [register, value] of values) register.check?.(value);
  const write = (): void => values.forEach(([register, value]) => register.write(core, value));
  if (values.some(([register]) => register === PC)) probe.edit(write);
  else probe.change(write);
}
