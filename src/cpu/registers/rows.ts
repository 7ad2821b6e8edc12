import type { Core } from '../core.js';
import { defineRegister, type Encoding32, type Register32, type Row32, type Storage } from '../system-register.js';

type Details = Omit<Row32, 'name' | 'title' | 'group'>;
export type Operands = readonly [opc1: number, crn: number, crm: number, opc2: number];
type RowMaker = (name: string, title: string, operands: Operands, details?: Details, sharing?: Storage) => Register32;

/** Makes the 32-bit CP15 rows of one group, which have `common` unless they say otherwise. */
export function cp15Rows(group: string, common: Details = {}): RowMaker {
  return (name, title, operands, details, sharing) => {
    const encoding: Encoding32 = [15, ...operands];
    return defineRegister({ name, title, group, encodings: [encoding], ...common, ...details }, sharing);
  };
}

export const READ_ONLY = { access: ['kernel', 'never'], writable: 0 } as const;
export const HYP_ONLY = { access: ['hyp', 'hyp'] } as const;
export const SECURE_ONLY = { access: ['secure', 'secure'] } as const;
export const OPERATION = { access: ['never', 'kernel'], operation: true, writable: 0 } as const;
/** Reads as zero and ignores writes. */
export const RAZ_WI = { writable: 0 } as const;
/** A vector table is aligned to 32 bytes. Vector catches move with it. */
export const VECTOR_BASE = { writable: ~0x1f, changed: contextChanged } as const;

/** Names the 4-bit fields of a feature register from bit 0 up; an empty name is a reserved field. */
export function nibbles(...names: string[]): Row32['fields'] {
  const fields = names.map((name, index) => [name, [4 * index + 3, 4 * index]] as const);
  return Object.fromEntries(fields.filter(([name]) => name !== '').reverse());
}

/** Names `count` fields of `width` bits, such as D0 to D15, the first at bit `low`. */
export function repeated(prefix: string, count: number, width: number, low = 0, firstIndex = 0): Row32['fields'] {
  const field = (n: number): [string, number | [number, number]] => {
    const start = low + n * width;
    return [`${prefix}${firstIndex + n}`, width === 1 ? start : [start + width - 1, start]];
  };
  return Object.fromEntries(Array.from({ length: count }, (_, n) => field(count - 1 - n)));
}

export function contextChanged(core: Core): void {
  core.refreshContext();
}

export function translationChanged(core: Core): void {
  core.mmu.configurationChanged();
}

/** For a register that the MMU, the translation context and the routing of interrupts may all depend on. */
export function controlChanged(core: Core): void {
  core.refreshContext();
  core.mmu.configurationChanged();
  // CheckAlignment follows from the MMU's new configuration.
  core.refreshContext();
  core.reconsiderInterrupts();
}
