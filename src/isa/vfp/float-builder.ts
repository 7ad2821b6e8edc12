import { State } from '../../cpu/state-layout.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import type { FloatType } from '../../engine/ir/float.js';
import { FUSED } from '../../engine/ir/fused.js';
import type { HostOperation } from '../../engine/ir/host-operation.js';
import { Format, Likelihood, type ValueType } from '../../engine/ir/op.js';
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

  /** Only where `hostFuses`. */
  multiplyAdd(addend: Value<T>, x: Value<T>, y: Value<T>): Value<T> {
    return this.apply(FUSED[this.precision.storage === Format.F64 ? 'f64' : 'f32'], x, y, addend);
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

  /** A word that is negative unless the exponent of `x` is in the middle half of its range, which is quick to see. */
  doubtMagnitude(x: Value<T>): Value {
    return this.b.sub(this.b.shl(this.topWord(x), 1), 1 << 30);
  }

  /** Whether `x` is finite, with an exponent of at least `lowest`. */
  isInRange(x: Value<T>, lowest: number): Value {
    const { b } = this;
    const { width, fractionBits, bias } = this.precision.format;
    const one = 2 ** (fractionBits - (width - 32) + 1);
    return b.ltU(b.sub(b.shl(this.topWord(x), 1), (lowest + bias) * one), (bias + 1 - lowest) * one);
  }

  /** Runs `accept` if `test` holds and no operand is flushed to zero, else `otherwise`. */
  whenUnflushed(test: Value, operands: Value<T>[], accept: () => void, otherwise: () => void): void {
    const { b } = this;
    if (operands.length === 0) return b.when(test, accept, otherwise, Likelihood.Likely);
    const checkOperands = (): void =>
      b.when(b.and(test, this.noneSubnormal(operands)), accept, otherwise, Likelihood.Likely);
    return b.when(b.and(test, b.eq(b.and(readFpscr(b), Fpscr.FZ), 0)), accept, checkOperands, Likelihood.Likely);
  }

  /** Whether none of `operands` is subnormal, so that FPSCR.FZ leaves them as they are. */
  private noneSubnormal(operands: Value<T>[]): Value {
    const { b } = this;
    const smallest = this.constant(this.precision.format.smallestNormal);
    const kept = operands.map((x) => b.eq(this.less(this.absolute(x), smallest), this.isZero(x)));
    return kept.reduce((x, y) => b.and(x, y));
  }

  private topWord(x: Value<T>): Value {
    return this.apply(this.precision.host.topWord, x);
  }

  private apply<Result extends ValueType>(operation: HostOperation, ...operands: Value<FloatType>[]): Value<Result> {
    return this.b.host(operation as HostOperation<readonly 'f64'[], Result>, ...(operands as Value<'f64'>[]));
  }
}
