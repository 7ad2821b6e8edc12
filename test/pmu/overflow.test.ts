import { describe, expect, it } from 'vitest';
import { Line } from '../../src/cpu/lines.js';
import { componentOffset, Cti, TriggerIn, TriggerOut } from '../../src/debug/layout.js';
import { findEvent } from '../../src/pmu/events.js';
import { ASSEMBLER, CODE, ENGINES } from '../support/cpu.js';
import { TABLES } from '../support/system.js';
import { describeWith } from '../support/tools.js';
import { ALL_ON, BUFFER, counting, CYCLES, repeat, sweep } from './support.js';

/** Three instructions, then four in each round. */
const STRIDES = sweep('ldr r2, [r0]', BUFFER, 32, 10000);
const IRQ_VECTOR = TABLES.secure + 0x18;

/** Routes the overflow of core 0 through its CTI to a halt. */
function haltOnOverflow({ machine }) {
  const cti = (offset, value) => machine.debug.apb.write(componentOffset('cti', 0) + offset, value);
  cti(Cti.CONTROL, 1);
  cti(Cti.INEN + 4 * TriggerIn.PMUIRQ, 1);
  cti(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 1);
}

function interruptOnOverflow({ machine, core }) {
  const { periphBase, layout } = machine.board;
  const id = layout.coreSignals.pmu;
  const store = (offset, value) =>
    machine.bus.write(periphBase + offset, 4, value, { core, secure: true, privileged: true });
  store(0x1000, 1);
  store(0x1100 + 4 * (id >> 5), 1 << (id & 31));
  store(0x1800 + (id & ~3), 0x01010101);
  store(0x2004, 0xff);
  store(0x2000, 1);
}

describeWith([ASSEMBLER], 'overflow', () => {
  describe.each(ENGINES)('%s', (engine) => {
    it.each([
      ['inst_retired', 1, 1],
      ['inst_retired', 23456, 23456],
      ['cpu_cycles', 777, 777],
      ['mem_access', 1, 4],
      ['mem_access', 9000, 4 * 9000],
      ['br_pred', 8765, 3 + 4 * 8765],
      ['dp_spec', 3 + 2 * 500, 2 + 4 * 500],
      ['l1d_cache_refill', 100, 4 * 199],
      ['l1d_cache', 5000, 4 * 5000],
      ['br_mis_pred', 1, 3 + 4 * 10000],
    ])('%s halts through the CTI right after event %i', (event, count, instructions) => {
      const t = counting(engine, STRIDES, [event], { sctlr: ALL_ON });
      const before = t.core.instructions;
      haltOnOverflow(t);
      t.write('PMXEVCNTR0', -count);
      t.write('PMINTENSET', 1);
      t.run(1_000_000);
      expect(t.result.events.map(({ kind }) => kind)).toEqual(['debug-state']);
      expect([t.core.instructions - before, t.register('PMXEVCNTR0'), t.register('PMOVSR')]).toEqual([
        instructions,
        0,
        1,
      ]);
    });

    it('interrupts through the GIC before the next instruction, even inside an IT block', () => {
      const source = repeat(500, 'cmp r0, r0; itt eq; ldreq r2, [r1]; addeq r3, r3, #1');
      const t = counting(engine, source, ['mem_access_ld'], { thumb: true, r: { 1: BUFFER } });
      interruptOnOverflow(t);
      t.write('PMXEVCNTR0', -300);
      t.write('PMINTENSET', 1);
      t.run(5000);
      // The link register is 4 beyond the ADD, and ITSTATE is that of its last instruction.
      expect([t.core.pc, t.link, t.r(3), t.spsr & 0x0600fc00]).toEqual([IRQ_VECTOR, 14, 299, 0x800]);
    });

    it('interrupts after the instruction whose stall carries the cycle counter over', () => {
      const t = counting(engine, STRIDES, ['l1d_cache_refill'], { sctlr: ALL_ON });
      interruptOnOverflow(t);
      // Each pair of rounds takes 8 + 170 cycles, and the first page 50 more.
      t.write('PMCCNTR', -(3 + 50 + 178 * 20 + 5));
      t.write('PMINTENSET', CYCLES);
      t.run(5000);
      expect([t.vector, t.link, t.counts()]).toEqual(['secure+0x18', 20, [21]]);
    });

    it('halts on the vector when an interrupt is the exception that overflows', () => {
      const t = counting(engine, 'nop', ['exc_taken']);
      haltOnOverflow(t);
      t.write('PMXEVCNTR0', -1);
      t.write('PMINTENSET', 1);
      t.core.setLine(Line.Irq, true);
      t.run(10);
      t.core.setLine(Line.Irq, false);
      expect([t.core.debug.halted, t.core.pc, t.link, t.result.instructions]).toEqual([true, IRQ_VECTOR, 4, 0]);
    });

    it('sets the flag without an interrupt, and goes on counting past 32 bits', () => {
      const t = counting(engine, `${repeat(100, 'nop')}mrc p15, 0, r0, c9, c12, 3`, ['inst_retired', 'br_pred']);
      interruptOnOverflow(t);
      t.write('PMXEVCNTR0', -302);
      t.write('PMXEVCNTR1', -100);
      t.finish();
      expect([t.r(0), t.register('PMOVSR'), t.counts()]).toEqual([2, 3, [2 ** 32, 2 ** 32]]);
      t.write('PMINTENSET', 2);
      expect(t.run(1).vector).toBe('secure+0x18');
    });

    it('drops the request with PMCR.E or the flag, and HDCR.HPME governs the counters of the hypervisor', () => {
      const t = counting(engine, 'nop', [], { psr: 0x80 });
      const status = componentOffset('cti', 0) + Cti.TRIGINSTATUS;
      const after = (name, value) => (t.write(name, value), (t.machine.debug.apb.read(status) >> TriggerIn.PMUIRQ) & 1);
      t.write('PMINTENSET', 0x3f);
      const writes = [
        ['PMOVSSET', 0x20],
        ['PMCR', 0],
        ['HDCR', 0x84],
        ['HDCR', 4],
        ['PMCR', 1],
        ['HDCR', 6],
        ['PMOVSR', 0x20],
      ];
      expect(writes.map(([name, value]) => after(name, value))).toEqual([1, 0, 1, 0, 0, 1, 0]);
    });

    it('tells the PTM of each exported event at its instruction, with no counter', () => {
      const t = counting(engine, sweep('ldr r2, [r0]', BUFFER, 32, 200), [], { sctlr: ALL_ON });
      const { exported } = t.core.pmu;
      const [before, seen] = [t.core.instructions, []];
      exported.listener = (input, count, address) =>
        seen.push([input, count, address - CODE, t.core.instructions - before]);
      exported.select(1, findEvent('l1d_cache_refill').bus);
      expect(t.core.pmu.instrumentation).toBe(0);
      exported.enable();
      t.finish();
      exported.select(1, undefined);
      expect(seen).toEqual(Array.from({ length: 100 }, (_, n) => [1, 1, 12, 4 + 8 * n]));
      expect(t.core.pmu.instrumentation).toBe(0);
    });
  });
});
