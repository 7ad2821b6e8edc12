import { State } from '../../cpu/state-layout.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import type { FloatType } from '../../engine/ir/float.js';
import type { HostOperation } from '../../engine/ir/host-operation.js';
import { Format, type ValueType } from '../../engine/ir/op.js';
import { Fpscr } from '../../float/fpscr.js';
import type { Precision } from './precision.js';

export function readFpscr(b: Builder): Value {
  return b.state(Format.I32, State.Fpscr);
}

export function writeFpscr(b: Builder, value: Word): void {
  b.setState(Format.I32, State.Fpscr, value);
}

/** Writes the IR of host arithmetic in one precision. Tests give 1 or 0. */
export class FloatBuilder<T extends FloatType = FloatType> {
  constructor(
    readonly b: Builder,
    readonly precision: Precision<T>,
  ) {}

  read(register: number): Value<T> {
    return this.b.state(this.precision.storage, register) as Value<T>;
  }

  write(register: number, value: Value<FloatType>): void {
    this.b.setState(this.precision.storage, register, value as Value<'f64'>);
  }

  constant(value: number): Value<T> {
    return this.b.host(this.precision.host.constant(value));
  }

  add(x: Value<T>, y: Value<T>): Value<T> {
    return this.apply(this.precision.host.add, x, y);
  }

  subtract(x: Value<T>, y: Value<T>): Value<T> {
    return this.apply(this.precision.host.subtract, x, y);
  }

  multiply(x: Value<T>, y: Value<T>): Value<T> {
    return this.apply(this.precision.host.multiply, x, y);
  }

  divide(x: Value<T>, y: Value<T>): Value<T> {
    return this.apply(this.precision.host.divide, x, y);
  }

  squareRoot(x: Value<T>): Value<T> {
    return this.apply(this.precision.host.squareRoot, x);
  }

  negate(x: Value<T>, negated = true): Value<T> {
    return negated ? this.apply(this.precision.host.negate, x) : x;
  }

  absolute(x: Value<T>): Value<T> {
    return this.apply(this.precision.host.absolute, x);
  }

  equal(x: Value<T>, y: Value<T>): Value {
    return this.apply(this.precision.host.equal, x, y);
  }

  less(x: Value<T>, y: Value<T>): Value {
    return this.apply(this.precision.host.less, x, y);
  }

  bottomWord(x: Value<T>): Value {
    return this.apply(this.precision.host.bottomWord, x);
  }

  isZero(x: Value<T>): Value {
    return this.equal(x, this.constant(0));
  }

  /**
   * A word that is negative unless `x` is finite and its exponent is at least `lowest`. By default the lowest normal
   * exponent is doubted too, since such a result may have been tiny before rounding.
   */
  doubtRange(x: Value<T>, lowest = this.precision.format.minimumExponent + 1): Value {
    const { b } = this;
    const { width, fractionBits, bias } = this.precision.format;
    const one = 1 << (fractionBits - (width - 32));
    // Adding one wraps the exponent field of infinities and NaNs to zero.
    const field = b.and(b.add(this.apply<'i32'>(this.precision.host.topWord, x), one), 2 ** 31 - one);
    return b.sub(field, (lowest + bias + 1) * one);
  }

  /** Whether FPSCR.FZ leaves all of `operands` as they are. */
  noneFlushed(operands: Value<T>[]): Value {
    const { b } = this;
    const smallest = this.constant(this.precision.format.smallestNormal);
    const subnormal = operands.map((x) => b.xor(this.less(this.absolute(x), smallest), this.isZero(x)));
    const flushing = b.ne(b.and(readFpscr(b), Fpscr.FZ), 0);
    return b.eq(
      b.and(
        flushing,
        subnormal.reduce((x, y) => b.or(x, y)),
      ),
      0,
    );
  }

  private apply<Result extends ValueType>(operation: HostOperation, ...operands: Value<FloatType>[]): Value<Result> {
    return this.b.host(operation as HostOperation<readonly 'f64'[], Result>, ...(operands as Value<'f64'>[]));
  }
}
