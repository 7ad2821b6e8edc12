import { describe, expect, test } from 'vitest';
import { convert } from '../../src/float/convert.js';
import * as exact from '../../src/float/exact.js';
import { DOUBLE, HALF, SINGLE } from '../../src/float/format.js';
import { Fpscr, Rounding } from '../../src/float/fpscr.js';
import * as quick from '../../src/float/quick.js';
import { bitsOf, FloatSource, numberOf, under } from '../support/floats.js';

const CASES = Number(process.env.A15DBG_FLOAT_CASES ?? 4000);
const HOST = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  squareRoot: (a) => Math.sqrt(a),
};

function forOperands(format, count, check) {
  const source = new FloatSource(0x2545f491);
  for (let i = 0; i < CASES; i++) {
    const operands = source
      .operands(format)
      .slice(count === 3 ? 0 : 1)
      .slice(0, count);
    check(
      operands,
      operands.map((bits) => numberOf(format, bits)),
      source.fpscr() & ~Fpscr.IXC,
    );
  }
}

describe.each([SINGLE, DOUBLE])('$width bits', (format) => {
  test.each(Object.keys(HOST))('exact %s to nearest equals the host', (name) => {
    forOperands(format, HOST[name].length, (operands, numbers) => {
      const [bits] = under(0, (environment) => exact[name](format, ...operands, environment));
      const expected = numberOf(format, bitsOf(format, HOST[name](...numbers)));
      if (!Object.is(numberOf(format, bits), expected)) expect.fail(`${numbers} gives ${numberOf(format, bits)}`);
    });
  });

  test.each([...Object.keys(HOST), 'multiplyAdd'])('quick %s equals exact or declines', (name) => {
    let answered = 0;
    forOperands(format, HOST[name]?.length ?? 3, (operands, numbers, fpscr) => {
      const [value, flags] = under(fpscr, (environment) => quick[name](format, ...numbers, environment));
      const [bits, exactFlags] = under(fpscr, (environment) => exact[name](format, ...operands, environment));
      const right = Number.isNaN(value) ? flags === fpscr : bitsOf(format, value) === bits && flags === exactFlags;
      if (!right) expect.fail(`${numbers} under ${fpscr.toString(16)}`);
      if (!Number.isNaN(value)) answered++;
    });
    expect(answered).toBeGreaterThan(CASES / 4);
  });

  test('directed roundings bracket an inexact quotient', () => {
    forOperands(format, 2, ([a, b], numbers) => {
      const divide = (rounding) => under(rounding, (environment) => exact.divide(format, a, b, environment));
      const [nearest, flags] = divide(Rounding.Nearest);
      if (flags !== Fpscr.IXC) return;
      const [towardsZero] = divide(Rounding.Zero);
      const bracket = [divide(Rounding.MinusInfinity)[0], divide(Rounding.PlusInfinity)[0]];
      const [inner, outer] = nearest & format.signBit ? bracket.reverse() : bracket;
      if (inner !== towardsZero || outer !== inner + 1n || !bracket.includes(nearest)) expect.fail(`${numbers}`);
    });
  });
});

test.each([0, Fpscr.AHP])('halves survive a trip through single precision, with FPSCR %i', (fpscr) => {
  for (let half = 0n; half < 0x10000n; half += 7n) {
    const [back, flags] = under(fpscr, (env) => convert(SINGLE, HALF, convert(HALF, SINGLE, half, env), env));
    if (back !== (flags & Fpscr.IOC ? half | HALF.quietBit : half)) expect.fail(`${half}`);
  }
});
