import { describe, expect, test } from 'vitest';
import { State } from '../../src/cpu/state-layout.js';
import { standardEnvironment } from '../../src/float/environment.js';
import { Fpscr } from '../../src/float/fpscr.js';
import * as single from '../../src/float/single.js';
import { assemble, ASSEMBLER, CODE, ENGINES } from '../support/cpu.js';
import { Random } from '../support/random.js';
import { describeWith } from '../support/tools.js';
import { simdMachine } from './support.js';

const Q0 = State.Extension >> 2;
const FPSCR = State.Fpscr >> 2;

/** What src/float gives for the elements n of q1, m of q2 and d of q0. */
const OPERATIONS = {
  'vadd.f32 q0, q1, q2': (n, m, e) => single.add(n, m, e),
  'vsub.f32 q0, q1, q2': (n, m, e) => single.subtract(n, m, e),
  'vmul.f32 q0, q1, q2': (n, m, e) => single.multiply(n, m, e),
  'vmla.f32 q0, q1, q2': (n, m, e, d) => single.add(d, single.multiply(n, m, e), e),
  'vmls.f32 q0, q1, q2': (n, m, e, d) => single.add(d, single.negate(single.multiply(n, m, e)), e),
  'vfma.f32 q0, q1, q2': (n, m, e, d) => single.multiplyAdd(d, n, m, e),
  'vmin.f32 q0, q1, q2': (n, m, e) => single.minimum(n, m, e),
  'vcgt.f32 q0, q1, q2': (n, m, e) => -single.greater(n, m, e),
  'vrecps.f32 q0, q1, q2': (n, m, e) => single.reciprocalStep(n, m, e),
  'vrsqrts.f32 q0, q1, q2': (n, m, e) => single.reciprocalRootStep(n, m, e),
  'vrecpe.f32 q0, q1': (n, _, e) => single.reciprocalEstimate(n, e),
  'vrsqrte.f32 q0, q1': (n, _, e) => single.reciprocalRootEstimate(n, e),
  'vcvt.s32.f32 q0, q1': (n, _, e) => single.toFixed(n, 0, false, e),
  'vcvt.u32.f32 q0, q1, #7': (n, _, e) => single.toFixed(n, 7, true, e),
  'vcvt.f32.s32 q0, q1, #32': (n, _, e) => single.fromFixed(n, 32, false, e),
  'vcvt.f32.u32 q0, q1': (n, _, e) => single.fromFixed(n, 0, true, e),
};

/** Biased exponents around the limits of the quick paths, and of the format. */
const EXPONENTS = [
  0, 1, 2, 23, 24, 25, 63, 64, 65, 75, 76, 77, 103, 126, 127, 128, 151, 157, 158, 159, 190, 252, 253, 254, 255,
];

describeWith([ASSEMBLER], 'the host and the software agree on singles', () => {
  describe.each(ENGINES)('%s', (engine) => {
    function runner(source) {
      const { machine, core } = simdMachine(assemble(`1: ${source}; b 1b`), { engine });
      return (d, n, m, lane, fpscr) => {
        const expected = { words: new Int32Array(FPSCR + 1).fill(fpscr) };
        const result = OPERATIONS[source](n, m, standardEnvironment(expected), d) | 0;
        // The other lanes hold ones, which raise nothing, so that one element decides the path.
        core.words.fill(0x3f800000, Q0, Q0 + 12);
        [d, n, m].forEach((value, register) => (core.words[Q0 + 4 * register + lane] = value));
        core.words[FPSCR] = fpscr;
        machine.run({ instructions: 2 });
        if (core.pc === CODE && core.words[Q0 + lane] === result && core.words[FPSCR] === expected.words[FPSCR])
          return [];
        return [[d, n, m, fpscr].map((value) => value.toString(16)).join(' ')];
      };
    }

    test.each(Object.keys(OPERATIONS))('%s', (source) => {
      const random = new Random(14);
      const operand = () => {
        const exponent = random.below(3) ? random.pick(EXPONENTS) : 120 + random.below(16);
        const fraction = [random.word(), random.word() << random.below(24), -1, 0][random.below(4)];
        return ((random.word() << 31) | (exponent << 23) | (fraction & 0x7fffff)) >>> 0;
      };
      const run = runner(source);
      const differences = Array.from({ length: 1000 }, () =>
        run(operand(), operand(), operand(), random.below(4), random.below(4) ? 0 : Fpscr.IXC),
      );
      expect(differences.flat()).toEqual([]);
    });

    test.each(['vrecpe.f32 q0, q1', 'vrsqrte.f32 q0, q1'])('%s on every interval', (source) => {
      const run = runner(source);
      expect(Array.from({ length: 512 }, (_, step) => run(0, 0x3f800000 + (step << 15), 0, 0, 0)).flat()).toEqual([]);
    });
  });
});
