import { describe, expect, it } from 'vitest';
import { powerOff } from '../../src/cpu/reset.js';
import { componentOffset, LOCK_KEY, Management } from '../../src/debug/layout.js';
import { EVENTS } from '../../src/pmu/events.js';
import { Filter, Pm } from '../../src/pmu/layout.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { execute, prepare, TABLES } from '../support/system.js';
import { describeWith } from '../support/tools.js';
import { counting, CYCLES, repeat } from './support.js';

const BASE = componentOffset('pmu', 0);
const read = (crm, opc2, n = 0) => `mrc p15, 0, r${n}, c9, c${crm}, ${opc2}\n`;
const write = (crm, opc2, n = 0) => `mcr p15, 0, r${n}, c9, c${crm}, ${opc2}\n`;

describeWith([ASSEMBLER], "the PMU's registers", () => {
  it('identify the unit on the APB as the manual does, and the ROM table lists it', () => {
    const { apb } = prepare('interpreter', 'nop').machine.debug;
    const offsets = [Pm.CFGR, Pm.CR, Pm.CEID0, Pm.CEID1, 0xfb8, 0xfcc, 0xfd0, 0xfe0, 0xfe4, 0xfe8, 0xff4];
    expect(offsets.map((offset) => apb.read(BASE + offset))).toEqual([
      0x9df06, 0x410f3000, 0x3fff0f3f, 0, 0xcc, 0x16, 4, 0xaf, 0xb9, 0x2b, 0x90,
    ]);
    expect(apb.read(4)).toBe(BASE | 3);
    const common = EVENTS.filter(({ number }) => number < 32).reduce((bits, { number }) => bits | (1 << number), 0);
    expect(common).toBe(apb.read(BASE + Pm.CEID0));
  });

  it('count when programmed through the APB, under its lock, and fail without power', () => {
    const t = prepare('interpreter', 'nop');
    const { apb, systemPort } = t.machine.debug;
    systemPort.write(BASE + Pm.CNTENSET, 1);
    expect(apb.read(BASE + Pm.CNTENCLR)).toBe(0);
    systemPort.write(BASE + Management.LAR, LOCK_KEY);
    systemPort.write(BASE + Pm.CNTENSET, -1);
    apb.write(BASE + Pm.CNTENCLR, 1);
    apb.write(BASE + Pm.EVTYPER + 8, 0x07ffff08);
    apb.write(BASE + Pm.CR, 1);
    t.run(25);
    const offsets = [Pm.CNTENSET, Pm.EVTYPER + 8, Pm.EVCNTR + 8, Pm.EVCNTR + 4 * 31];
    expect(offsets.map((offset) => apb.read(BASE + offset))).toEqual([0x8000003e, 8, 25, 25]);
    powerOff(t.core);
    expect([apb.read(BASE + Pm.CR), apb.read(BASE + Management.DEVTYPE)]).toEqual([undefined, 0x16]);
  });

  describe.each(ENGINES)('%s', (engine) => {
    it('count from the instruction after the enable up to the disable', () => {
      const select = `mov r0, #3; ${write(12, 5)} mov r0, #8; ${write(13, 1)} mvn r0, #0; ${write(12, 1)}`;
      const source = `${select} mov r0, #7; ${write(12, 0)} nop; nop; ${read(13, 2, 1)} mov r0, #0; ${write(12, 0)} nop
        ${read(13, 2, 2)} ${read(13, 0, 3)} mov r0, #2; ${write(12, 0)} ${read(13, 2, 4)} ${read(13, 0, 5)}`;
      const t = execute(engine, source);
      expect([1, 2, 3, 4, 5].map(t.r)).toEqual([2, 5, 5, 0, 5]);
    });

    it('divide the cycles by 64', () => {
      const t = counting(engine, repeat(1000, 'nop'), []);
      t.write('PMCR', 9);
      while (t.core.pc !== t.end) t.run(1);
      expect(t.register('PMCCNTR')).toBe(Math.floor(3001 / 64));
    });

    it.each([
      ['svc', [10, 0, 10, 10, 0, 10]],
      ['mon', [10, 0, 10, 10, 0, 10]],
      ['usr', [10, 10, 0, 10, 10, 0]],
      ['ns-svc', [10, 0, 10, 0, 10, 10]],
      ['ns-usr', [10, 10, 0, 0, 10, 10]],
      ['hyp', [0, 0, 10, 0, 0, 0]],
    ])('filter by mode and security state: %s', (mode, expected) => {
      const { P, U, NSK, NSU, NSH } = Filter;
      const events = [0, P, U | NSH, NSK | NSU, P | NSK, U | NSU].map((filter) => ['inst_retired', filter]);
      expect(counting(engine, 'nop', events, { mode }).run(10).counts()).toEqual(expected);
    });

    it('give a call and its exception to the caller, and the return to the handler', () => {
      const events = ['inst_retired', 'exc_taken', 'exc_return'].flatMap((name) => [
        [name, Filter.P],
        [name, Filter.U],
      ]);
      const vectors = { [TABLES.secure + 8]: 'nop; movs pc, lr' };
      const t = counting(engine, repeat(10, 'svc #1'), events, { mode: 'usr', vectors });
      expect(t.finish().counts()).toEqual([31, 20, 10, 0, 0, 10]);
    });

    it('count no events in a prohibited region, and no cycles there with PMCR.DP', () => {
      const count = (mode, pmcr, SDER = 0) => {
        const t = counting(engine, 'nop', ['inst_retired'], { mode, registers: { SDER } });
        const signals = (high) => ['SPIDEN', 'SPNIDEN'].forEach((name) => t.core.debug.authentication.set(name, high));
        t.write('PMCR', pmcr);
        signals(false);
        t.run(10);
        signals(true);
        return [...t.counts(), t.register('PMCCNTR')];
      };
      expect([count('svc', 1), count('svc', 0x21), count('usr', 0x21, 2), count('ns-svc', 0x21)]).toEqual([
        [0, 10],
        [0, 0],
        [10, 10],
        [10, 10],
      ]);
    });

    it.each([
      ['usr', read(13, 0), {}, 'secure+0x4'],
      ['usr', read(13, 0), { PMUSERENR: 1 }, 'none'],
      ['usr', read(14, 0), {}, 'none'],
      ['usr', write(14, 0), { PMUSERENR: 1 }, 'secure+0x4'],
      ['usr', read(14, 1), { PMUSERENR: 1 }, 'secure+0x4'],
      ['svc', read(12, 4), {}, 'secure+0x4'],
      ['svc', write(12, 6), {}, 'secure+0x4'],
      ['svc', read(12, 0), { HDCR: 0x66 }, 'none'],
      ['hyp', read(12, 0), { HDCR: 0x66 }, 'none'],
      ['ns-svc', read(12, 0), { HDCR: 0x26 }, 'hyp+0x14'],
      ['ns-svc', read(12, 1), { HDCR: 0x26 }, 'none'],
      ['ns-svc', read(12, 1), { HDCR: 0x46 }, 'hyp+0x14'],
      ['ns-usr', read(12, 1), { HDCR: 0x46 }, 'normal+0x4'],
      ['ns-usr', read(14, 0), { HDCR: 0x46 }, 'hyp+0x14'],
    ])('check access from %s: %s %o', (mode, source, registers, vector) => {
      expect(execute(engine, source, { mode, registers }).vector).toBe(vector);
    });

    it("hide the hypervisor's counters from its guest", () => {
      const source = `${read(12, 0, 1)} mvn r0, #0; ${write(12, 2)} mov r0, #2; ${write(12, 0)} mov r0, #2; ${write(12, 5)}
        ${read(13, 2, 2)} ${read(12, 1, 3)}`;
      const t = counting(engine, source, Array(3).fill('inst_retired'), { mode: 'hyp', registers: { HDCR: 0x82 } });
      t.core.cpsr = 0x13;
      t.finish();
      expect([t.r(1), t.r(2), t.r(3), t.counts()]).toEqual([0x410f1001, 0, 0, [0, 0, 9]]);
      expect(t.machine.debug.apb.read(BASE + Pm.CNTENSET) & ~CYCLES).toBe(4);
    });
  });
});
