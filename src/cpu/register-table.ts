import { DEBUG_REGISTERS } from '../debug/registers.js';
import { TIMER_REGISTERS } from '../devices/generic-timer-registers.js';
import { PMU_REGISTERS } from '../pmu/registers.js';
import { PTM_REGISTERS } from '../trace/registers.js';
import * as processor from './cp15.js';
import type { Encoding32, Encoding64, SystemRegister } from './system-register.js';

const GROUP_ORDER = [
  'identification',
  'control',
  'memory',
  'fault',
  'security',
  'virtualization',
  'floating-point',
  'maintenance',
  'implementation',
];

function isRow(value: unknown): value is SystemRegister {
  return typeof value === 'object' && value !== null && 'slot' in value;
}

const PROCESSOR_REGISTERS = Object.values<unknown>(processor)
  .flat()
  .filter(isRow)
  .sort((a, b) => GROUP_ORDER.indexOf(a.group) - GROUP_ORDER.indexOf(b.group) || (a.name < b.name ? -1 : 1));

export const SYSTEM_REGISTERS: readonly SystemRegister[] = [
  ...PROCESSOR_REGISTERS,
  ...TIMER_REGISTERS,
  ...DEBUG_REGISTERS,
  ...PMU_REGISTERS,
  ...PTM_REGISTERS,
];

const BY_NAME = new Map(SYSTEM_REGISTERS.map((row) => [row.name.toUpperCase(), row]));

export function findRegister(name: string): SystemRegister | undefined {
  return BY_NAME.get(name.toUpperCase());
}

const BY_ENCODING = new Map<string, SystemRegister[]>();
for (const row of SYSTEM_REGISTERS) {
  for (const encoding of row.encodings ?? []) {
    BY_ENCODING.set(encoding.join(), [...(BY_ENCODING.get(encoding.join()) ?? []), row]);
  }
}

/** The row that a coprocessor instruction reaches. One encoding may read one register and write another. */
export function findByEncoding(encoding: Encoding32 | Encoding64, write: boolean): SystemRegister | undefined {
  return BY_ENCODING.get(encoding.join())?.find((row) => row.access?.[+write] !== 'never');
}
