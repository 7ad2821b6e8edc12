import { bits } from '../../bits.js';
import type { Encoding32, Row32 } from '../../cpu/system-register.js';
import type { CoprocessorClass } from '../coprocessor-access.js';
import { type Family, familyRegister } from '../management.js';
import type { MappedRegister, MappedRow } from '../mapped-register.js';

// Row files reach the rest of the machine only through `core`, so that any module may import them first.

export const DEBUG: Family = { prefix: 'DBG', component: 'debug', group: 'debug' };

export function cp14(kind: CoprocessorClass, encoding: Encoding32): Pick<Row32, 'encodings' | 'check'> {
  return { encodings: [encoding], check: (core) => core.debug.checkCoprocessor(kind) };
}

/** The CP14 view of the register at `offset`: its number is CRn, opc2 and CRm (DDI 0406 C6.4.1). */
export function cp14At(offset: number, kind: CoprocessorClass = 'extended'): Pick<Row32, 'encodings' | 'check'> {
  const number = offset >> 2;
  return cp14(kind, [14, 0, number >> 7, bits(number, 3, 0), bits(number, 6, 4)]);
}

/** The traits of a register that the OS saves before a power-down. */
export function savedAt(offset: number): Partial<MappedRow> {
  return { ...cp14At(offset), domain: 'core-power', port: { guard: 'os-lock' } };
}

export function debugRegister(
  name: string,
  title: string,
  offset: number,
  rest: Partial<MappedRow>,
  sharing?: MappedRegister,
): MappedRegister {
  return familyRegister(DEBUG, name, title, offset, rest, sharing);
}
