import type { SystemRegister } from '../cpu/system-register.js';
import { COMPARATOR_REGISTERS } from './rows/comparators.js';
import { CONTROL_REGISTERS } from './rows/control.js';
import { CTI_REGISTERS } from './rows/cti.js';
import { IDENTIFICATION_REGISTERS } from './rows/identification.js';
import { POWER_REGISTERS } from './rows/power.js';

export * from './rows/comparators.js';
export * from './rows/control.js';
export * from './rows/cti.js';
export * from './rows/identification.js';
export * from './rows/power.js';

/** DDI 0438 table 10-1, and the cross trigger interface. */
export const DEBUG_REGISTERS: readonly SystemRegister[] = [
  ...CONTROL_REGISTERS,
  ...COMPARATOR_REGISTERS,
  ...POWER_REGISTERS,
  ...IDENTIFICATION_REGISTERS,
  ...CTI_REGISTERS,
];
