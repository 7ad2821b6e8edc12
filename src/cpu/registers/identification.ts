import { withBits } from '../../bits.js';
import { l2Sets } from '../../pmu/models/l2-geometry.js';
import { Hcr } from '../control-bits.js';
import type { Core } from '../core.js';
import type { Encoding32, Register32 } from '../system-register.js';
import { cp15Rows, HYP_ONLY, nibbles, READ_ONLY } from './rows.js';

const row = cp15Rows('identification', READ_ONLY);
const virtualRow = cp15Rows('virtualization', HYP_ONLY);

const GROUP_1 = { trappedBy: [Hcr.TID1, 0] } as const;
const GROUP_2 = { trappedBy: [Hcr.TID2, Hcr.TID2] } as const;
const GROUP_3 = { trappedBy: [Hcr.TID3, 0] } as const;

const MAIN_ID = {
  reset: 0x412fc0f0,
  fields: { Implementer: [31, 24], Variant: [23, 20], Architecture: [19, 16], PartNumber: [15, 4], Revision: [3, 0] },
} as const;

const AFFINITY = {
  reset: (core: Core) => 0x80000000 + core.id,
  fields: { U: 30, MT: 24, ClusterID: [11, 8], CPUID: [1, 0] },
} as const;

export const VPIDR = virtualRow('VPIDR', 'Virtualization Processor ID Register', [4, 0, 0, 0], MAIN_ID);
export const VMPIDR = virtualRow('VMPIDR', 'Virtualization Multiprocessor ID Register', [4, 0, 0, 5], AFFINITY);

export const MIDR = row('MIDR', 'Main ID Register', [0, 0, 0, 0], {
  ...MAIN_ID,
  encodings: [0, 4, 7].map((opc2) => [15, 0, 0, 0, opc2]),
  virtualizedBy: VPIDR,
});

export const CTR = row('CTR', 'Cache Type Register', [0, 0, 0, 1], {
  ...GROUP_2,
  reset: 0x8444c004,
  fields: { Format: [31, 29], CWG: [27, 24], ERG: [23, 20], DminLine: [19, 16], L1Ip: [15, 14], IminLine: [3, 0] },
});

export const TCMTR = row('TCMTR', 'TCM Type Register', [0, 0, 0, 2], GROUP_1);
export const TLBTR = row('TLBTR', 'TLB Type Register', [0, 0, 0, 3], { ...GROUP_1, fields: { nU: 0 } });
export const MPIDR = row('MPIDR', 'Multiprocessor Affinity Register', [0, 0, 0, 5], {
  ...AFFINITY,
  virtualizedBy: VMPIDR,
});
export const REVIDR = row('REVIDR', 'Revision ID Register', [0, 0, 0, 6], GROUP_1);

const FEATURE_TITLES: Readonly<Record<string, string>> = {
  PFR: 'Processor Feature',
  DFR: 'Debug Feature',
  AFR: 'Auxiliary Feature',
  MMFR: 'Memory Model Feature',
  ISAR: 'Instruction Set Attribute',
};

/** `fields` names the 4-bit fields from bit 0 up, between single spaces. */
function features(name: string, crm: number, opc2: number, reset: number, fields = ''): Register32 {
  const title = `${FEATURE_TITLES[name.slice(0, -1)]} Register ${name.at(-1)}`;
  return row(`ID_${name}`, title, [0, 0, crm, opc2], { ...GROUP_3, reset, fields: nibbles(...fields.split(' ')) });
}

