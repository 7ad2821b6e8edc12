import { describe, expect, test } from 'vitest';
import { assemble, ASSEMBLER, CODE, HOST, machineWith, runTo } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';

const MODES = ['interpreter', 'compiler', 'auto'];

function finish(source, options) {
  const code = assemble(source, options.thumb);
  const machine = machineWith(code, options);
  runTo(machine, CODE + code.length, 5_000_000);
  return machine;
}

describeWith([ASSEMBLER], 'code that changes', () => {
  describe.each(MODES)('%s', (engine) => {
    test('a store into a hot loop takes effect at once', () => {
      const source = `
        movw r1, #6000; mov r0, #0; adr r2, patched; ldr r3, replacement; b loop
        replacement: add r0, r0, #100
        loop: cmp r1, #1000; streq r3, [r2]
        patched: add r0, r0, #1
        subs r1, r1, #1; bne loop`;
      expect(finish(source, { engine }).cores[0].words[0]).toBe(5000 + 100 * 1000);
    });

    test('data beside code costs no recompilation', () => {
      const source = `
        movw r1, #5000; b loop
        counter: .word 0
        loop: ldr r0, counter; add r0, r0, #1; str r0, counter; subs r1, r1, #1; bne loop`;
      const machine = finish(source, { engine });
      expect(machine.cores[0].words[0]).toBe(5000);
      expect(machine.engine.statistics.invalidations).toBe(0);
    });

    test("a debugger's write replaces compiled code", () => {
      const machine = machineWith(assemble('loop: add r0, r0, #1; b loop'), { engine });
      machine.run({ instructions: 20_000 });
      machine.bus.writeBytes(CODE, assemble('add r0, r0, #3'), HOST);
      machine.run({ instructions: 20_000 });
      expect(machine.cores[0].words[0]).toBe(40_000);
    });

    test('either half of an instruction that lies in two pages may change', () => {
      const source = 'b.w loop; .space 0xffa; loop: add.w r0, r0, #1; b loop';
      const machine = machineWith(assemble(source, true), { engine, thumb: true });
      expect(machine.run({ instructions: 20_001 }).reason).toBe('limit');
      machine.bus.writeBytes(CODE + 0x1000, Uint8Array.of(2), HOST);
      machine.run({ instructions: 20_000 });
      expect(machine.cores[0].words[0]).toBe(30_000);
      expect(machine.engine.statistics.exits.restart).toBeLessThan(10);
    });

    test('a called page that is mapped anew runs its new code', () => {
      const source = `
        mov r4, #0x4000; movw r1, #0xc0e; str r1, [r4]; orr r2, r1, #0x200000; str r2, [r4, #4]
        adr r6, bodies; mov r7, #0x200000; ldm r6!, {r8, r9}; stm r7, {r8, r9}
        mov r7, #0x300000; ldm r6, {r8, r9}; stm r7, {r8, r9}
        mcr p15, 0, r4, c2, c0, 0; mov r0, #1; mcr p15, 0, r0, c3, c0, 0
        mrc p15, 0, r0, c1, c0, 0; orr r0, r0, #1; mcr p15, 0, r0, c1, c0, 0
        mov r0, #0; mov r5, #0x100000; movw r3, #3000; b loop
        bodies: add r0, r0, #1; bx lr; add r0, r0, #100; bx lr
        loop: blx r5; sub r2, r3, #1; cmp r2, #1000; bne next
        orr r2, r1, #0x300000; str r2, [r4, #4]; mcr p15, 0, r5, c8, c7, 1
        next: subs r3, r3, #1; bne loop`;
      expect(finish(source, { engine }).cores[0].words[0]).toBe(2000 + 100 * 1000);
    });
  });

  describe('a store that runs on into the next page', () => {
    const NEXT = 0x101000;
    /** Has stored to the end of the page before for long enough to be compiled for speed. */
    function warmedUp() {
      const machine = machineWith(assemble('loop: str r1, [r0]; blx r2; b loop; leaf: bx lr'));
      machine.cores[0].words.set([NEXT - 8, 0x0005ffff, CODE + 12]);
      for (let round = 0; round < 20; round++) machine.run({ instructions: 400_000 });
      expect(machine.engine.statistics.promotions).toBeGreaterThan(0);
      return machine;
    }

    test('hits a watchpoint there', () => {
      const machine = warmedUp();
      machine.stopPoints.addWatchpoint({ address: NEXT, length: 1, kind: 'write' });
      expect(machine.run({ instructions: 40_000 }).reason).toBe('limit');
      machine.cores[0].words[0] = NEXT - 2;
      expect(machine.run({ instructions: 1000 }).events).toMatchObject([{ kind: 'watchpoint', address: NEXT }]);
      expect(machine.bus.read(NEXT, 4, HOST)).toBe(0);
    });

    test('replaces code there', () => {
      const machine = warmedUp();
      const { words } = machine.cores[0];
      machine.bus.writeBytes(NEXT, assemble('add r0, r0, #0; bx lr'), HOST);
      words[2] = NEXT;
      machine.run({ instructions: 50_000 });
      words[0] = NEXT - 2;
      machine.run({ instructions: 200 });
      // The first such store makes the instruction add 5, and the second then makes it something else.
      expect(words[0]).not.toBe(NEXT - 2);
    });
  });

  test('a breakpoint beside hot code leaves it compiled, and one inside it stops it', () => {
    const machine = machineWith(assemble('loop: add r0, r0, #1; add r1, r1, #1; b loop; nop'));
    machine.stopPoints.addBreakpoint({ address: CODE + 12 });
    machine.run({ instructions: 3_000_000 });
    expect(machine.engine.statistics.interpreted).toBeLessThan(30_000);
    runTo(machine, CODE + 4);
    expect([...machine.cores[0].words.subarray(0, 2)]).toEqual([1_000_001, 1_000_000]);
  });
});
