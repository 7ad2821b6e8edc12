/** The VFP instructions that round. Each is tried inline, then by a helper: first quickly, and last exactly. */
import type { Builder, Value } from '../../engine/ir/builder.js';
import type { FloatType } from '../../engine/ir/float.js';
import type { Helper } from '../../engine/ir/op.js';
import { currentEnvironment, type FloatEnvironment } from '../../float/environment.js';
import * as exact from '../../float/exact.js';
import type { FloatFormat } from '../../float/format.js';
import * as quick from '../../float/quick.js';
import { requireScalarVfp } from './access.js';
import * as attempt from './attempt.js';
import { FloatBuilder } from './float-builder.js';
import { type Fields, type Precision, PRECISIONS, type UnaryFields } from './precision.js';

type Semantics = (b: Builder, fields: UnaryFields & Partial<Fields<'Vn' | 'N'>>) => void;
type Operand = Value<FloatType>;

/** An operation on the old values of the registers d, n and m. */
interface Operation {
  /** Whether d is an operand. */
  readonly accumulates?: boolean;
  inline(f: FloatBuilder, d: Operand, n: Operand, m: Operand): attempt.Attempt;
  quick(format: FloatFormat, d: number, n: number, m: number, environment: FloatEnvironment): number;
  exact(format: FloatFormat, d: bigint, n: bigint, m: bigint, environment: FloatEnvironment): bigint;
}

function helperOf(operation: Operation, precision: Precision): Helper {
  const { format, readNumber, readBits } = precision;
  return (core, d, sources) => {
    const n = sources >>> 16;
    const m = sources & 0xffff;
    const environment = currentEnvironment(core);
    const value = operation.quick(format, readNumber(core, d), readNumber(core, n), readNumber(core, m), environment);
    if (!Number.isNaN(value)) return precision.writeNumber(core, d, value);
    const bits = operation.exact(format, readBits(core, d), readBits(core, n), readBits(core, m), environment);
    return precision.writeBits(core, d, bits);
  };
}

function semanticsOf(operation: Operation): Semantics {
  const helpers = PRECISIONS.map((precision) => helperOf(operation, precision));
  return (b, { sz, Vd, D, Vm, M, Vn = Vm, N = M }) => {
    requireScalarVfp(b);
    const f = new FloatBuilder(b, PRECISIONS[sz]);
    const { register } = f.precision;
    const [d, n, m] = [register(Vd, D), register(Vn, N), register(Vm, M)];
    const x = f.read(n);
    const y = m === n ? x : f.read(m);
    const addend = operation.accumulates ? f.read(d) : x;
    attempt.commit(f, d, operation.inline(f, addend, x, y), [...new Set([addend, x, y])], () =>
      b.call(helpers[sz], d, (n << 16) | m),
    );
  };
}

function binary(
  inline: (f: FloatBuilder, x: Operand, y: Operand) => attempt.Attempt,
  quickly: typeof quick.add,
  exactly: typeof exact.add,
): Operation {
  return {
    inline: (f, _d, n, m) => inline(f, n, m),
    quick: (format, _d, n, m, environment) => quickly(format, n, m, environment),
    exact: (format, _d, n, m, environment) => exactly(format, n, m, environment),
  };
}

/** FPNeg(), which changes the sign of a NaN too. */
function negateBits(format: FloatFormat, bits: bigint, negated = true): bigint {
  return negated ? bits ^ format.signBit : bits;
}

interface Signs {
  readonly negateAddend?: boolean;
  readonly negateProduct?: boolean;
}

function multiplyAccumulate({ negateAddend = false, negateProduct = false }: Signs): Semantics {
  return semanticsOf({
    accumulates: true,
    inline(f, d, n, m) {
      const product = attempt.multiply(f, n, m);
      return attempt.chain(f.b, product, attempt.add(f, f.negate(d, negateAddend), product.result, negateProduct));
    },
    quick(format, d, n, m, environment) {
      const product = quick.multiply(format, n, m, environment);
      return quick.add(format, negateAddend ? -d : d, negateProduct ? -product : product, environment);
    },
    exact(format, d, n, m, environment) {
      const product = negateBits(format, exact.multiply(format, n, m, environment), negateProduct);
      return exact.add(format, negateBits(format, d, negateAddend), product, environment);
    },
  });
}

function fusedMultiplyAccumulate({ negateAddend = false, negateProduct = false }: Signs): Semantics {
  return semanticsOf({
    accumulates: true,
    inline: (f, d, n, m) => attempt.multiplyAdd(f, f.negate(d, negateAddend), f.negate(n, negateProduct), m),
    quick: (format, d, n, m, environment) =>
      quick.multiplyAdd(format, negateAddend ? -d : d, negateProduct ? -n : n, m, environment),
    exact: (format, d, n, m, environment) =>
      exact.multiplyAdd(
        format,
        negateBits(format, d, negateAddend),
        negateBits(format, n, negateProduct),
        m,
        environment,
      ),
  });
}

export const vadd = semanticsOf(binary(attempt.add, quick.add, exact.add));
export const vsub = semanticsOf(binary((f, x, y) => attempt.add(f, x, y, true), quick.subtract, exact.subtract));
export const vmul = semanticsOf(binary(attempt.multiply, quick.multiply, exact.multiply));
export const vdiv = semanticsOf(binary(attempt.divide, quick.divide, exact.divide));

export const vnmul = semanticsOf({
  inline: (f, _d, n, m) => attempt.multiply(f, f.negate(n), m),
  quick: (format, _d, n, m, environment) => -quick.multiply(format, n, m, environment),
  exact: (format, _d, n, m, environment) => negateBits(format, exact.multiply(format, n, m, environment)),
});

export const vsqrt = semanticsOf({
  inline: (f, _d, _n, m) => attempt.squareRoot(f, m),
  quick: (format, _d, _n, m, environment) => quick.squareRoot(format, m, environment),
  exact: (format, _d, _n, m, environment) => exact.squareRoot(format, m, environment),
});

export const vmla = multiplyAccumulate({});
export const vmls = multiplyAccumulate({ negateProduct: true });
export const vnmla = multiplyAccumulate({ negateAddend: true, negateProduct: true });
export const vnmls = multiplyAccumulate({ negateAddend: true });

export const vfma = fusedMultiplyAccumulate({});
export const vfms = fusedMultiplyAccumulate({ negateProduct: true });
export const vfnma = fusedMultiplyAccumulate({ negateAddend: true, negateProduct: true });
export const vfnms = fusedMultiplyAccumulate({ negateAddend: true });
