import { describe, expect, test } from 'vitest';
import { assemble, ASSEMBLER, CODE, HOST, machineWith, runTo } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';

const STACK = 'mov sp, #0x800000';
/** Too long to be inlined, so it is called. */
const callee = (step) => `add r0, r0, #${step}; .rept 60; add r1, r1, #1; .endr; bx lr`;

/** Runs in slices for long enough that the busy code is compiled for speed. */
function runBusily(machine, slices = 30) {
  for (let slice = 0; slice < slices; slice++) expect(machine.run({ instructions: 400_000 }).reason).toBe('limit');
}

describeWith([ASSEMBLER], 'calls that compiled code waits for', () => {
  describe.each([
    ['auto', 1],
    ['auto', 2],
    ['compiler', 1],
    ['compiler', 2],
  ])('%s, %i cores', (engine, cores) => {
    function busyMachine(source) {
      const machine = machineWith(assemble(source), { engine, cores });
      for (const core of machine.cores.slice(1)) core.state.activity = 'off';
      runBusily(machine);
      return { machine, words: machine.cores[0].words };
    }

    test('recursion may be deeper than the host would allow', () => {
      const { machine, words } = busyMachine(`
        ${STACK}; loop: ldr r0, =200000; mov r1, #0; bl down; b loop
        down: push {lr}; subs r0, r0, #1; blne down; add r1, r1, #1; pop {pc}`);
      runTo(machine, CODE + 16, 2_000_000);
      expect([words[1], words[13]]).toEqual([200_000, 0x800000]);
      expect(machine.engine.statistics.interpreted).toBeLessThan(200_000);
    });

    test('a call need never return', () => {
      const { words } = busyMachine('first: add r0, r0, #1; bl second; udf; second: add r1, r1, #1; bl first; udf');
      expect([words[0], words[1]]).toEqual([3_000_000, 3_000_000]);
    });

    test('a function may return to the caller of its caller', () => {
      const { machine, words } = busyMachine(`
        loop: bl outer; add r2, r2, #1; b loop
        outer: mov r4, lr; bl inner; add r3, r3, #1; bx r4
        inner: tst r2, #1; movne lr, r4; ${callee(1)}`);
      runTo(machine, CODE);
      expect([words[0], words[3]]).toEqual([words[2], Math.ceil(words[2] / 2)]);
    });

    test('one site calls several functions in other pages', () => {
      const { machine, words } = busyMachine(`
        loop: and r3, r2, #3; ldr r4, =${CODE + 0x1000}; add r4, r4, r3, lsl #12; blx r4; add r2, r2, #1; b loop; .ltorg
        ${[1, 2, 3, 4].map((step) => `.balign 4096; ${callee(step)}`).join('\n')}`);
      runTo(machine, CODE);
      expect(words[0]).toBe(10 * (words[2] >> 2) + [0, 1, 3, 6][words[2] & 3]);
    });

    const CALLER = `loop: bl far; b loop; .balign 4096; far: ${callee(1)}`;

    test('a write to the callee reaches its callers', () => {
      const { machine, words } = busyMachine(CALLER);
      runTo(machine, CODE);
      runBusily(machine);
      machine.bus.writeBytes(CODE + 0x1000, assemble('add r0, r0, #0'), HOST);
      const before = words[0];
      runBusily(machine, 1);
      expect(words[0]).toBe(before);
    });

    test('a breakpoint in the callee stops it', () => {
      const { machine, words } = busyMachine(CALLER);
      const before = words[0];
      runTo(machine, CODE + 0x1004);
      expect(words[0] - before).toBeLessThanOrEqual(1);
    });

    test('a callee that is mapped anew runs its new code', () => {
      const { machine, words } = busyMachine(`
        mov r4, #0x4000; movw r1, #0xc0e; str r1, [r4]; orr r2, r1, #0x200000; str r2, [r4, #4]
        adr r6, bodies; mov r7, #0x200000; bl copy; mov r7, #0x300000; bl copy
        mcr p15, 0, r4, c2, c0, 0; mov r0, #1; mcr p15, 0, r0, c3, c0, 0
        mrc p15, 0, r0, c1, c0, 0; orr r0, r0, #1; mcr p15, 0, r0, c1, c0, 0
        mov r0, #0; mov r5, #0x100000; orr r2, r1, #0x300000; ldr r3, =150000
        loop: blx r5; subs r3, r3, #1; bne next
        str r2, [r4, #4]; mcr p15, 0, r5, c8, c7, 1
        next: cmn r3, #1000; bne loop; b .
        copy: mov r9, #62; 1: ldr r8, [r6], #4; str r8, [r7], #4; subs r9, r9, #1; bne 1b; bx lr
        bodies: ${callee(1)}; ${callee(100)}`);
      expect(words[0]).toBe(150_000 + 100 * 1000);
      expect(machine.engine.statistics.interpreted).toBeLessThan(200_000);
    });
  });

  test('a load whose condition fails reaches no watchpoint and takes no abort', () => {
    const source = 'loop: tst r0, #1; moveq r2, r3; movne r2, r4; ldrne r1, [r2]; add r0, r0, #1; b loop';
    for (const unwanted of [0x100000, 0xf0000000]) {
      const machine = machineWith(assemble(source));
      machine.cores[0].words.set([0, 0, 0, unwanted, CODE]);
      machine.stopPoints.addWatchpoint({ address: 0x100000, length: 4, kind: 'read' });
      runBusily(machine);
      expect(machine.cores[0].words[0]).toBe(2_000_000);
      expect(machine.engine.statistics.promotions).toBeGreaterThan(0);
    }
  });
});
