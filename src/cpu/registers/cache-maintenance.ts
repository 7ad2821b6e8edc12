import { Hcr } from '../control-bits.js';
import type { Core } from '../core.js';
import type { Register32 } from '../system-register.js';
import { cp15Rows, OPERATION } from './rows.js';

const row = cp15Rows('maintenance', OPERATION);

export interface CacheOperation {
  readonly target: 'instruction' | 'data' | 'predictor';
  readonly action: 'invalidate' | 'clean' | 'clean-invalidate';
  readonly operand: 'all' | 'address' | 'set-way';
  /** How far out it reaches: the point of unification or of coherency. Set/way operations name their level. */
  readonly point?: 'unification' | 'coherency';
  /** Also acts on the other cores. */
  readonly innerShareable?: boolean;
}

/** What each of the rows below does. */
export const CACHE_OPERATIONS = new Map<Register32, CacheOperation>();

/** Whether the operand is translated, and so can abort. Branch predictor maintenance never does. */
export function checksAddress({ target, operand }: CacheOperation): boolean {
  return operand === 'address' && target !== 'predictor';
}

/** Memory is always coherent, so only the check of the address is left. Instructions use `maintainInline` instead. */
function maintain(core: Core, operation: CacheOperation, operand: number): void {
  if (checksAddress(operation)) core.mmu.checkMaintenance(operand);
}

function trapOf({ target, operand, point }: CacheOperation): number {
  if (target === 'predictor') return 0;
  if (operand === 'set-way') return Hcr.TSW;
  return point === 'coherency' ? Hcr.TPC : Hcr.TPU;
}

function cacheRow(name: string, title: string, crm: number, opc2: number, operation: CacheOperation): Register32 {
  const register = row(name, title, [0, 7, crm, opc2], {
    trappedBy: [0, trapOf(operation)],
    write: (core, operand) => maintain(core, operation, operand),
  });
  CACHE_OPERATIONS.set(register, operation);
  return register;
}

const INSTRUCTIONS = { target: 'instruction', action: 'invalidate', operand: 'all', point: 'unification' } as const;
const PREDICTORS = { target: 'predictor', action: 'invalidate', operand: 'all' } as const;
const DATA_LINE = { target: 'data', operand: 'address', point: 'coherency' } as const;
const DATA_SET_WAY = { target: 'data', operand: 'set-way' } as const;

export const ICIALLUIS = cacheRow('ICIALLUIS', 'Invalidate all instruction caches, Inner Shareable', 1, 0, {
  ...INSTRUCTIONS,
  innerShareable: true,
});
export const BPIALLIS = cacheRow('BPIALLIS', 'Invalidate all branch predictors, Inner Shareable', 1, 6, {
  ...PREDICTORS,
  innerShareable: true,
});
export const ICIALLU = cacheRow('ICIALLU', 'Invalidate all instruction caches', 5, 0, INSTRUCTIONS);
export const ICIMVAU = cacheRow('ICIMVAU', 'Invalidate instruction cache line by address', 5, 1, {
  ...INSTRUCTIONS,
  operand: 'address',
});
export const BPIALL = cacheRow('BPIALL', 'Invalidate all branch predictors', 5, 6, PREDICTORS);
export const BPIMVA = cacheRow('BPIMVA', 'Invalidate branch predictors by address', 5, 7, {
  ...PREDICTORS,
  operand: 'address',
});
export const DCIMVAC = cacheRow('DCIMVAC', 'Invalidate data cache line by address', 6, 1, {
  ...DATA_LINE,
  action: 'invalidate',
});
export const DCISW = cacheRow('DCISW', 'Invalidate data cache line by set/way', 6, 2, {
  ...DATA_SET_WAY,
  action: 'invalidate',
});
export const DCCMVAC = cacheRow('DCCMVAC', 'Clean data cache line by address to PoC', 10, 1, {
  ...DATA_LINE,
  action: 'clean',
});
export const DCCSW = cacheRow('DCCSW', 'Clean data cache line by set/way', 10, 2, { ...DATA_SET_WAY, action: 'clean' });
export const DCCMVAU = cacheRow('DCCMVAU', 'Clean data cache line by address to PoU', 11, 1, {
  ...DATA_LINE,
  action: 'clean',
  point: 'unification',
});
export const DCCIMVAC = cacheRow('DCCIMVAC', 'Clean and invalidate data cache line by address', 14, 1, {
  ...DATA_LINE,
  action: 'clean-invalidate',
});
export const DCCISW = cacheRow('DCCISW', 'Clean and invalidate data cache line by set/way', 14, 2, {
  ...DATA_SET_WAY,
  action: 'clean-invalidate',
});

const BARRIER = { access: ['never', 'user'] } as const;

export const CP15ISB = row('CP15ISB', 'Instruction Synchronization Barrier', [0, 7, 5, 4], BARRIER);
export const CP15DSB = row('CP15DSB', 'Data Synchronization Barrier', [0, 7, 10, 4], BARRIER);
export const CP15DMB = row('CP15DMB', 'Data Memory Barrier', [0, 7, 10, 5], BARRIER);
export const CP15WFI = row('CP15WFI', 'No operation; once Wait For Interrupt', [0, 7, 0, 4]);
export const CP15PLI = row('CP15PLI', 'No operation; once Prefetch instruction cache line', [0, 7, 13, 1]);
