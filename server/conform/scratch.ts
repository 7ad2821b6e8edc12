import { hex } from '../../src/bits.js';

export const SCRATCH_SIZE = 0x1000;

/** Offsets in a vector table. `Call` is for SVC, SMC or HVC. */
export enum Vector {
  Undefined = 0x04,
  Call = 0x08,
  PrefetchAbort = 0x0c,
  DataAbort = 0x10,
  HypTrap = 0x14,
  Irq = 0x18,
  Fiq = 0x1c,
}

const TABLES = ['secure', 'monitor', 'non-secure', 'hyp'] as const;
export type Table = (typeof TABLES)[number];

const TABLE_SIZE = 0x20;
export const VECTOR_WORDS = (TABLES.length * TABLE_SIZE) / 4;

/** The RAM that the suite may use: four vector tables, a program, and its data. */
export class Scratch {
  readonly code: number;
  readonly data: number;

  constructor(readonly base: number) {
    this.code = base + 0x100;
    this.data = base + 0x800;
  }

  vector(table: Table, vector: Vector | 0 = 0): number {
    return this.base + TABLE_SIZE * TABLES.indexOf(table) + vector;
  }

  isVector(address: number): boolean {
    return address >= this.base && address < this.base + 4 * VECTOR_WORDS;
  }

  describe(address: number): string {
    if (address >= this.code && address < this.data) return `program+${address - this.code}`;
    if (!this.isVector(address)) return hex(address);
    const offset = address - this.base;
    return `the ${TABLES[Math.floor(offset / TABLE_SIZE)]} ${Vector[offset % TABLE_SIZE] ?? 'unused'} vector`;
  }
}
