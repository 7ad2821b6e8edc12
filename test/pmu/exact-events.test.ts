import { describe, expect, it } from 'vitest';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { DATA, TABLES } from '../support/system.js';
import { describeWith } from '../support/tools.js';
import { counting, measure, repeat } from './support.js';

describeWith([ASSEMBLER], 'events of the instruction stream', () => {
  describe.each(ENGINES)('%s', (engine) => {
    const check = (source, expected, options = {}) =>
      expect(measure(engine, source, Object.keys(expected), { r: { 1: DATA, 13: DATA + 0x800 }, ...options })).toEqual(
        expected,
      );

    it('counts instructions and cycles in code that is not instrumented', () => {
      const t = counting(engine, repeat(1000, 'nop'), ['inst_retired', 'cpu_cycles', 'bus_cycles', 'memory_error']);
      expect(t.core.pmu.instrumentation).toBe(0);
      expect(t.finish().counts()).toEqual([3001, 3001, 3001, 0]);
      expect(t.register('PMCCNTR')).toBe(3001);
    });

    it.each([false, true])('counts loads, stores and classes (Thumb: %s)', (thumb) => {
      const body = `ldr r2, [r1]; ldm r1, {r2-r5}; vldr d0, [r1]; strb r2, [r1]; ldrh r2, [r1, #1]; ldr r2, [r1, #2]
        str r2, [r1, #3]; cmp r1, #0; it eq; ldreq r2, [r1]; vadd.f32 s0, s0, s1; vadd.i8 d0, d0, d1; vmul.i8 d0, d0, d1
        dmb; dmb; dsb; isb; mcr p15, 0, r0, c7, c10, 5; pld [r1]`;
      check(
        `${repeat(100, body)}${thumb ? '.align 2' : ''}`,
        {
          ...{ mem_access: 700, mem_access_ld: 500, mem_access_st: 200, ld_spec: 500, st_spec: 200, ldst_spec: 700 },
          ...{ unaligned_ld_spec: 200, unaligned_st_spec: 100, unaligned_ldst_spec: 300, vfp_spec: 100, ase_spec: 200 },
          ...{ dmb_spec: 300, dsb_spec: 100, isb_spec: 100 },
        },
        { thumb },
      );
    });

    it('counts data processing whether or not it passes its condition, and a swap once as an instruction', () => {
      // The word is SWP r2, r3, [r1], about which the assembler would warn.
      const source = repeat(50, 'add r2, r2, #1; cmp r2, r2; movne r3, #1; mul r3, r2, r2; .inst 0xe1012093');
      check(source, { dp_spec: 251, mem_access: 100, ldst_spec: 50 }, { registers: { SCTLR: 0x00c50478 } });
    });

    it('tells exclusive stores that pass from those that fail', () => {
      const source = repeat(40, 'ldrex r2, [r1]; strex r3, r2, [r1]; strex r3, r2, [r1]; strexb r4, r2, [r1]');
      for (const thumb of [false, true]) {
        check(`${source}.align 2`, { ldrex_spec: 40, strex_pass_spec: 40, strex_fail_spec: 80 }, { thumb });
      }
    });

    it('counts branches by kind, taken or not', () => {
      const source = `b 2f; 1: bx lr; 3: push {lr}; pop {pc}; 2: adr r4, 1b
        ${repeat(30, 'bl 1b; bl 3b; blx r4; cmp r4, #0; beq 2b; bxeq r4')}`;
      check(source, {
        br_immed_spec: 121,
        br_return_spec: 90,
        br_indirect_spec: 150,
        pc_write_spec: 271,
        br_pred: 271,
      });
    });

    it('counts exceptions, and an instruction that takes one instead of completing only as begun', () => {
      const vectors = {
        [TABLES.secure + 4]: 'movs pc, lr; stmdb sp, {lr}; mrs r5, spsr; str r5, [sp]; sub r5, sp, #4; rfeia r5',
      };
      check(
        repeat(20, 'udf; svc #1'),
        { exc_taken: 40, exc_return: 40, inst_retired: 181, inst_spec: 201, mem_access_ld: 20, br_indirect_spec: 40 },
        { vectors },
      );
    });

    it('counts writes of CONTEXTIDR and of the table bases', () => {
      const source = repeat(5, 'mcr p15, 0, r0, c13, c0, 1; mcr p15, 0, r0, c2, c0, 0; mcrr p15, 1, r0, r0, c2');
      check(source, { cid_write_retired: 5, ttbr_write_retired: 10 });
    });

    it('increments the counters that PMSWINC names, if they count that event', () => {
      const source = repeat(7, 'mov r0, #5; mcr p15, 0, r0, c9, c12, 4');
      expect(counting(engine, source, ['sw_incr', 'sw_incr', 'exc_taken']).finish().counts()).toEqual([7, 0, 0]);
    });
  });
});
