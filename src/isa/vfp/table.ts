/** VFPv4-D32 (DDI 0406 A7.5, A7.6, A7.8 and A7.9). VMRS and VMSR are system rows; VDUP and scalar VMOV are SIMD's. */
import { coprocessor as row, type Encoding, type FieldsOf } from '../encoding.js';
import * as arithmetic from './arithmetic.js';
import { vcmp, vcmpZero } from './compare.js';
import { vcvtFixed, vcvtFromInteger, vcvtHalf, vcvtPrecision, vcvtToInteger } from './convert.js';
import { transferMany, transferOne } from './load-store.js';
import { vabs, vmov, vmovCore, vmovCorePair, vmovImmediate, vneg } from './move.js';

/** A list either increments after or, with writeback, decrements before. */
const LIST = { where: ({ P, U, W }: FieldsOf<'P U W'>) => (P ? !U && W === 1 : U === 1) };

// prettier-ignore
export const VFP_ENCODINGS: readonly Encoding[] = [
  row('VMLA (VFP)',            'vfp',   '11100 D 00 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vmla),
  row('VMLS (VFP)',            'vfp',   '11100 D 00 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vmls),
  row('VNMLS',                 'vfp',   '11100 D 01 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vnmls),
  row('VNMLA',                 'vfp',   '11100 D 01 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vnmla),
  row('VMUL (VFP)',            'vfp',   '11100 D 10 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vmul),
  row('VNMUL',                 'vfp',   '11100 D 10 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vnmul),
  row('VADD (VFP)',            'vfp',   '11100 D 11 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vadd),
  row('VSUB (VFP)',            'vfp',   '11100 D 11 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vsub),
  row('VDIV',                  'vfp',   '11101 D 00 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vdiv),
  row('VFNMS',                 'vfp',   '11101 D 01 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vfnms),
  row('VFNMA',                 'vfp',   '11101 D 01 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vfnma),
  row('VFMA (VFP)',            'vfp',   '11101 D 10 Vn:4 Vd:4 101 sz N 0 M 0 Vm:4', arithmetic.vfma),
  row('VFMS (VFP)',            'vfp',   '11101 D 10 Vn:4 Vd:4 101 sz N 1 M 0 Vm:4', arithmetic.vfms),

  row('VMOV (VFP immediate)',  'vfp',   '11101 D 11 imm:4 Vd:4 101 sz 0000 imm:4', vmovImmediate),
  row('VMOV (VFP register)',   'vfp',   '11101 D 11 0000 Vd:4 101 sz 01 M 0 Vm:4', vmov),
  row('VABS (VFP)',            'vfp',   '11101 D 11 0000 Vd:4 101 sz 11 M 0 Vm:4', vabs),
  row('VNEG (VFP)',            'vfp',   '11101 D 11 0001 Vd:4 101 sz 01 M 0 Vm:4', vneg),
  row('VSQRT',                 'vfp',   '11101 D 11 0001 Vd:4 101 sz 11 M 0 Vm:4', arithmetic.vsqrt),
  row('VCVTB, VCVTT',          'vfp',   '11101 D 11 001 op Vd:4 1010 T 1 M 0 Vm:4', vcvtHalf),
  row('VCMP',                  'vfp',   '11101 D 11 0100 Vd:4 101 sz E 1 M 0 Vm:4', vcmp),
  row('VCMP (zero)',           'vfp',   '11101 D 11 0101 Vd:4 101 sz E 100 0000', vcmpZero),
  row('VCVT (VFP precision)',  'vfp',   '11101 D 11 0111 Vd:4 101 sz 11 M 0 Vm:4', vcvtPrecision),
  row('VCVT (VFP from int)',   'vfp',   '11101 D 11 1000 Vd:4 101 sz signed 1 M 0 Vm:4', vcvtFromInteger),
  row('VCVT (VFP to int)',     'vfp',   '11101 D 11 110 signed Vd:4 101 sz truncate 1 M 0 Vm:4', vcvtToInteger),
  row('VCVT (VFP fixed)',      'vfp',   '11101 D 11 1 op 1 U Vd:4 101 sz sx 1 i 0 imm4:4', vcvtFixed),

  row('VMOV (core, single)',   'vfp',   '1110000 toCore Vn:4 Rt:4 1010 N 001 0000', vmovCore),
  row('VMOV (core pair)',      'vfp',   '1100010 toCore Rt2:4 Rt:4 101 sz 00 M 1 Vm:4', vmovCorePair),

  row('VSTR',                  'store', '1101 U D 00 Rn:4 Vd:4 101 sz imm8:8', transferOne(false)),
  row('VLDR',                  'load',  '1101 U D 01 Rn:4 Vd:4 101 sz imm8:8', transferOne(true)),
  row('VSTM',                  'store', '110 P U D W 0 Rn:4 Vd:4 101 sz imm8:8', transferMany(false), LIST),
  row('VLDM',                  'load',  '110 P U D W 1 Rn:4 Vd:4 101 sz imm8:8', transferMany(true), LIST),
].flat();
