import { describe, expect, test } from 'vitest';
import { CPACR, DFAR, DFSR, SCTLR } from '../../src/cpu/cp15.js';
import { writeRegister } from '../../src/cpu/register-access.js';
import { assemble, ASSEMBLER, CODE, ENGINES, HOST, runTo } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { getNamed, setNamed, simdMachine } from './support.js';

const DATA = 0x20000;
const COPY = 0x21000;
const UNDEFINED_VECTOR = 0x04;
const DATA_ABORT_VECTOR = 0x10;
const ALIGNMENT_FAULT = 1;

/** r0 points at the bytes 0, 1, 2 and so on, and r1 at zeros. */
function prepare(source, engine) {
  const code = assemble(source);
  const { machine, core } = simdMachine(code, { engine });
  machine.bus.writeBytes(DATA, Uint8Array.from(Array(64).keys()), HOST);
  setNamed(core, 'r0', DATA);
  setNamed(core, 'r1', COPY);
  return { machine, core, end: CODE + code.length };
}

// prettier-ignore
const LOADS = [
  ['vld1.64 {d1-d3}, [r0:64]!', { d1: '0706050403020100', d3: '1716151413121110', r0: DATA + 24 }],
  ['vld2.16 {d0-d3}, [r0:256]', { q0: '0100 0504 0908 0d0c 1110 1514 1918 1d1c', d3: '1312 1716 1b1a 1f1e', r0: DATA }],
  ['vld3.8 {d0, d2, d4}, [r0], r1', { d0: '00 03 06 09 0c 0f 12 15', d4: '02 05 08 0b 0e 11 14 17', r0: DATA + COPY }],
  ['vld4.32 {d28-d31}, [r0]', { d28: '03020100 13121110', d31: '0f0e0d0c 1f1e1d1c' }],
  ['vld2.16 {d1[2], d3[2]}, [r0:32]!', { d1: '0000 0000 0100 0000', d3: '0000 0000 0302 0000', r0: DATA + 4 }],
  ['vld1.16 {d1[], d2[]}, [r0]!', { d1: '0100 0100 0100 0100', d2: '0100 0100 0100 0100', r0: DATA + 2 }],
  ['vld4.32 {d0[], d2[], d4[], d6[]}, [r0:128]', { d0: '03020100 03020100', d6: '0f0e0d0c 0f0e0d0c' }],
  ['setend be; vld1.64 {d0}, [r0]; vld2.16 {d2, d3}, [r0]; vld1.32 {d4[1]}, [r0]',
    { d0: '0001020304050607', d3: '0203 0607 0a0b 0e0f', d4: '00000000 00010203' }],
];

// prettier-ignore
const LISTS = ['1.8 {d1-d4}', '1.64 {d2-d4}', '2.32 {d1, d3}', '2.8 {d0-d3}', '3.16 {d1, d3, d5}', '4.16 {d0, d2, d4, d6}', '3.32 {d0[1], d2[1], d4[1]}'];

describeWith([ASSEMBLER], 'element and structure loads and stores', () => {
  describe.each(ENGINES)('%s', (engine) => {
    test.each(LOADS)('%s', (source, after) => {
      const { machine, core, end } = prepare(source, engine);
      runTo(machine, end);
      for (const [name, value] of Object.entries(after)) expect(getNamed(core, name, value), name).toBe(value);
    });

    test.each(LISTS)('vst%s undoes its load in either byte order', (list) => {
      for (const order of ['le', 'be']) {
        const { machine, core, end } = prepare(`setend ${order}; vld${list}, [r0]; vst${list}, [r1]!`, engine);
        runTo(machine, end);
        const copied = new Uint8Array(40);
        core.mmu.peek(COPY, copied);
        const bytes = core.words[1] - COPY;
        expect(bytes).toBeGreaterThanOrEqual(12);
        expect(copied).toEqual(copied.map((_, index) => (index < bytes ? index : 0)));
      }
    });

    test.each([
      ['vld1.8 {d0, d1}, [r0:128]!', 8, false],
      ['vld4.32 {d0[1], d1[1], d2[1], d3[1]}, [r0:128]!', 8, false],
      ['vld2.8 {d0[], d1[]}, [r0:16]!', 1, false],
      ['vst4.8 {d0-d3}, [r0:256]!', 16, false],
      ['vld1.32 {d0}, [r0]!', 2, true],
    ])('%s faults at offset %d and changes nothing', (source, offset, strict) => {
      const { machine, core } = prepare(source, engine);
      if (strict) writeRegister(core, SCTLR, core.get(SCTLR) | 2);
      setNamed(core, 'r0', DATA + offset);
      runTo(machine, DATA_ABORT_VECTOR);
      expect([core.get(DFSR) & 0xf, core.get(DFAR), core.words[0]]).toEqual([
        ALIGNMENT_FAULT,
        DATA + offset,
        DATA + offset,
      ]);
      expect(getNamed(core, 'd0', '00000000')).toBe('00000000 00000000');
    });

    test('CPACR.ASEDIS leaves only the transfers of whole words', () => {
      const { machine, core } = prepare('vmov.32 d0[1], r0; vmov.32 r2, d0[1]; vmov.u16 r3, d0[3]', engine);
      writeRegister(core, CPACR, core.get(CPACR) | (1 << 31));
      runTo(machine, UNDEFINED_VECTOR);
      expect([core.words[2], core.words[3], core.words[14]]).toEqual([DATA, 0, CODE + 12]);
    });
  });
});
