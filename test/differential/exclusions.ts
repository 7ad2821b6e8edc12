import { bit, bitCount } from '../../src/bits.js';
import { SP } from '../../src/isa/integer/registers.js';

/** Rows that are not compared with QEMU, by reason. A name stands for its rows in every set. */
// prettier-ignore
const EXCLUDED_ROWS = {
  'waits for ever, with no interrupt or other core': ['WFI', 'WFE'],
  'needs privilege, and cases run in User mode': [
    ...['AND', 'EOR', 'SUB', 'RSB', 'ADD', 'ADC', 'SBC', 'RSC', 'ORR', 'MOV', 'BIC', 'MVN']
      .flatMap((name) => [`${name}S PC (immediate)`, `${name}S PC (register)`]),
    'SUBS PC, LR', 'ERET', 'RFE', 'RFEDB', 'RFEIA', 'SRS', 'SRSDB', 'SRSIA', 'SMC', 'HVC', 'MRS (banked)', 'MSR (banked)',
    'LDM (exception return)', 'LDM (User registers)', 'STM (User registers)',
  ],
  'reaches system registers, for which the manual is the reference': ['MCR/MRC', 'MCRR/MRRC', 'LDC', 'STC'],
  'is Undefined, which the comparison of Undefined words covers': ['UDF', 'HLT'],
  'needs ThumbEE state, which QEMU lacks': [
    'ENTERX/LEAVEX', 'HBP', 'HB, HBL', 'HBLP', 'CHKA', 'Unallocated (ThumbEE)',
    'LDR (array)', 'LDR (literal pool)', 'LDR (frame)', 'STR (frame)',
  ],
};

export function exclusionOf(row) {
  return Object.keys(EXCLUDED_ROWS).find((reason) => EXCLUDED_ROWS[reason].includes(row.name));
}

const isT32Multiple = ({ set, row }) => set === 't32' && /^(LDM|STM)(DB)?$/.test(row?.name);

/** UNPREDICTABLE encodings that execute here, and that QEMU takes as Undefined. */
export const REFUSED_BY_QEMU = {
  'SP in a Thumb exclusive': ({ set, row, fields: { Rd, Rt, Rt2 } }) =>
    set === 't32' && row?.kind.endsWith('-exclusive') && [Rd, Rt, Rt2].includes(SP),
  'one register in a wide Thumb LDM or STM': (instruction) =>
    isT32Multiple(instruction) && bitCount(instruction.fields.list) === 1,
  'the written-back base in the list of a wide Thumb STM': (instruction) =>
    isT32Multiple(instruction) && instruction.fields.W === 1 && bit(instruction.fields.list, instruction.fields.Rn),
};

/** Whether a defined instruction has one right result that QEMU can be held to. */
export function isComparable(instruction) {
  return !Object.values(REFUSED_BY_QEMU).some((applies) => applies(instruction));
}
