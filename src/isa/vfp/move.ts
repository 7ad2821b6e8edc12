/** Instructions that copy bits: they neither round, flush nor raise flags. */
import { bit, bits } from '../../bits.js';
import type { Builder, Value } from '../../engine/ir/builder.js';
import { type FloatType, JOIN_WORDS } from '../../engine/ir/float.js';
import { Format } from '../../engine/ir/op.js';
import { rejectPc } from '../integer/unpredictable.js';
import { unpredictableIf } from '../replacement.js';
import { requireVfp } from '../system/extension-access.js';
import { requireScalarVfp } from './access.js';
import { FloatBuilder } from './float-builder.js';
import { type Fields, PRECISIONS, registersExist, SINGLES, type UnaryFields } from './precision.js';

function copy(
  change: (f: FloatBuilder, x: Value<FloatType>) => Value<FloatType>,
): (b: Builder, fields: UnaryFields) => void {
  return (b, { sz, Vd, D, Vm, M }) => {
    requireScalarVfp(b);
    const f = new FloatBuilder(b, PRECISIONS[sz]);
    f.write(f.precision.register(Vd, D), change(f, f.read(f.precision.register(Vm, M))));
  };
}

export const vmov = copy((_f, x) => x);
export const vabs = copy((f, x) => f.absolute(x));
export const vneg = copy((f, x) => f.negate(x));

/** The number that VFPExpandImm() stands for. */
function expandImmediate(imm8: number): number {
  const magnitude = (1 + bits(imm8, 3, 0) / 16) * 2 ** (bits(imm8, 5, 4) + (bit(imm8, 6) ? -3 : 1));
  return bit(imm8, 7) ? -magnitude : magnitude;
}

/** VMOV.F64 Dd, #imm */
export function vmovImmediate(b: Builder, { sz, Vd, D, imm }: Fields<'sz' | 'Vd' | 'D' | 'imm'>): void {
  requireScalarVfp(b);
  const f = new FloatBuilder(b, PRECISIONS[sz]);
  f.write(f.precision.register(Vd, D), f.constant(expandImmediate(imm)));
}

/** VMOV Sn, Rt and VMOV Rt, Sn */
export function vmovCore(b: Builder, { toCore, Vn, N, Rt }: Fields<'toCore' | 'Vn' | 'N' | 'Rt'>): void {
  rejectPc(Rt);
  requireVfp(b);
  const n = SINGLES.register(Vn, N);
  if (toCore) b.setRegister(Rt, b.state(Format.I32, n));
  else b.setState(Format.I32, n, b.register(Rt));
}

/** VMOV Dm, Rt, Rt2 and VMOV Rt, Rt2, Dm; also with Sm, Sm1 for Dm. */
export function vmovCorePair(
  b: Builder,
  { toCore, sz, Vm, M, Rt, Rt2 }: Fields<'toCore' | 'sz' | 'Vm' | 'M' | 'Rt' | 'Rt2'>,
): void {
  const m = PRECISIONS[sz].register(Vm, M);
  const registers = [Rt, Rt2];
  rejectPc(Rt, Rt2);
  unpredictableIf((toCore === 1 && Rt === Rt2) || (sz === 0 && !registersExist(SINGLES, m, 2)));
  requireVfp(b);
  if (toCore) registers.forEach((t, index) => b.setRegister(t, b.state(Format.I32, m + 4 * index)));
  // One store, because the host is slow to load a double that two stores have just written.
  else if (sz) b.setState(Format.F64, m, b.host(JOIN_WORDS, b.register(Rt), b.register(Rt2)));
  else registers.forEach((t, index) => b.setState(Format.I32, m + 4 * index, b.register(t)));
}
