import { State } from '../../src/cpu/state-layout.js';
import { currentEnvironment } from '../../src/float/environment.js';
import * as exact from '../../src/float/exact.js';
import { SINGLE } from '../../src/float/format.js';
import { Fpscr, Rounding } from '../../src/float/fpscr.js';
import { Random } from './random.js';

const view = new DataView(new ArrayBuffer(8));

export function numberOf(format, bits) {
  view.setBigUint64(0, bits);
  return format === SINGLE ? view.getFloat32(4) : view.getFloat64(0);
}

export function bitsOf(format, value) {
  if (format === SINGLE) view.setFloat32(0, value);
  else view.setFloat64(0, value);
  return view.getBigUint64(0) >> BigInt(64 - format.width);
}

/** What `operation` gives when it starts with `fpscr`, and FPSCR afterwards. */
export function under(fpscr, operation, environmentOf = currentEnvironment) {
  const words = new Int32Array(State.Extension >> 2);
  words[State.Fpscr >> 2] = fpscr;
  const result = operation(environmentOf({ words }));
  return [result, words[State.Fpscr >> 2]];
}

/** Seeded operands that favour what rounding gets wrong: ties, cancellation, and the ends of the range. */
export class FloatSource extends Random {
  fpscr() {
    const often = (bits, times) => (this.below(8) < times ? bits : 0);
    const directed = this.pick([Rounding.PlusInfinity, Rounding.MinusInfinity, Rounding.Zero]);
    return often(directed, 1) | often(Fpscr.FZ, 2) | often(Fpscr.DN, 2) | often(Fpscr.AHP, 4) | often(Fpscr.IXC, 5);
  }

  value(format) {
    const { bias, fractionBits, implicitBit } = format;
    const random = ((BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32))) % implicitBit;
    const oneBit = () => 1n << BigInt(this.below(fractionBits));
    const fraction = this.pick([
      random,
      random,
      0n,
      oneBit(),
      oneBit() | oneBit(),
      implicitBit - oneBit(),
      random & -oneBit(),
    ]);
    const near = (middle, reach) => middle - reach + this.below(2 * reach + 1);
    const usual = this.pick([near(bias, 2), near(bias, 2), near(bias, 34), near(bias, fractionBits + 3)]);
    const edges = [
      0,
      near(1, 1),
      near(fractionBits, 4),
      near(bias >> 1, 30),
      near(bias + (bias >> 1), 3),
      near(2 * bias, 1),
    ];
    // The last two are the ends of single precision's range.
    const rare = this.pick([...edges, this.below(2 * bias + 2), near(bias - 125, 2), near(bias + 126, 2)]);
    const magnitude = BigInt(this.below(4) === 0 ? rare : usual) * implicitBit + fraction;
    return format.signed(this.below(2) === 1, this.below(12) === 0 ? 0n : magnitude);
  }

  /** An addend and two factors, often such that something cancels or a sum comes very near to a tie. */
  operands(format) {
    const [addend, a, b] = [this.value(format), this.value(format), this.value(format)];
    const nudged = (bits) =>
      BigInt.asUintN(format.width, bits + BigInt(this.below(3) - 1)) ^ this.pick([0n, format.signBit]);
    const halfUnit = BigInt.asUintN(
      format.width,
      (addend & format.infinity) - BigInt(format.fractionBits + 1) * format.implicitBit,
    );
    const compute = (operation, x, y) => under(0, (environment) => operation(format, x, y, environment))[0];
    const choice = this.below(8);
    if (choice === 0) return [addend, a, nudged(a)];
    if (choice === 1) return [nudged(compute(exact.multiply, a, b)), a, b];
    if (choice === 2) return [addend, a, nudged(compute(exact.divide, halfUnit, a))];
    return choice === 3 ? [addend, compute(exact.multiply, b, b), b] : [addend, a, b];
  }
}
