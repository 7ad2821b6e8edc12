import { describe, expect, test } from 'vitest';
import { Mode } from '../../src/cpu/psr.js';
import { State } from '../../src/cpu/state-layout.js';
import { assemble, ASSEMBLER, CODE, ENGINES, machineWith, runTo } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';

const UNDEFINED_VECTOR = 0x04;
const DATA_ABORT_VECTOR = 0x10;
const DATA = 0x20000;
const VARIANTS = ENGINES.flatMap((engine) => [false, true].map((thumb) => ({ engine, thumb })));

describeWith([ASSEMBLER], 'VFP', () => {
  describe.each(VARIANTS)('$engine, Thumb $thumb', ({ engine, thumb }) => {
    /** Runs `source` to its end or to `vector`, with R8 and SP on free memory. */
    function run(source, registers = [], vector = undefined) {
      const code = assemble(`${source}\n.balign 4\nb .\n.balign 4`, thumb);
      const machine = machineWith(code, { engine, thumb });
      const [core] = machine.cores;
      core.words.set(registers);
      core.words[8] = core.words[13] = DATA;
      runTo(machine, vector ?? CODE + code.length - 4, 100);
      return { core, r: [...core.words.subarray(0, 15)].map((word) => word >>> 0) };
    }

    test('pairs of singles overlay the first 16 doubles', () => {
      const { r } = run('vmov d15, r0, r1; vmov r2, s31; vmov s29, s30, r0, r1; vmov r3, r4, d15', [1, 2]);
      expect(r.slice(2, 5)).toEqual([2, 2, 2]);
    });

    test('copies keep a signaling NaN and raise nothing', () => {
      const { r } = run(
        `vmov s0, r0; vneg.f32 s1, s0; vmov.f32 s2, s1; vstr s2, [r8]; vldr s3, [r8]; vmov r2, s3
         vmov d31, r0, r1; vabs.f64 d17, d31; vpush {d17}; vpop {d18}; vmov r3, r4, d18; vmrs r5, fpscr`,
        [0x7f800001, 0xfff00000],
      );
      expect(r.slice(2, 6)).toEqual([0xff800001, 0x7f800001, 0x7ff00000, 0]);
    });

    test('immediates', () => {
      const { core } = run('vmov.f64 d0, #-0.125; vmov.f64 d1, #31; vmov.f64 d2, #1.9375; vmov.f32 s6, #2');
      expect([0, 8, 16].map((offset) => core.view.getFloat64(State.Extension + offset, true))).toEqual([
        -0.125, 31, 1.9375,
      ]);
      expect(core.view.getFloat32(State.Extension + 24, true)).toBe(2);
    });

    test('half precision changes only its half of the register', () => {
      const source = 'vmov s0, s1, r0, r1; vcvtt.f16.f32 s0, s1; vcvtb.f32.f16 s1, s0; vmov r0, r1, d0';
      expect(run(source, [0x1234c000, 0x3f800000]).r.slice(0, 2)).toEqual([0x3c00c000, 0xc0000000]);
    });

    test('a literal is found from the aligned PC', () => {
      const { r } = run('nop; vldr d0, 1f; b 2f; .balign 4; 1: .word 7, 9; 2: vmov r0, r1, d0');
      expect(r.slice(0, 2)).toEqual([7, 9]);
    });

    test('a big-endian double has its top word first', () => {
      const { r } = run(
        `vmov d0, r0, r1; setend be; vstm r8, {d0}; vldm r8, {s2-s3}; vldr d2, [r8]; setend le
         ldm r8, {r2, r3}; vmov r4, r5, d1; vmov r6, r7, d2`,
        [0x01020304, 0x05060708],
      );
      expect(r.slice(2, 8)).toEqual([0x08070605, 0x04030201, r[1], r[0], r[0], r[1]]);
    });

    test('FSTMX moves the base by an extra word', () => {
      const { r } = run('vmov d0, r0, r1; fstmdbx r8!, {d0-d1}; ldm r8, {r2, r3}', [5, 6]);
      expect([r[2], r[3], r[8]]).toEqual([5, 6, DATA - 20]);
    });

    test('an unaligned list aborts before it changes anything', () => {
      const { core, r } = run('vmov s0, r0; add r8, #2; vldm r8!, {s0-s3}', [5], DATA_ABORT_VECTOR);
      expect([r[8], core.words[State.Extension >> 2]]).toEqual([DATA + 2, 5]);
    });

    test.each([
      ['a short vector', 'mov r0, #0x10000; vmsr fpscr, r0; vcmp.f32 s8, s9; mov r1, #1; vadd.f32 s8, s8, s8'],
      ['any instruction without FPEXC.EN', 'mov r0, #0; vmsr fpexc, r0; mov r1, #1; vldr d0, [r8]'],
      ['a list that runs past D31', 'mov r1, #1; .inst 0xecd8fb04'],
    ])('%s is Undefined', (_, source) => {
      const { core, r } = run(source, [], UNDEFINED_VECTOR);
      expect([core.mode, r[1]]).toEqual([Mode.Undefined, 1]);
    });
  });
});
