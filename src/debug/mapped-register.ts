import type { Core } from '../cpu/core.js';
import { defineRegister, type Register32, type Row32 } from '../cpu/system-register.js';

/** How a register behaves on the debug APB, where that differs from its row. */
export interface Port {
  /**
   * `core-power`: accesses fail while the core is powered down or double-locked.
   * `os-lock`: so do those of the external debugger while the OS Lock is set.
   */
  readonly guard?: 'core-power' | 'os-lock';
  /** A further offset at which the register can be read. */
  readonly alias?: number;
  readonly read?: (core: Core) => number;
  readonly write?: (core: Core, value: number) => void;
  /** Whether the access has to wait. */
  readonly stalls?: (core: Core, write: boolean) => boolean;
}

export type MappedRow = Row32 & { readonly port?: Port };
export type MappedRegister = Register32 & { readonly port?: Port };

export const READ_ONLY = ['kernel', 'never'] as const;
export const WRITE_ONLY = ['never', 'kernel'] as const;

export function defineMapped(row: MappedRow, sharing?: Register32): MappedRegister {
  return defineRegister(row, sharing);
}
