import { type BoardLayout, MAX_MEMORY, NO_MACHINE_TYPE } from './base.js';

export const VIRT: BoardLayout = {
  name: 'virt',
  ramBase: 0x40000000,
  maxMemory: MAX_MEMORY,
  debugBase: 0x0c000000,
  periphBase: 0x08000000,
  machineType: NO_MACHINE_TYPE,
  coreSignals: { commtx: 21, commrx: 22, pmu: 23, cti: 24 },
};

export const VIRT_GIC = {
  distributor: 0x08000000,
  cpuInterface: 0x08010000,
  virtualControl: 0x08030000,
  virtualInterface: 0x08040000,
};

export const VIRT_FLASH = [0, 0x04000000] as const;
export const VIRT_UART = { name: 'UART', base: 0x09000000, spi: 1 };
export const VIRT_RTC = { name: 'RTC', base: 0x09010000, spi: 2 };
export const VIRT_SECURE_UART = { name: 'Secure UART', base: 0x09040000, spi: 8, secureOnly: true };
export const VIRT_SECURE_GPIO = { name: 'Secure GPIO', base: 0x090b0000, spi: 0, secureOnly: true };
export const VIRT_SECURE_RAM = { name: 'Secure RAM', base: 0x0e000000, size: 16 << 20, secureOnly: true };
