import { Nsacr } from '../control-bits.js';
import type { Core } from '../core.js';
import { defineRegister64, type Register32, type Register64, type Row32 } from '../system-register.js';
import { cp15Rows, OPERATION, type Operands, READ_ONLY } from './rows.js';
import { NSACR } from './security.js';

const group = 'implementation';
const row = cp15Rows(group);

/** There is one L2 system, so a write reaches the copy of every core. */
function l2Row(name: string, title: string, operands: Operands, details: Partial<Row32>): Register32 {
  const register = row(name, title, operands, {
    domain: 'cluster',
    nonSecureWritable: () => 0,
    changed: (core): void => core.machine.cores.forEach((other) => other.set(register, core.get(register))),
    ...details,
  });
  return register;
}

const enum L2Control {
  InterruptController = 1 << 23,
  ProcessorsShift = 24,
}

export const L2CTLR = l2Row('L2CTLR', 'L2 Control Register', [1, 9, 0, 2], {
  reset: (core) =>
    ((core.machine.configuration.cores - 1) << L2Control.ProcessorsShift) | L2Control.InterruptController,
  writable: 0x002003e7,
  // prettier-ignore
  fields: {
    L2RSTDISABLE: 31, Processors: [25, 24], InterruptController: 23, ECC: 21, TagSlice: 12, DataSlice: [11, 10],
    TagSetup: 9, TagLatency: [8, 6], DataSetup: 5, DataLatency: [2, 0],
  },
});

export const L2ECTLR = l2Row('L2ECTLR', 'L2 Extended Control Register', [1, 9, 0, 3], {
  nonSecureWritable: (core) => (core.get(NSACR) & Nsacr.L2Error ? -1 : 0),
  fields: { InternalError: 30, AxiError: 29 },
  write: (core, value): void => core.set(L2ECTLR, core.get(L2ECTLR) & value),
});

export const L2ACTLR = l2Row('L2ACTLR', 'L2 Auxiliary Control Register', [1, 15, 0, 0], {
  writable: 0x180007df,
  // prettier-ignore
  fields: {
    ForceTagClock: 28, ForceClock: 27, NoNonSecureArrayRead: 10, UsePrefetchBit: 9, NoBroadcast: 8, HazardTimeout: 7,
    NoShared: 6, NoWriteUnique: 4, NoEvictPush: 3, OnePerBank: 2, ReplayTimeout: 1, NoPrefetchForwarding: 0,
  },
});

export const L2PFR = l2Row('L2PFR', 'L2 Prefetch Control Register', [1, 15, 0, 3], {
  reset: 0x9b0,
  writable: 0x1db0,
  fields: { NoThrottling: 12, ReadUnique: 11, NoWalkPrefetch: 10, FetchDistance: [8, 7], DataDistance: [5, 4] },
});

export const ARRAY_DATA = [
  ...[0, 1, 2].map((n) => row(`IL1DATA${n}`, `Instruction L1 Data ${n} Register`, [0, 15, 0, n])),
  ...[0, 1, 2, 3].map((n) => row(`DL1DATA${n}`, `Data L1 Data ${n} Register`, [0, 15, 1, n])),
];

/** RAMIDs below this are arrays of the instruction side (DDI 0438 table 4-73). */
const FIRST_DATA_RAM = 8;

/** No array is modelled, so every entry reads as an invalid one does in Non-secure state. */
function readArray(core: Core, index: number): void {
  const side = index >>> 24 < FIRST_DATA_RAM ? 'I' : 'D';
  for (const register of ARRAY_DATA) if (register.name.startsWith(side)) core.set(register, 0);
}

export const RAMINDEX = row('RAMINDEX', 'RAM Index Register', [0, 15, 4, 0], {
  ...OPERATION,
  fields: { RAMID: [31, 24], Way: [21, 18], Index: [17, 0] },
  write: readArray,
});

export const CBAR = row('CBAR', 'Configuration Base Address Register', [4, 15, 0, 0], {
  ...READ_ONLY,
  fields: { PERIPHBASE: [31, 15], PERIPHBASE_HIGH: [7, 0] },
  value: (core) => core.machine.board.periphBase,
});

/** No RAM ever has an error, and any write clears the register. */
function errorSyndrome(name: string, title: string, opc1: number): Register64 {
  const counts = { Fatal: 63, OtherErrors: [47, 40], RepeatErrors: [39, 32] } as const;
  const fields = { ...counts, Valid: 31, RAMID: [30, 24], Way: [22 - opc1, 18], Index: [17, 0] } as const;
  return defineRegister64({ name, title, group, encodings: [[15, opc1, 15]], writable: 0n, fields });
}

export const CPUMERRSR = errorSyndrome('CPUMERRSR', 'CPU Memory Error Syndrome Register', 0);
export const L2MERRSR = errorSyndrome('L2MERRSR', 'L2 Memory Error Syndrome Register', 1);
