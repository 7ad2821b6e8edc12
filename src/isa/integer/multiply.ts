import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { unpredictableIf } from '../replacement.js';
import { extract, overflowed, splitLanes } from './lanes.js';
import { accumulateQ, type ThreeRegisters } from './registers.js';
import { rejectPc } from './unpredictable.js';

interface Factors {
  readonly Rn: number;
  readonly Rm: number;
}

/** `Ra` is absent from the forms that do not accumulate. */
interface ShortResult extends ThreeRegisters {
  readonly Ra?: number;
  readonly S?: number;
}

interface LongResult extends Factors {
  readonly RdLo: number;
  readonly RdHi: number;
  readonly S?: number;
}

/** Each selects the top half of its register. */
interface Halves {
  readonly N: number;
  readonly M: number;
}

/** `M` swaps the halves of Rm. */
interface Dual {
  readonly M: number;
  readonly subtract?: number;
}

interface Long {
  readonly low: Word;
  readonly high: Word;
}

function factors(b: Builder, { Rn, Rm }: Factors): [Value, Value] {
  rejectPc(Rn, Rm);
  return [b.register(Rn), b.register(Rm)];
}

function signedLong(b: Builder, value: Word): Long {
  return { low: value, high: b.shrS(value, 31) };
}

function addLong(b: Builder, x: Long, y: Long): Long {
  const low = b.add(x.low, y.low);
  return { low, high: b.add(b.add(x.high, y.high), b.ltU(low, x.low)) };
}

function longProduct(b: Builder, fields: Factors, signed: boolean): Long {
  const [n, m] = factors(b, fields);
  return { low: b.mul(n, m), high: signed ? b.mulHighS(n, m) : b.mulHighU(n, m) };
}

function writeShort(b: Builder, { Rd, Ra, S }: ShortResult, result: Word): void {
  rejectPc(Rd, Ra);
  b.setRegister(Rd, result);
  if (S) b.setNZ(result);
}

function writeLong(b: Builder, { RdLo, RdHi, S }: LongResult, { low, high }: Long): void {
  rejectPc(RdLo, RdHi);
  unpredictableIf(RdLo === RdHi);
  b.setRegister(RdLo, low);
  b.setRegister(RdHi, high);
  if (S) b.setNZ(b.or(high, b.ne(low, 0)));
}

function accumulateLong(b: Builder, fields: LongResult, addend: Long): void {
  writeLong(b, fields, addLong(b, { low: b.register(fields.RdLo), high: b.register(fields.RdHi) }, addend));
}

function plusAccumulator(b: Builder, { Ra }: ShortResult, value: Value): Value {
  return Ra === undefined ? value : b.add(value, b.register(Ra));
}

function accumulateSettingQ(b: Builder, fields: ShortResult, product: Value): void {
  const sum = plusAccumulator(b, fields, product);
  if (fields.Ra !== undefined) accumulateQ(b, overflowed(b, product, b.register(fields.Ra), sum));
  writeShort(b, fields, sum);
}

function halfwordProduct(b: Builder, fields: Factors & Halves): Value {
  const [n, m] = factors(b, fields);
  return b.mul(extract(b, n, 16 * fields.N, 16, true), extract(b, m, 16 * fields.M, 16, true));
}

/** The sum or difference of two halfword products, which can need 33 bits. */
function dualProduct(b: Builder, fields: Factors & Dual): Long {
  const [n, m] = factors(b, fields).map((factor) => splitLanes(b, factor, 16, true));
  const bottom = b.mul(n[0], m[fields.M]);
  const top = b.mul(n[1], m[1 - fields.M]);
  return fields.subtract ? signedLong(b, b.sub(bottom, top)) : addLong(b, signedLong(b, bottom), signedLong(b, top));
}

/** MUL{S} Rd, Rn, Rm; MLA{S} Rd, Rn, Rm, Ra */
export function multiply(b: Builder, fields: ShortResult): void {
  writeShort(b, fields, plusAccumulator(b, fields, b.mul(...factors(b, fields))));
}

/** MLS Rd, Rn, Rm, Ra */
export function multiplySubtract(b: Builder, fields: ShortResult & { readonly Ra: number }): void {
  writeShort(b, fields, b.sub(b.register(fields.Ra), b.mul(...factors(b, fields))));
}

