/** VCVT in all its forms. Integers and singles are exact as doubles, so the inline paths work on doubles. */
import type { Core } from '../../cpu/core.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { FROM_SIGNED, FROM_UNSIGNED, TO_SIGNED, TO_UNSIGNED, WIDEN } from '../../engine/ir/float.js';
import { Format, type Helper, Likelihood } from '../../engine/ir/op.js';
import { convert, fromFixed, toFixed } from '../../float/convert.js';
import { currentEnvironment, type FloatEnvironment } from '../../float/environment.js';
import { type FixedFormat, fixedRange, SINGLE } from '../../float/format.js';
import { Fpscr, Rounding } from '../../float/fpscr.js';
import { fromHalf, toHalf } from '../../float/single.js';
import { unpredictableIf } from '../replacement.js';
import { requireVfp } from '../system/extension-access.js';
import { commit, narrow } from './attempt.js';
import { FloatBuilder, readFpscr, writeFpscr } from './float-builder.js';
import { DOUBLES, type Fields, type Precision, PRECISIONS, SINGLES, type UnaryFields } from './precision.js';

/** A conversion between floating point and an integer or fixed-point number. */
interface FixedConversion extends FixedFormat {
  readonly sz: number;
  /** Whether it rounds as FPSCR says; if not, towards zero to fixed point and to nearest from it. */
  readonly followsFpscr: boolean;
}

/** A `FixedConversion` as a helper's argument. */
const enum Packed {
  FractionBits = 0x3f,
  Unsigned = 0x40,
  Halfword = 0x80,
  Double = 0x100,
  FollowsFpscr = 0x200,
}

function pack({ fractionBits, unsigned, width, sz, followsFpscr }: FixedConversion): number {
  const format = fractionBits | (unsigned ? Packed.Unsigned : 0) | (width === 16 ? Packed.Halfword : 0);
  return format | (sz ? Packed.Double : 0) | (followsFpscr ? Packed.FollowsFpscr : 0);
}

function fixedHelper(
  rounding: Rounding,
  run: (
    core: Core,
    operand: number,
    fixed: FixedFormat,
    float: Precision,
    environment: FloatEnvironment,
  ) => number | void,
): Helper {
  return (core, operand, packed) => {
    const width = packed & Packed.Halfword ? 16 : 32;
    const fixed = {
      width,
      unsigned: (packed & Packed.Unsigned) !== 0,
      fractionBits: packed & Packed.FractionBits,
    } as const;
    const current = currentEnvironment(core);
    const environment = packed & Packed.FollowsFpscr ? current : current.withRounding(rounding);
    return run(core, operand, fixed, packed & Packed.Double ? DOUBLES : SINGLES, environment);
  };
}

const registerToFixed = fixedHelper(
  Rounding.Zero,
  (core, m, fixed, float, environment) => toFixed(float.format, fixed, float.readBits(core, m), environment) | 0,
);

const wordToSingle = fixedHelper(
  Rounding.Nearest,
  (_core, word, fixed, _float, environment) => Number(fromFixed(fixed, SINGLE, word, environment)) | 0,
);

/** Indexed by the source's `sz`. */
const CHANGE_PRECISION: Helper[] = PRECISIONS.map((from, sz) => (core, d, m) => {
  const to = PRECISIONS[sz ^ 1];
  to.writeBits(core, d, convert(from.format, to.format, from.readBits(core, m), currentEnvironment(core)));
});

const singleToHalf: Helper = (core, word) => toHalf(word, currentEnvironment(core));
const halfToSingle: Helper = (core, half) => fromHalf(half, currentEnvironment(core)) | 0;

function convertToFixed(b: Builder, conversion: FixedConversion, m: number, write: (word: Value) => void): void {
  const exactly = (): void => write(b.call(registerToFixed, m, pack(conversion)));
  if (conversion.followsFpscr) return exactly();
  const { sz, unsigned, fractionBits } = conversion;
  const f = new FloatBuilder(b, PRECISIONS[sz]);
  const wide = new FloatBuilder(b, DOUBLES);
  const operand = f.read(m);
  const value = sz ? (operand as Value<'f64'>) : b.host(WIDEN, operand as Value<'f32'>);
  const scaled = fractionBits === 0 ? value : wide.multiply(value, wide.constant(2 ** fractionBits));
  const [least, greatest] = fixedRange(conversion);
  const fits = b.and(wide.less(wide.constant(least - 1), scaled), wide.less(scaled, wide.constant(greatest + 1)));
  const truncate = (): void => {
    const word = b.host(unsigned ? TO_UNSIGNED : TO_SIGNED, scaled);
    const isExact = wide.equal(b.host(unsigned ? FROM_UNSIGNED : FROM_SIGNED, word), scaled);
    const fpscr = readFpscr(b);
    // A branch, so that later instructions need not wait for the comparison once the flag is set.
    const raise = (): void => writeFpscr(b, b.or(fpscr, Fpscr.IXC));
    b.when(b.eq(b.or(isExact, b.and(fpscr, Fpscr.IXC)), 0), raise, undefined, Likelihood.Unlikely);
    write(word);
  };
  return f.whenUnflushed(fits, [operand], truncate, exactly);
}

