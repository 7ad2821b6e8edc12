export type VectorTable = 'secure' | 'monitor' | 'hyp' | 'non-secure';
export type Vector = 'reset' | 'undefined' | 'svc' | 'smc' | 'hvc' | 'prefetch' | 'data' | 'trap' | 'irq' | 'fiq';

/** One bit of DBGVCR (DDI 0406 C11.11.43). */
export interface VectorCatch {
  readonly field: string;
  readonly bit: number;
  readonly table: VectorTable;
  readonly vector: Vector;
  /** From the base of the table. */
  readonly offset: number;
}

/** A table has a byte of DBGVCR, with a bit for each of its eight vectors. */
function table(name: VectorTable, byte: number, vectors: Record<number, [string, Vector]>): VectorCatch[] {
  return Object.entries(vectors).map(([index, [field, vector]]) => ({
    field,
    bit: 8 * byte + Number(index),
    table: name,
    vector,
    offset: 4 * Number(index),
  }));
}

export const VECTOR_CATCHES: readonly VectorCatch[] = [
  ...table('secure', 0, {
    0: ['R', 'reset'],
    1: ['SU', 'undefined'],
    2: ['SS', 'svc'],
    3: ['SP', 'prefetch'],
    4: ['SD', 'data'],
    6: ['SI', 'irq'],
    7: ['SF', 'fiq'],
  }),
  ...table('monitor', 1, {
    2: ['MS', 'smc'],
    3: ['MP', 'prefetch'],
    4: ['MD', 'data'],
    6: ['MI', 'irq'],
    7: ['MF', 'fiq'],
  }),
  ...table('hyp', 2, {
    1: ['NSHU', 'undefined'],
    2: ['NSHC', 'hvc'],
    3: ['NSHP', 'prefetch'],
    4: ['NSHD', 'data'],
    5: ['NSHE', 'trap'],
    6: ['NSHI', 'irq'],
    7: ['NSHF', 'fiq'],
  }),
  ...table('non-secure', 3, {
    1: ['NSU', 'undefined'],
    2: ['NSS', 'svc'],
    3: ['NSP', 'prefetch'],
    4: ['NSD', 'data'],
    6: ['NSI', 'irq'],
    7: ['NSF', 'fiq'],
  }),
];
