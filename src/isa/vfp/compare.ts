import type { Builder, Word } from '../../engine/ir/builder.js';
import type { Helper } from '../../engine/ir/op.js';
import { currentEnvironment } from '../../float/environment.js';
import { compare } from '../../float/exact.js';
import { Fpscr, Ordering } from '../../float/fpscr.js';
import { requireVfp } from '../system/extension-access.js';
import { FloatBuilder, readFpscr, writeFpscr } from './float-builder.js';
import { type Fields, PRECISIONS, type UnaryFields } from './precision.js';

/** Stands for the constant 0.0 where a register is expected. */
const ZERO = 0;

/** Indexed by `sz` and `E`. */
const HELPERS: Helper[][] = PRECISIONS.map(({ format, readBits }) =>
  [false, true].map(
    (signaling) => (core, d, m) =>
      compare(format, readBits(core, d), m === ZERO ? 0n : readBits(core, m), signaling, currentEnvironment(core)),
  ),
);

/** VCMP{E} Dd, #0.0, or against the register `m`. */
export function vcmpZero(b: Builder, { sz, Vd, D, E }: Fields<'sz' | 'Vd' | 'D' | 'E'>, m = ZERO): void {
  requireVfp(b);
  const f = new FloatBuilder(b, PRECISIONS[sz]);
  const d = f.precision.register(Vd, D);
  const x = f.read(d);
  const y = m === ZERO ? f.constant(0) : f.read(m);
  const [less, equal, greater] = [f.less(x, y), f.equal(x, y), f.less(y, x)];
  // Zero for a NaN. Sums, unlike selections, cannot become branches that the host mispredicts.
  const ordering = b.add(
    b.add(b.mul(less, Ordering.Less), b.mul(equal, Ordering.Equal)),
    b.mul(greater, Ordering.Greater),
  );
  const set = (nzcv: Word): void => writeFpscr(b, b.or(b.and(readFpscr(b), ~Fpscr.NZCV), nzcv));
  f.whenUnflushed(
    b.ne(ordering, 0),
    [x, y],
    () => set(ordering),
    () => set(b.call(HELPERS[sz][E], d, m)),
  );
}

/** VCMP{E} Dd, Dm */
export function vcmp(b: Builder, fields: UnaryFields & Fields<'E'>): void {
  vcmpZero(b, fields, PRECISIONS[fields.sz].register(fields.Vm, fields.M));
}
