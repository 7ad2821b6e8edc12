import { Hcr, Ttbcr } from '../control-bits.js';
import { defineRegister64, type Register64, type Row64 } from '../system-register.js';
import { cp15Rows, RAZ_WI, repeated, translationChanged } from './rows.js';

const group = 'memory';
const COMMON = { banked: true, lockable: true, trappedBy: [0, Hcr.TVM], changed: translationChanged } as const;
const row = cp15Rows(group, COMMON);

function longTableBase(n: number, details?: Partial<Row64>): Register64 {
  return defineRegister64({
    name: `TTBR${n}_64`,
    title: `Translation Table Base Register ${n}, all 64 bits`,
    group,
    encodings: [[15, n, 2]],
    ...COMMON,
    writable: 0x00ff_00ff_ffff_ffffn,
    fields: { ASID: [55, 48], BADDR: [39, 0] },
    ...details,
  });
}

export const TTBR0_64 = longTableBase(0);
export const TTBR1_64 = longTableBase(1, { lockable: false });

const SHORT_BASE = { BADDR: [31, 7], IRGN0: 6, NOS: 5, RGN: [4, 3], S: 1, IRGN1: 0 } as const;

export const TTBR0 = row('TTBR0', 'Translation Table Base Register 0', [0, 2, 0, 0], { fields: SHORT_BASE }, TTBR0_64);
export const TTBR1 = row(
  'TTBR1',
  'Translation Table Base Register 1',
  [0, 2, 0, 1],
  { fields: SHORT_BASE, lockable: false },
  TTBR1_64,
);

/** The bits that TTBCR has in each format. */
const enum TtbcrBits {
  Short = 0x37,
  Long = 0xbfc73f87,
}

export const TTBCR = row('TTBCR', 'Translation Table Base Control Register', [0, 2, 0, 2], {
  // prettier-ignore
  fields: {
    EAE: 31, SH1: [29, 28], ORGN1: [27, 26], IRGN1: [25, 24], EPD1: 23, A1: 22, T1SZ: [18, 16], SH0: [13, 12],
    ORGN0: [11, 10], IRGN0: [9, 8], EPD0: 7, PD1: 5, PD0: 4, T0SZ: [2, 0],
  },
  write: (core, value, secure): void =>
    core.set(TTBCR, value & (value & Ttbcr.EAE ? TtbcrBits.Long : TtbcrBits.Short), secure),
});

export const DACR = row('DACR', 'Domain Access Control Register', [0, 3, 0, 0], {
  reset: 0x55555555,
  fields: repeated('D', 16, 2),
});

export const PRRR = row('PRRR', 'Primary Region Remap Register', [0, 10, 2, 0], {
  reset: 0x00098aa4,
  fields: { ...repeated('NOS', 8, 1, 24), NS1: 19, NS0: 18, DS1: 17, DS0: 16, ...repeated('TR', 8, 2) },
});

export const NMRR = row('NMRR', 'Normal Memory Remap Register', [0, 10, 2, 1], {
  reset: 0x44e048e0,
  fields: { ...repeated('OR', 8, 2, 16), ...repeated('IR', 8, 2) },
});

/** The same two registers, as they are called while TTBCR.EAE is set. */
export const MAIR0 = row(
  'MAIR0',
  'Memory Attribute Indirection Register 0',
  [0, 10, 2, 0],
  { fields: repeated('Attr', 4, 8) },
  PRRR,
);
export const MAIR1 = row(
  'MAIR1',
  'Memory Attribute Indirection Register 1',
  [0, 10, 2, 1],
  { fields: repeated('Attr', 4, 8, 0, 4) },
  NMRR,
);

export const AMAIR0 = row('AMAIR0', 'Auxiliary Memory Attribute Indirection Register 0', [0, 10, 3, 0], RAZ_WI);
export const AMAIR1 = row('AMAIR1', 'Auxiliary Memory Attribute Indirection Register 1', [0, 10, 3, 1], RAZ_WI);

export const CONTEXTIDR = row('CONTEXTIDR', 'Context ID Register', [0, 13, 0, 1], {
  lockable: false,
  fields: { PROCID: [31, 8], ASID: [7, 0] },
});
