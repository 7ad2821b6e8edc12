import { bit } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import { writeRegister } from '../../../src/cpu/register-access.js';
import { DBGVCR } from '../../../src/debug/registers.js';
import { VECTOR_CATCHES, type VectorCatch } from '../../../src/debug/vector-catches.js';
import { InputError } from '../../../src/input-error.js';
import type { MonitorCommand } from '../command.js';

const VECTORS = [...new Set(VECTOR_CATCHES.map(({ vector }) => vector))].join(', ');
const TABLES = [...new Set(VECTOR_CATCHES.map(({ table }) => table))].join(', ');
const ABBREVIATIONS = new Map([
  ['undef', 'undefined'],
  ['pabt', 'prefetch'],
  ['dabt', 'data'],
]);

function fullName({ table, vector }: VectorCatch): string {
  return `${table}:${vector}`;
}

export function caughtVectors(core: Core): string[] {
  return VECTOR_CATCHES.filter((entry) => bit(core.get(DBGVCR), entry.bit)).map(fullName);
}

function bitsNamed(typed: string): number {
  const name = typed.toLowerCase().replace(/[a-z]+$/, (word) => ABBREVIATIONS.get(word) ?? word);
  const entries = VECTOR_CATCHES.filter((entry) =>
    ['all', entry.vector, entry.table, fullName(entry), entry.field.toLowerCase()].includes(name),
  );
  if (entries.length === 0 && name !== 'none') {
    throw new InputError(`no vector is called '${typed}': choose from ${VECTORS}, all or none`);
  }
  return entries.reduce((mask, entry) => mask | (1 << entry.bit), 0);
}

export const CATCH_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'catch [VECTOR...]',
    summary: 'Sets the exception vectors that DBGVCR catches, or lists them.',
    details:
      `A VECTOR is one of ${VECTORS}, in every table that has it; one of the tables ${TABLES}; ` +
      'TABLE:VECTOR; a field of DBGVCR; all; or none.',
    run: (args, { core, probe }) => {
      const names = args.list('VECTOR').flatMap((word) => word.match(/[^,]+/g) ?? [word]);
      const mask = names.reduce((others, name) => others | bitsNamed(name), 0);
      if (args.has('VECTOR')) probe.change(() => writeRegister(core, DBGVCR, mask));
      const catches = caughtVectors(core);
      const active = core.debug.debugMode !== 'none';
      const text = [`vector catch: ${catches.join(' ') || 'none'}`];
      if (catches.length > 0 && !active) text.push('nothing is caught until a debug-mode is on and the OS Lock clear');
      return { text, json: { catches, active } };
    },
  },
];
