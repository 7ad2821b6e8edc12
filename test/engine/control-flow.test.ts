import fc from 'fast-check';
import { expect, test } from 'vitest';
import { assemble, ASSEMBLER, HOST, machineWith } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';

const BLOCKS = 24;
const DATA = 0x100000;

const register = fc.integer({ min: 0, max: 6 }).map((n) => `r${n}`);
const label = fc.nat(BLOCKS - 1).map((n) => `block${n}`);
const condition = fc.constantFrom(...'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' '));
const line = (parts, ...values) => fc.tuple(...values).map((drawn) => String.raw(parts, ...drawn));

const arithmetic = fc.constantFrom('adds', 'subs', 'adcs', 'sbcs', 'eors', 'add', 'mul', 'rors', 'lsls', 'udiv');
const work = fc.oneof(
  line`${arithmetic} ${register}, ${register}, ${register}`,
  line`${fc.constantFrom('cmp', 'cmn', 'tst')} ${register}, ${register}`,
  line`add ${register}, r8, #${fc.nat(255)}`,
  condition.chain((cond) => line`it ${fc.constant(cond)}; add${fc.constant(cond)} ${register}, ${register}, #7`),
  condition.chain((cond) => line`it ${fc.constant(cond)}; cmp${fc.constant(cond)} ${register}, ${register}`),
  // Some of these cross a page, and so leave compiled code.
  line`and r10, ${register}, #15; ${fc.constantFrom('ldr', 'str', 'ldrb')} ${register}, [r7, r10]`,
  line`vmov s${fc.nat(3)}, ${register}; vadd.i32 d1, d0, d1; vmov ${register}, s${fc.nat(3)}`,
  line`mrs ${register}, apsr`,
  line`msr apsr_nzcvq, ${register}`,
  condition.chain((cond) => line`it ${fc.constant(cond)}; ldr${fc.constant(cond)} ${register}, [r7, #8]`),
  line`bl leaf${fc.nat(1)}`,
  line`ubfx r10, r8, #20, #${fc.integer({ min: 1, max: 8 })}; bl recurse`,
  line`ldr r11, [sp]; blx r11`,
);
const jumps = fc.tuple(...Array(8).fill(label)).map((labels) => labels.map((name) => `b.w ${name}`).join(';'));
const ending = fc.oneof(
  line`b${condition} ${label}`,
  line`b${condition} ${label}; b ${label}`,
  line`ubfx r10, r8, #29, #3; adr.w r11, 1f + THUMB; add r11, r11, r10, lsl #2; bx r11; .balign 4; 1: ${jumps}`,
);
// R8 is a random number that keeps the branches changing.
const block = line`mla r8, r8, r9, r9; cmp r8, ${register}; ${fc.array(work, { maxLength: 6 }).map((lines) => lines.join(';'))}; ${ending}`;
const program = fc.array(block, { minLength: BLOCKS, maxLength: BLOCKS }).map(
  (blocks) => `
    ldr r7, =${DATA + 0xff4}; ldr r9, =1664525; ldr sp, =${DATA + 0x8000}; adr r11, leaf1 + THUMB; push {r11}
    b block0; .ltorg
    recurse: push {r1, lr}; subs r10, r10, #1; it pl; blpl recurse; bl leaf1; pop {r2, pc}
    leaf0: adds r1, r1, r8; it mi; bxmi lr; eor r2, r2, r1; bx lr
    leaf1: mov r12, lr; bl leaf0; subs r3, r3, r2; bx r12
    ${blocks.map((text, index) => `block${index}: ${text}`).join('\n')}
    b block0`,
);

function observe(machine) {
  const [core] = machine.cores;
  const memory = new Uint8Array(32);
  machine.bus.readBytes(DATA + 0xff0, memory, HOST);
  return { registers: [...core.words.subarray(0, 16)], cpsr: core.cpsr, instructions: core.instructions, memory };
}

describeWith([ASSEMBLER], 'random control flow', () => {
  test.each([false, true])('every engine has the same state wherever a run ends (Thumb: %s)', (thumb) => {
    const limits = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 25, maxLength: 25 });
    const agrees = (source, lengths) => {
      const code = assemble(`THUMB = ${+thumb}\n${thumb ? source : source.replaceAll('.w ', ' ')}`, thumb);
      const machines = ['interpreter', 'compiler', 'auto'].map((engine) => machineWith(code, { engine, thumb }));
      for (const instructions of lengths) {
        for (const machine of machines) expect(machine.run({ instructions }).instructions).toBe(instructions);
        const [expected, ...others] = machines.map(observe);
        expect(others).toEqual([expected, expected]);
      }
      expect(machines[1].engine.statistics.interpreted).toBeLessThan(machines[0].engine.statistics.interpreted);
    };
    fc.assert(fc.property(program, limits, agrees), { seed: 15, numRuns: 8, endOnFailure: true });
  });
});