/** UMULL{S}, SMULL{S} RdLo, RdHi, Rn, Rm */
export function multiplyLong(signed: boolean) {
  return (b: Builder, fields: LongResult): void => writeLong(b, fields, longProduct(b, fields, signed));
}

/** UMLAL{S}, SMLAL{S} RdLo, RdHi, Rn, Rm */
export function multiplyAccumulateLong(signed: boolean) {
  return (b: Builder, fields: LongResult): void => accumulateLong(b, fields, longProduct(b, fields, signed));
}

/** UMAAL RdLo, RdHi, Rn, Rm */
export function multiplyAccumulateTwice(b: Builder, fields: LongResult): void {
  const addends = [fields.RdLo, fields.RdHi].map((n): Long => ({ low: b.register(n), high: 0 }));
  const sum = addends.reduce((x, y) => addLong(b, x, y), longProduct(b, fields, false));
  writeLong(b, fields, sum);
}

/** SMUL<x><y> Rd, Rn, Rm; SMLA<x><y> Rd, Rn, Rm, Ra */
export function multiplyHalfwords(b: Builder, fields: ShortResult & Halves): void {
  accumulateSettingQ(b, fields, halfwordProduct(b, fields));
}

/** SMLAL<x><y> RdLo, RdHi, Rn, Rm */
export function multiplyHalfwordsLong(b: Builder, fields: LongResult & Halves): void {
  accumulateLong(b, fields, signedLong(b, halfwordProduct(b, fields)));
}

/** SMULW<y> Rd, Rn, Rm; SMLAW<y> Rd, Rn, Rm, Ra */
export function multiplyWordByHalfword(b: Builder, fields: ShortResult & Pick<Halves, 'M'>): void {
  const [n, m] = factors(b, fields);
  accumulateSettingQ(b, fields, b.mulHighS(n, fields.M ? b.and(m, 0xffff0000) : b.shl(m, 16)));
}

/** SMUAD{X}, SMUSD{X} Rd, Rn, Rm; SMLAD{X}, SMLSD{X} Rd, Rn, Rm, Ra */
export function multiplyDual(b: Builder, fields: ShortResult & Dual): void {
  const products = dualProduct(b, fields);
  const sum = fields.Ra === undefined ? products : addLong(b, products, signedLong(b, b.register(fields.Ra)));
  accumulateQ(b, b.ne(sum.high, b.shrS(sum.low, 31)));
  writeShort(b, fields, sum.low);
}

/** SMLALD{X}, SMLSLD{X} RdLo, RdHi, Rn, Rm */
export function multiplyDualLong(b: Builder, fields: LongResult & Dual): void {
  accumulateLong(b, fields, dualProduct(b, fields));
}

/** SMMUL{R} Rd, Rn, Rm; SMMLA{R} Rd, Rn, Rm, Ra */
export function multiplyMostSignificant(b: Builder, fields: ShortResult & { readonly R: number }): void {
  const [n, m] = factors(b, fields);
  const rounding = fields.R ? b.shrU(b.mul(n, m), 31) : 0;
  writeShort(b, fields, plusAccumulator(b, fields, b.add(b.mulHighS(n, m), rounding)));
}

/** SMMLS{R} Rd, Rn, Rm, Ra */
export function multiplySubtractMostSignificant(
  b: Builder,
  fields: ShortResult & { readonly Ra: number; readonly R: number },
): void {
  const { low, high } = longProduct(b, fields, true);
  const borrow = b.ltU(fields.R ? 0x80000000 : 0, low);
  writeShort(b, fields, b.sub(b.sub(b.register(fields.Ra), high), borrow));
}

/** SDIV, UDIV Rd, Rn, Rm */
export function divide(signed: boolean) {
  return (b: Builder, fields: ThreeRegisters): void => {
    const [n, m] = factors(b, fields);
    writeShort(b, fields, signed ? b.divS(n, m) : b.divU(n, m));
  };
}

/** USAD8 Rd, Rn, Rm; USADA8 Rd, Rn, Rm, Ra */
export function sumAbsoluteDifferences(b: Builder, fields: ShortResult): void {
  const [n, m] = factors(b, fields).map((operand) => splitLanes(b, operand, 8, false));
  const distances = n.map((x, lane) => b.select(b.ltU(x, m[lane]), b.sub(m[lane], x), b.sub(x, m[lane])));
  const sum = distances.reduce((x, y) => b.add(x, y));
  writeShort(b, fields, plusAccumulator(b, fields, sum));
}
