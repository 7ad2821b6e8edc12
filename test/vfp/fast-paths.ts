import { describe, expect, test } from 'vitest';
import { convert, fromFixed, toFixed } from '../../src/float/convert.js';
import * as exact from '../../src/float/exact.js';
import { DOUBLE, SINGLE } from '../../src/float/format.js';
import { Rounding } from '../../src/float/fpscr.js';
import { assemble, CODE, ENGINES, HOST, machineWith, runTo } from '../support/cpu.js';
import { FloatSource, under } from '../support/floats.js';

const CASES = Number(process.env.A15DBG_FLOAT_CASES ?? 1500);
/** Each case is D0, D1, D2 and FPSCR, in 64 bits each. */
const TABLE = 0x100000;

/** Instructions on D0, D1 and D2 or their low halves, each with what the exact code makes of their values. */
function instructionsOf(format) {
  const isSingle = format === SINGLE;
  const [type, d, n, m] = isSingle ? ['f32', 's0', 's2', 's4'] : ['f64', 'd0', 'd1', 'd2'];
  const neg = (bits) => bits ^ format.signBit;
  const [add, mul, fma] = ['add', 'multiply', 'multiplyAdd'].map((name) => exact[name].bind(null, format));
  const binary = {
    vadd: (_, x, y, env) => add(x, y, env),
    vsub: (_, x, y, env) => exact.subtract(format, x, y, env),
    vmul: (_, x, y, env) => mul(x, y, env),
    vnmul: (_, x, y, env) => neg(mul(x, y, env)),
    vdiv: (_, x, y, env) => exact.divide(format, x, y, env),
    vmla: (z, x, y, env) => add(z, mul(x, y, env), env),
    vmls: (z, x, y, env) => add(z, neg(mul(x, y, env)), env),
    vnmla: (z, x, y, env) => add(neg(z), neg(mul(x, y, env)), env),
    vnmls: (z, x, y, env) => add(neg(z), mul(x, y, env), env),
    vfma: fma,
    vfms: (z, x, y, env) => fma(z, neg(x), y, env),
    vfnma: (z, x, y, env) => fma(neg(z), neg(x), y, env),
    vfnms: (z, x, y, env) => fma(neg(z), x, y, env),
  };
  const compared = (z, x, y, signaling, env) => (env.raise(exact.compare(format, x, y, signaling, env)), z);
  const inLowWord = (z, word) => (z & ~0xffffffffn) | BigInt.asUintN(32, BigInt(word));
  const fixed = (name, fractionBits) => ({ unsigned: name[0] === 'u', width: Number(name.slice(1)), fractionBits });
  const truncated = (bits, to, env) => toFixed(format, to, bits, env.withRounding(Rounding.Zero));
  const lowWord = (bits) => Number(bits & 0xffffffffn);
  return [
    ...Object.entries(binary).map(([name, reference]) => [`${name}.${type} ${d}, ${n}, ${m}`, reference]),
    [`vsqrt.${type} ${d}, ${n}`, (_, x, _y, env) => exact.squareRoot(format, x, env)],
    [`vneg.${type} ${d}, ${n}`, (_, x) => neg(x)],
    [`vabs.${type} ${d}, ${n}`, (_, x) => x & ~format.signBit],
    [`vcmp.${type} ${n}, ${m}`, (z, x, y, env) => compared(z, x, y, false, env)],
    [`vcmpe.${type} ${n}, #0`, (z, x, _y, env) => compared(z, x, 0n, true, env)],
    isSingle
      ? ['vcvt.f64.f32 d0, s2', (_, x, _y, env) => convert(SINGLE, DOUBLE, x, env)]
      : ['vcvt.f32.f64 s0, d1', (z, x, _y, env) => inLowWord(z, convert(DOUBLE, SINGLE, x, env))],
    ...['s32', 'u32'].flatMap((name) => [
      [`vcvt.${name}.${type} s0, ${n}`, (z, x, _y, env) => inLowWord(z, truncated(x, fixed(name, 0), env))],
      [`vcvtr.${name}.${type} s0, ${n}`, (z, x, _y, env) => inLowWord(z, toFixed(format, fixed(name, 0), x, env))],
      [`vcvt.${type}.${name} ${d}, s2`, (_, x, _y, env) => fromFixed(fixed(name, 0), format, lowWord(x), env)],
    ]),
    ...Object.entries({ s16: 14, u16: 3, s32: 30, u32: 32 }).flatMap(([name, fractionBits]) => [
      [
        `vcvt.${name}.${type} ${d}, ${d}, #${fractionBits}`,
        (z, _x, _y, env) => BigInt.asUintN(format.width, BigInt(truncated(z, fixed(name, fractionBits), env))),
      ],
      [
        `vcvt.${type}.${name} ${d}, ${d}, #${fractionBits}`,
        (z, _x, _y, env) =>
          fromFixed(fixed(name, fractionBits), format, lowWord(z), env.withRounding(Rounding.Nearest)),
      ],
    ]),
  ];
}

function runCases(instruction, engine, cases) {
  const code = assemble(`
    1: ldr r2, [r0, #24]; vmsr fpscr, r2; vldm r0, {d0-d2}
       ${instruction}
       vstr d0, [r0]; vmrs r2, fpscr; str r2, [r0, #24]
       add r0, #32; subs r1, #1; bne 1b
       b .`);
  const machine = machineWith(code, { engine });
  const table = new BigUint64Array(cases.flat());
  machine.bus.writeBytes(TABLE, new Uint8Array(table.buffer), HOST);
  machine.cores[0].words.set([TABLE, cases.length]);
  runTo(machine, CODE + code.length - 4, cases.length * code.length);
  machine.bus.readBytes(TABLE, new Uint8Array(table.buffer), HOST);
  return table;
}

/** Tests that the instructions whose text matches `pattern` equal the exact code, flags included. */
export function testFastPaths(pattern) {
  describe.each([SINGLE, DOUBLE])('$width bits', (format) => {
    const source = new FloatSource(0x1badcafe);
    const cases = Array.from({ length: CASES }, () => [...source.operands(format), BigInt(source.fpscr())]);

    test.each(instructionsOf(format).filter(([text]) => pattern.test(text)))('%s', (instruction, reference) => {
      const expected = cases.map(([z, x, y, fpscr]) => under(Number(fpscr), (env) => reference(z, x, y, env)));
      for (const engine of ENGINES) {
        const table = runCases(instruction, engine, cases);
        const wrong = expected
          .map(([bits, fpscr], i) => ({
            i,
            wanted: [bits, BigInt(fpscr >>> 0)],
            got: [table[4 * i], table[4 * i + 3]],
          }))
          .find(({ wanted, got }) => wanted[0] !== got[0] || wanted[1] !== got[1]);
        const show = (values) => values.map((value) => value.toString(16)).join(' ');
        expect(
          wrong && `${engine}: ${show(cases[wrong.i])} gives ${show(wrong.got)}, not ${show(wrong.wanted)}`,
        ).toBeUndefined();
      }
    });
  });
}
