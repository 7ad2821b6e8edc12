import { hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import { InputError } from '../../../src/input-error.js';
import { type Register, registerNamed, writeRegisters } from '../../probe/registers.js';
import type { Arguments } from '../arguments.js';
import type { MonitorCommand, Report } from '../command.js';

function describeRegister(core: Core, { name, bytes, fields = {}, read }: Register): Report {
  const value = read(core);
  const parts = Object.entries(fields).map(([field, place]) => {
    const [high, low] = typeof place === 'number' ? [place, place] : place;
    const bits = BigInt.asUintN(high - low + 1, value >> BigInt(low));
    return { field, bits, shown: high === low ? `${bits}` : hex(bits, 1) };
  });
  return {
    text: [`${name} = ${hex(value, 2 * bytes)}`, ...parts.map(({ field, shown }) => `  ${field} = ${shown}`)],
    json: {
      name,
      value: bytes === 4 ? Number(value) : hex(value, 2 * bytes),
      fields: Object.fromEntries(parts.map(({ field, bits }) => [field, Number(bits)])),
    },
  };
}

function apbOffset(args: Arguments): number {
  const offset = args.number('OFFSET');
  if (offset % 4 !== 0) throw new InputError('OFFSET must be a multiple of 4');
  return offset;
}

function refused(access: string, offset: number): InputError {
  return new InputError(`the ${access} at ${hex(offset, 5)} got an error response: locked, powered down or not there`);
}

export const REGISTER_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'reg NAME [VALUE]',
    summary: 'Reads or writes any register, and shows its fields.',
    details:
      'Reading has no side effect and ignores locks. `NAME_S` and `NAME_NS` are the copies of a banked register. ' +
      'In JSON, a value of more than 32 bits is a hex string.',
    run(args, { core, probe }) {
      const register = registerNamed(args.text('NAME').replace(/^\$/, ''));
      if (!register) throw new InputError(`unknown register '${args.text('NAME')}'`);
      if (args.has('VALUE')) {
        writeRegisters(probe, core, [[register, args.bigint('VALUE', (1n << BigInt(8 * register.bytes)) - 1n)]]);
      }
      return describeRegister(core, register);
    },
  },
  {
    usage: 'apb read OFFSET',
    summary: 'Reads the debug APB as an external debugger does.',
    details: 'Offsets are those of DDI 0438 table 10-25. Every side effect and lock applies.',
    run(args, { machine, probe }) {
      const offset = apbOffset(args);
      const value = probe.change(() => machine.debug.apb.read(offset));
      if (value === undefined) throw refused('read', offset);
      return { text: hex(value), json: { offset, value: value >>> 0 } };
    },
  },
  {
    usage: 'apb write OFFSET VALUE',
    summary: 'Writes the debug APB as an external debugger does.',
    run(args, { machine, probe }) {
      const offset = apbOffset(args);
      const value = args.number('VALUE');
      if (!probe.change(() => machine.debug.apb.write(offset, value))) throw refused('write', offset);
      return { text: 'ok', json: { offset, value } };
    },
  },
];
