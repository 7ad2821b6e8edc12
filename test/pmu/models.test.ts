import { describe, expect, it } from 'vitest';
import { Machine } from '../../src/machine/machine.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { view } from '../support/system.js';
import { describeWith } from '../support/tools.js';
import { ALL_ON, BUFFER, counting, DEVICE, measure, PRIVATE, repeat, sweep, UNCACHED } from './support.js';

const LOAD = 'ldr r2, [r0]';
const STORE = 'str r2, [r0]';
const [C, Z, I] = [1 << 2, 1 << 11, 1 << 12];

describeWith([ASSEMBLER], 'the models', () => {
  describe.each(ENGINES)('%s', (engine) => {
    const check = (source, expected, options = {}) =>
      expect(measure(engine, source, Object.keys(expected), { sctlr: ALL_ON, ...options })).toEqual(expected);

    it('refills each line of a stride loop once while it fits, and every time when it does not', () => {
      check(repeat(3, sweep(LOAD, BUFFER, 16, 2048)), { l1d_cache: 6144, l1d_cache_refill: 512, l1d_cache_wb: 0 });
      check(repeat(3, sweep(LOAD, BUFFER, 64, 1024)), { l1d_cache_ld: 3072, l1d_cache_refill_ld: 3072 });
    });

    it('keeps two lines of a set, and replaces the one used least recently', () => {
      check(repeat(100, sweep(LOAD, BUFFER, 0x4000, 2)), { l1d_cache_refill: 2 });
      check(repeat(100, sweep(LOAD, BUFFER, 0x4000, 3)), { l1d_cache_refill: 300 });
      const r = { 4: BUFFER, 5: BUFFER + 0x4000, 6: BUFFER + 0x8000 };
      check(repeat(100, 'ldr r2, [r4]; ldr r2, [r5]; ldr r2, [r4]; ldr r2, [r6]'), { l1d_cache_refill: 201 }, { r });
    });

    it('counts each line that an access touches', () => {
      const r = { 0: BUFFER + 60 };
      check(repeat(10, 'ldm r0, {r2, r3}'), { l1d_cache: 20, l1d_cache_refill: 2, mem_access: 10 }, { r });
    });

    it('writes modified victims back to the L2 cache, which also serves the one line of code', () => {
      check(sweep(STORE, BUFFER, 64, 1024), {
        ...{ l1d_cache_st: 1024, l1d_cache_refill_st: 1024, l1d_cache_wb_victim: 512, l2d_cache_st: 1536 },
        ...{ l2d_cache_refill_st: 1024, l2d_cache_refill_ld: 1, l2d_cache_wb: 0, bus_access_ld: 4100 },
        ...{ bus_access_shared: 4100, bus_access_not_shared: 0 },
      });
    });

    it('holds 16 lines in a set of the L2 cache, and evicts one for each after that', () => {
      const apart = 0x10000;
      check(repeat(5, sweep(LOAD, BUFFER, apart, 16)), { l2d_cache_refill: 17, l2d_cache_ld: 81 });
      check(sweep(STORE, BUFFER, apart, 40), { l2d_cache_refill_st: 40, l2d_cache_wb_victim: 24, bus_access_st: 96 });
    });

    it('follows cache maintenance by address and by set and way', () => {
      const written = sweep(STORE, BUFFER, 64, 8);
      const maintained = (operands) => written + sweep(`mcr p15, 0, r0, ${operands}`, BUFFER, 64, 8);
      const reread = sweep(LOAD, BUFFER, 64, 8);
      const counts = (
        l1d_cache_wb_clean,
        l1d_cache_inval,
        l2d_cache_wb_clean,
        l2d_cache_inval,
        l1d_cache_refill_ld,
      ) => ({
        ...{ l1d_cache_wb_clean, l1d_cache_inval, l2d_cache_wb_clean, l2d_cache_inval, l1d_cache_refill_ld },
      });
      check(maintained('c7, c11, 1') + reread, counts(8, 0, 0, 0, 0));
      check(maintained('c7, c10, 1') + reread, counts(8, 0, 8, 0, 0));
      check(maintained('c7, c14, 1') + reread, counts(8, 8, 8, 8, 8));
      check(maintained('c7, c6, 1') + reread, counts(0, 8, 0, 8, 8));
      check(written + sweep('mcr p15, 0, r0, c7, c14, 2', 0, 64, 256) + reread, counts(8, 8, 0, 0, 8));
      check(written + sweep('mcr p15, 0, r0, c7, c10, 2', 2, 64, 1024) + reread, counts(8, 0, 8, 0, 0));
    });

    it('sends what cannot be cached to the bus', () => {
      const source = sweep(LOAD, UNCACHED, 4, 10) + sweep(STORE, DEVICE, 4, 20);
      check(source, { l1d_cache: 0, bus_access_st: 20, bus_access_periph: 20, bus_access_not_shared: 30 });
      check(sweep(LOAD, BUFFER, 4, 10), { l1d_cache: 10, l1d_cache_refill: 0 }, { sctlr: ALL_ON & ~C });
      check(
        sweep(LOAD, BUFFER, 4, 10),
        { l1d_cache: 0, bus_access_periph: 10, l1d_tlb_refill: 0 },
        { sctlr: undefined },
      );
    });

    it('has 32 entries in each of the TLBs for loads and for stores', () => {
      const both = `${LOAD}; ${STORE}`;
      check(repeat(10, sweep(both, BUFFER, 4096, 32)), { l1d_tlb_refill_ld: 32, l1d_tlb_refill_st: 32 });
      check(repeat(10, sweep(LOAD, BUFFER, 4096, 33)), { l1d_tlb_refill: 330, l1i_tlb_refill: 1 });
    });

    it('tags TLB entries with the ASID, and follows TLB maintenance', () => {
      const options = { r: { 0: PRIVATE, 1: BUFFER } };
      const loads = 'ldr r2, [r0]; ldr r2, [r1]';
      check(repeat(10, `and r3, r12, #3; mcr p15, 0, r3, c13, c0, 1; ${loads}`), { l1d_tlb_refill: 5 }, options);
      check(repeat(10, `${loads}; mcr p15, 0, r1, c8, c7, 1`), { l1d_tlb_refill: 11 }, options);
      check(repeat(10, `${loads}; mcr p15, 0, r3, c8, c7, 2`), { l1d_tlb_refill: 11 }, options);
      check(repeat(10, `${loads}; mcr p15, 0, r3, c8, c7, 0`), { l1d_tlb_refill: 20 }, options);
    });

    it('fetches a line on each branch and each step into a new one', () => {
      const source = `b 1f; .align 6; 1: ${repeat(10, '.rept 45; nop; .endr')}`;
      check(source, { l1i_cache: 31, l1i_cache_refill: 4 });
      check(source, { l1i_cache: 0, bus_access_ld: 124 }, { sctlr: ALL_ON & ~I });
      check(repeat(10, 'mcr p15, 0, r0, c7, c5, 0'), { l1i_cache_refill: 9 });
    });

    it('predicts loops, patterns, returns and repeated indirect branches', () => {
      check(repeat(1000, 'nop'), { br_pred: 1000, br_mis_pred: 1 });
      check(repeat(1000, 'nop'), { br_mis_pred: 999 }, { sctlr: ALL_ON & ~Z });
      check(`b 2f; 1: bx lr; 2: ${repeat(100, 'bl 1b; bl 1b')}`, { br_mis_pred: 1 });
      // One miss for each of the nine histories on the way to all ones, and one at the end.
      check(`adr r4, 1f; ${repeat(100, 'bx r4; 1:')}`, { br_mis_pred: 10 });
      const alternating = measure(engine, repeat(1000, 'tst r12, #1; beq 1f; 1:'), ['br_mis_pred'], { sctlr: ALL_ON });
      expect(alternating.br_mis_pred).toBeLessThan(8);
    });

    it('loses the returns beyond the depth of the return stack', () => {
      const chain = (depth) =>
        `b 2f; .rept ${depth}; push {lr}; bl .+8; pop {pc}; .endr; bx lr; 2: bl .-${12 * depth + 4}`;
      check(chain(31), { br_mis_pred: 0 }, { r: { 13: BUFFER } });
      check(chain(39), { br_mis_pred: 8 }, { r: { 13: BUFFER } });
    });

    it('adds the stalls of the models that run to the cycles', () => {
      const source = sweep(LOAD, BUFFER, 64, 128);
      check(source, { inst_retired: 515, cpu_cycles: 515 });
      // Every line misses both caches. The two pages are one section, which is walked once.
      check(source, { l1d_cache: 128, cpu_cycles: 515 + 128 * 170 + 2 * 10 + 40 });
      check(source, { br_mis_pred: 1, cpu_cycles: 515 + 15 });
    });

    it('moves a line between cores that write it in turn', () => {
      const events = ['l1d_cache_refill_st', 'l1d_cache_inval', 'l1d_cache_wb_clean', 'l2d_cache_refill_st'];
      const source = `${repeat(10, `${STORE}; ${STORE}; yield`)}yield`;
      const t = counting(engine, source, events, { sctlr: ALL_ON, cores: 2, r: { 0: BUFFER } }).finish();
      expect(t.machine.cores.map((core) => t.counts(core))).toEqual([
        [10, 10, 10, 1],
        [10, 9, 9, 0],
      ]);
    });
  });

  it.each([
    [2 ** 19, 0x703fe07a],
    [2 ** 20, 0x707fe07a],
    [2 ** 21, 0x70ffe07a],
    [2 ** 22, 0x71ffe07a],
  ])('shows an L2 cache of %i bytes in CCSIDR', (l2Size, expected) => {
    const t = view(new Machine({ board: 'bare', memory: 1 << 20, l2Size }).cores[0]);
    t.write('CSSELR', 2);
    expect(t.register('CCSIDR')).toBe(expected);
  });
});