function convertFromFixed(b: Builder, conversion: FixedConversion, d: number, m: number): void {
  const { sz, unsigned, width, fractionBits } = conversion;
  const wide = new FloatBuilder(b, DOUBLES);
  const word = b.state(width === 32 ? Format.I32 : unsigned ? Format.U16 : Format.S16, m);
  const integer = b.host(unsigned ? FROM_UNSIGNED : FROM_SIGNED, word);
  const value = fractionBits === 0 ? integer : wide.multiply(integer, wide.constant(2 ** -fractionBits));
  const exactly = (): void => b.setState(Format.I32, d, b.call(wordToSingle, word, pack(conversion)));
  if (sz) wide.write(d, value);
  else commit(new FloatBuilder(b, SINGLES), d, narrow(b, value), [], exactly);
}

/** VCVT{R}.S32.F64 Sd, Dm, and its unsigned and single-precision forms. */
export function vcvtToInteger(
  b: Builder,
  { sz, Vd, D, Vm, M, signed, truncate }: UnaryFields & Fields<'signed' | 'truncate'>,
): void {
  requireVfp(b);
  const conversion = { sz, width: 32, unsigned: !signed, fractionBits: 0, followsFpscr: !truncate } as const;
  convertToFixed(b, conversion, PRECISIONS[sz].register(Vm, M), (word) =>
    b.setState(Format.I32, SINGLES.register(Vd, D), word),
  );
}

/** VCVT.F64.S32 Dd, Sm, and its unsigned and single-precision forms. */
export function vcvtFromInteger(b: Builder, { sz, Vd, D, Vm, M, signed }: UnaryFields & Fields<'signed'>): void {
  requireVfp(b);
  const conversion = { sz, width: 32, unsigned: !signed, fractionBits: 0, followsFpscr: true } as const;
  convertFromFixed(b, conversion, PRECISIONS[sz].register(Vd, D), SINGLES.register(Vm, M));
}

/** VCVT.S32.F64 Dd, Dd, #fbits and VCVT.F64.S32 Dd, Dd, #fbits, with 16 or 32 bits, signed or not. */
export function vcvtFixed(
  b: Builder,
  { sz, Vd, D, op, U, sx, imm4, i }: Fields<'sz' | 'Vd' | 'D' | 'op' | 'U' | 'sx' | 'imm4' | 'i'>,
): void {
  const width = sx ? 32 : 16;
  const fractionBits = width - ((imm4 << 1) | i);
  unpredictableIf(fractionBits < 0);
  requireVfp(b);
  const conversion = { sz, width, unsigned: U === 1, fractionBits, followsFpscr: false } as const;
  const d = PRECISIONS[sz].register(Vd, D);
  if (!op) return convertFromFixed(b, conversion, d, d);
  return convertToFixed(b, conversion, d, (word) => {
    b.setState(Format.I32, d, word);
    if (sz) b.setState(Format.I32, d + 4, U ? 0 : b.shrS(word, 31));
  });
}

/** VCVT.F64.F32 Dd, Sm and VCVT.F32.F64 Sd, Dm */
export function vcvtPrecision(b: Builder, { sz, Vd, D, Vm, M }: UnaryFields): void {
  requireVfp(b);
  const singles = new FloatBuilder(b, SINGLES);
  const doubles = new FloatBuilder(b, DOUBLES);
  const d = PRECISIONS[sz ^ 1].register(Vd, D);
  const m = PRECISIONS[sz].register(Vm, M);
  const exactly = (): void => void b.call(CHANGE_PRECISION[sz], d, m);
  // A subnormal double is never narrowed inline, since it underflows.
  if (sz) return commit(singles, d, narrow(b, doubles.read(m)), [], exactly);
  const x = singles.read(m);
  const ordinary = b.or(singles.isInRange(x, SINGLE.minimumExponent), singles.isZero(x));
  return b.when(ordinary, () => doubles.write(d, b.host(WIDEN, x)), exactly, Likelihood.Likely);
}

/** VCVTB.F32.F16 Sd, Sm and VCVTB.F16.F32 Sd, Sm; VCVTT takes the top half of the register instead. */
export function vcvtHalf(b: Builder, { Vd, D, Vm, M, op, T }: Fields<'Vd' | 'D' | 'Vm' | 'M' | 'op' | 'T'>): void {
  requireVfp(b);
  const d = SINGLES.register(Vd, D);
  const m = SINGLES.register(Vm, M);
  if (op) b.setState(Format.U16, d + 2 * T, b.call(singleToHalf, b.state(Format.I32, m)));
  else b.setState(Format.I32, d, b.call(halfToSingle, b.state(Format.U16, m + 2 * T)));
}
