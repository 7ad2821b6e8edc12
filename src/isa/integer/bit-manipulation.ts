import type { Builder, Value } from '../../engine/ir/builder.js';
import { unpredictableIf } from '../replacement.js';
import { extract, joinLanes, lowMask, merge } from './lanes.js';
import { PC, type ThreeRegisters, type TwoRegisters } from './registers.js';
import { Shift, shiftByImmediate } from './shifter.js';
import { rejectPc } from './unpredictable.js';

interface Extension extends TwoRegisters {
  /** The PC, or absent, in the forms that do not add. */
  readonly Rn?: number;
  /** In bytes. */
  readonly rotate?: number;
  readonly U: number;
}

function rotatedSource(b: Builder, { Rd, Rm, rotate = 0 }: Extension): Value {
  rejectPc(Rd, Rm);
  return rotate === 0 ? b.register(Rm) : b.ror(b.register(Rm), 8 * rotate);
}

/** {S,U}XT{B,H} Rd, Rm{, ROR #n}; {S,U}XTA{B,H} Rd, Rn, Rm{, ROR #n} */
export function extend(width: 8 | 16) {
  return (b: Builder, fields: Extension): void => {
    const { Rd, Rn = PC, U } = fields;
    const extended = extract(b, rotatedSource(b, fields), 0, width, !U);
    b.setRegister(Rd, Rn === PC ? extended : b.add(b.register(Rn), extended));
  };
}

/** {S,U}XTB16 Rd, Rm{, ROR #n}; {S,U}XTAB16 Rd, Rn, Rm{, ROR #n} */
export function extendTwoBytes(b: Builder, fields: Extension): void {
  const { Rd, Rn = PC, U } = fields;
  const source = rotatedSource(b, fields);
  const halves = [0, 16].map((lsb) => {
    const extended = extract(b, source, lsb, 8, !U);
    return Rn === PC ? extended : b.add(extract(b, b.register(Rn), lsb, 16, false), extended);
  });
  b.setRegister(Rd, joinLanes(b, halves, 16));
}

/** PKHBT Rd, Rn, Rm{, LSL #n}; PKHTB Rd, Rn, Rm{, ASR #n} */
export function packHalfwords(
  b: Builder,
  { Rd, Rn, Rm, tb, imm5 }: ThreeRegisters & { readonly tb: number; readonly imm5: number },
): void {
  rejectPc(Rd, Rn, Rm);
  const shifted = shiftByImmediate(b, b.register(Rm), tb ? Shift.ASR : Shift.LSL, imm5);
  b.setRegister(Rd, merge(b, tb ? 0xffff0000 : 0xffff, b.register(Rn), shifted.value));
}

interface BitField {
  readonly Rd: number;
  readonly Rn: number;
  readonly lsb: number;
}

/** SBFX, UBFX Rd, Rn, #lsb, #width */
export function extractBitField(
  b: Builder,
  { Rd, Rn, lsb, widthm1, U }: BitField & { readonly widthm1: number; readonly U: number },
): void {
  rejectPc(Rd, Rn);
  unpredictableIf(lsb + widthm1 > 31);
  b.setRegister(Rd, extract(b, b.register(Rn), lsb, widthm1 + 1, !U));
}

/** BFI Rd, Rn, #lsb, #width; BFC Rd, #lsb, #width, where Rn is the PC */
export function insertBitField(b: Builder, { Rd, Rn, lsb, msb }: BitField & { readonly msb: number }): void {
  rejectPc(Rd);
  unpredictableIf(msb < lsb);
  const mask = lowMask(msb - lsb + 1) << lsb;
  const old = b.register(Rd);
  b.setRegister(Rd, Rn === PC ? b.and(old, ~mask) : merge(b, mask, b.shl(b.register(Rn), lsb), old));
}

function unary(compute: (b: Builder, x: Value) => Value) {
  // T32 encodes Rm twice.
  return (b: Builder, { Rd, Rm, Rm2 = Rm }: TwoRegisters & { readonly Rm2?: number }): void => {
    rejectPc(Rd, Rm);
    unpredictableIf(Rm !== Rm2);
    b.setRegister(Rd, compute(b, b.register(Rm)));
  };
}

/** Exchanges the groups of bits under `mask` with those `distance` above them. */
function swapGroups(b: Builder, x: Value, mask: number, distance: number): Value {
  return b.or(b.shl(b.and(x, mask), distance), b.and(b.shrU(x, distance), mask));
}

/** CLZ Rd, Rm */
export const countLeadingZeros = unary((b, x) => b.clz(x));
/** REV Rd, Rm */
export const reverseBytes = unary((b, x) => b.byteSwap(x));
/** REV16 Rd, Rm */
export const reverseHalfwordBytes = unary((b, x) => swapGroups(b, x, 0x00ff00ff, 8));
/** REVSH Rd, Rm */
export const reverseSignedHalfword = unary((b, x) => b.shrS(b.byteSwap(x), 16));
/** RBIT Rd, Rm */
export const reverseBits = unary((b, x) =>
  [0x55555555, 0x33333333, 0x0f0f0f0f].reduce((y, mask, step) => swapGroups(b, y, mask, 1 << step), b.byteSwap(x)),
);
