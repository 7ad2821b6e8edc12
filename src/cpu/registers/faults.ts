import { Hcr } from '../control-bits.js';
import type { Register32, Storage } from '../system-register.js';
import { cp15Rows, HYP_ONLY, RAZ_WI } from './rows.js';

const row = cp15Rows('fault', { banked: true, trappedBy: [0, Hcr.TVM] });
const hypRow = cp15Rows('fault', HYP_ONLY);

/** `Status` is the field of the long-descriptor format; `FS4`, `Domain` and `FS` are those of the short one. */
export const DFSR = row('DFSR', 'Data Fault Status Register', [0, 5, 0, 0], {
  writable: 0x3eff,
  fields: { CM: 13, ExT: 12, WnR: 11, FS4: 10, LPAE: 9, Domain: [7, 4], Status: [5, 0], FS: [3, 0] },
});

export const IFSR = row('IFSR', 'Instruction Fault Status Register', [0, 5, 0, 1], {
  writable: 0x163f,
  fields: { ExT: 12, FS4: 10, LPAE: 9, Status: [5, 0], FS: [3, 0] },
});

const ECC_ERROR = { fields: { Valid: 31, RAMID: [30, 24], L2Error: 23, BankWay: [22, 18], Index: [17, 0] } } as const;

export const ADFSR = row('ADFSR', 'Auxiliary Data Fault Status Register', [0, 5, 1, 0], ECC_ERROR);
export const AIFSR = row('AIFSR', 'Auxiliary Instruction Fault Status Register', [0, 5, 1, 1], RAZ_WI);
export const DFAR = row('DFAR', 'Data Fault Address Register', [0, 6, 0, 0]);
export const IFAR = row('IFAR', 'Instruction Fault Address Register', [0, 6, 0, 2]);

export const HADFSR = hypRow('HADFSR', 'Hyp Auxiliary Data Fault Syndrome Register', [4, 5, 1, 0], ECC_ERROR);
export const HAIFSR = hypRow('HAIFSR', 'Hyp Auxiliary Instruction Fault Syndrome Register', [4, 5, 1, 1], RAZ_WI);
export const HSR = hypRow('HSR', 'Hyp Syndrome Register', [4, 5, 2, 0], {
  fields: { EC: [31, 26], IL: 25, ISS: [24, 0] },
});

/** The architecture makes HDFAR and HIFAR the same registers as the Secure DFAR and IFAR. */
function secureCopyOf({ secureSlot }: Register32): Storage {
  return { slot: secureSlot, secureSlot };
}

export const HDFAR = hypRow('HDFAR', 'Hyp Data Fault Address Register', [4, 6, 0, 0], {}, secureCopyOf(DFAR));
export const HIFAR = hypRow('HIFAR', 'Hyp Instruction Fault Address Register', [4, 6, 0, 2], {}, secureCopyOf(IFAR));
export const HPFAR = hypRow('HPFAR', 'Hyp IPA Fault Address Register', [4, 6, 0, 4], {
  writable: ~0xf,
  fields: { FIPA: [31, 4] },
});
