import type { Fields } from '../../cpu/system-register.js';
import { BREAKPOINTS, Dbg, FIRST_CONTEXT_BREAKPOINT, WATCHPOINTS } from '../layout.js';
import type { MappedRegister } from '../mapped-register.js';
import { VECTOR_CATCHES } from '../vector-catches.js';
import { debugRegister, savedAt } from './family.js';

function comparator(name: string, title: string, offset: number, writable: number, fields?: Fields): MappedRegister {
  const row: MappedRegister = debugRegister(name, title, offset, {
    ...savedAt(offset),
    writable,
    fields,
    changed: (core) => {
      core.debug.comparators.rearm();
      core.debug.onComparatorWrite?.(row);
    },
  });
  return row;
}

function numbered(count: number, row: (n: number) => MappedRegister): readonly MappedRegister[] {
  return Array.from({ length: count }, (_, n) => row(n));
}

const WORD_ADDRESS = 0xfffffffc;

export const DBGBVR = numbered(BREAKPOINTS, (n) =>
  comparator(`BVR${n}`, `Breakpoint Value ${n}`, Dbg.BVR + 4 * n, n < FIRST_CONTEXT_BREAKPOINT ? WORD_ADDRESS : -1),
);

/** There is no address mask, and only the context breakpoints have BT[3] and BT[1]. */
export const DBGBCR = numbered(BREAKPOINTS, (n) =>
  comparator(
    `BCR${n}`,
    `Breakpoint Control ${n}`,
    Dbg.BCR + 4 * n,
    n < FIRST_CONTEXT_BREAKPOINT ? 0x005fe1e7 : 0x00ffe1e7,
    { BT: [23, 20], LBN: [19, 16], SSC: [15, 14], HMC: 13, BAS: [8, 5], PMC: [2, 1], E: 0 },
  ),
);

/** For the context breakpoints only: DBGBXVR4 comes first. */
export const DBGBXVR = numbered(BREAKPOINTS - FIRST_CONTEXT_BREAKPOINT, (index) => {
  const n = FIRST_CONTEXT_BREAKPOINT + index;
  return comparator(`BXVR${n}`, `Breakpoint Extended Value ${n}`, Dbg.BXVR + 4 * n, 0xff, { VMID: [7, 0] });
});

export const DBGWVR = numbered(WATCHPOINTS, (n) =>
  comparator(`WVR${n}`, `Watchpoint Value ${n}`, Dbg.WVR + 4 * n, WORD_ADDRESS),
);

export const DBGWCR = numbered(WATCHPOINTS, (n) =>
  comparator(`WCR${n}`, `Watchpoint Control ${n}`, Dbg.WCR + 4 * n, 0x1f1fffff, {
    MASK: [28, 24],
    WT: 20,
    LBN: [19, 16],
    SSC: [15, 14],
    HMC: 13,
    BAS: [12, 5],
    LSC: [4, 3],
    PAC: [2, 1],
    E: 0,
  }),
);

export const DBGVCR = debugRegister('VCR', 'Vector Catch', Dbg.VCR, {
  ...savedAt(Dbg.VCR),
  writable: VECTOR_CATCHES.reduce((mask, { bit }) => mask | (1 << bit), 0),
  fields: Object.fromEntries(VECTOR_CATCHES.map(({ field, bit }) => [field, bit]).reverse()),
  changed: (core) => core.debug.comparators.rearm(),
});

/** Watchpoints are synchronous, so there is never an instruction address to report here. */
export const DBGWFAR = debugRegister('WFAR', 'Watchpoint Fault Address', Dbg.WFAR, {
  ...savedAt(Dbg.WFAR),
  writable: 0,
});

export const COMPARATOR_REGISTERS = [DBGWFAR, DBGVCR, ...DBGBVR, ...DBGBCR, ...DBGBXVR, ...DBGWVR, ...DBGWCR];
