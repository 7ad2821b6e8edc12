import { REFUSED_BY_QEMU } from './exclusions.js';

/** Why a word may be Undefined on one side only. A word that fits no class fails the comparison. */

/** FPSID, MVFR1 and MVFR0. */
const READ_ONLY_VFP_REGISTERS = [0, 6, 7];

export const ONLY_HERE = {
  'UNPREDICTABLE operands, which QEMU executes': ({ replacement }) => replacement?.unpredictable,
  "ARMv8.2's half-precision VLDR and VSTR, which QEMU 7.2 has on every core": ({ set, word }) =>
    set !== 't16' && (word & 0xff200f00) >>> 0 === 0xed000900,
  'VMSR to a read-only register, which QEMU ignores': ({ row, fields }) =>
    row?.name === 'VMRS/VMSR' && fields.L === 0 && READ_ONLY_VFP_REGISTERS.includes(fields.reg),
};

export const ONLY_ON_QEMU = {
  ...REFUSED_BY_QEMU,
  'ENTERX and LEAVEX: QEMU has no ThumbEE state': ({ row }) => row?.name === 'ENTERX/LEAVEX',
  'LDC and STC: QEMU has no debug communications channel': ({ row }) => ['LDC', 'STC'].includes(row?.name),
};