export const ID_PFR0 = features('PFR0', 1, 0, 0x00001131, 'ARM Thumb Jazelle ThumbEE');
export const ID_PFR1 = features('PFR1', 1, 1, 0x00011011, 'ProgMod Security MProgMod Virtualization GenTimer');
export const ID_DFR0 = features('DFR0', 1, 2, 0x02010555, 'CopDbg CopSDbg MMapDbg CopTrc MMapTrc MProfDbg PerfMon');
export const ID_AFR0 = features('AFR0', 1, 3, 0);
export const ID_MMFR0 = features('MMFR0', 1, 4, 0x10201105, 'VMSA PMSA OuterShr ShareLvl TCM AuxReg FCSE InnerShr');
export const ID_MMFR1 = features(
  'MMFR1',
  1,
  5,
  0x20000000,
  'L1HvdVA L1UniVA L1HvdSW L1UniSW L1Hvd L1Uni L1TstCln BPred',
);
export const ID_MMFR2 = features(
  'MMFR2',
  1,
  6,
  0x01240000,
  'L1HvdFG L1HvdBG L1HvdRng HvdTLB UniTLB MemBarr WFIStall HWAccFlg',
);
export const ID_MMFR3 = features(
  'MMFR3',
  1,
  7,
  0x02102211,
  'CMaintVA CMaintSW BPMaint MaintBcst  CohWalk CMemSz Supersec',
);
export const ID_ISAR0 = features('ISAR0', 2, 0, 0x02101110, 'Swap BitCount BitField CmpBranch Coproc Debug Divide');
export const ID_ISAR1 = features(
  'ISAR1',
  2,
  1,
  0x13112111,
  'Endian Except Except_AR Extend IfThen Immediate Interwork Jazelle',
);
export const ID_ISAR2 = features(
  'ISAR2',
  2,
  2,
  0x21232041,
  'LoadStore MemHint MultiAccessInt Mult MultS MultU PSR_AR Reversal',
);
export const ID_ISAR3 = features(
  'ISAR3',
  2,
  3,
  0x11112131,
  'Saturate SIMD SVC SynchPrim TabBranch ThumbCopy TrueNOP ThumbEE',
);
export const ID_ISAR4 = features(
  'ISAR4',
  2,
  4,
  0x10011142,
  'Unpriv WithShifts Writeback SMC Barrier SynchPrim_frac PSR_M SWP_frac',
);
export const ID_ISAR5 = features('ISAR5', 2, 5, 0);

/** From c2, 6 to c7, 7: kept for later feature registers, and read by software that is written for later cores. */
const RESERVED_IDS = Array.from({ length: 42 }, (_, n): Encoding32 => [15, 0, 0, (22 + n) >> 3, (22 + n) & 7]);

export const ID_RESERVED = row('ID_RESERVED', 'Reserved feature registers, which read as zero', [0, 0, 2, 6], {
  ...GROUP_3,
  encodings: RESERVED_IDS,
  operation: true,
});

/** By CSSELR: the 32 KiB L1 data and instruction caches, and the L2 cache (DDI 0438 table 4-47). */
function cacheSizes({ machine }: Core): number[] {
  return [0x701fe00a, 0x201fe00a, withBits(0x7000007a, 27, 13, l2Sets(machine.configuration.l2Size) - 1)];
}

export const CCSIDR = row('CCSIDR', 'Cache Size ID Register', [1, 0, 0, 0], {
  ...GROUP_2,
  fields: { WT: 31, WB: 30, RA: 29, WA: 28, NumSets: [27, 13], Associativity: [12, 3], LineSize: [2, 0] },
  value: (core, secure) => cacheSizes(core)[core.get(CSSELR, secure)] ?? 0,
});

export const CLIDR = row('CLIDR', 'Cache Level ID Register', [1, 0, 0, 1], {
  ...GROUP_2,
  reset: 0x0a200023,
  fields: { LoUU: [29, 27], LoC: [26, 24], LoUIS: [23, 21], Ctype3: [8, 6], Ctype2: [5, 3], Ctype1: [2, 0] },
});

export const AIDR = row('AIDR', 'Auxiliary ID Register', [1, 0, 0, 7], GROUP_1);

export const CSSELR = row('CSSELR', 'Cache Size Selection Register', [2, 0, 0, 0], {
  ...GROUP_2,
  access: ['kernel', 'kernel'],
  banked: true,
  writable: 0xf,
  fields: { Level: [3, 1], InD: 0 },
});
