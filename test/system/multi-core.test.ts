import { describe, expect, it } from 'vitest';
import { Hcr } from '../../src/cpu/control-bits.js';
import { powerOff, powerOn } from '../../src/cpu/reset.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { DATA, prepare, view } from '../support/system.js';
import { describeWith } from '../support/tools.js';

const CORE_ID = 'mrc p15, 0, r7, c0, c0, 5\n ands r7, #3';

describeWith([ASSEMBLER], 'several cores', () => {
  describe.each(ENGINES)('%s', (engine) => {
    const start = (source, options = {}) => {
      const cpu = prepare(engine, `${CORE_ID}\n${source}`, { cores: 4, r: { 0: DATA }, ...options });
      cpu.setWords(DATA, 0, 0, 0);
      return cpu;
    };

    it('lose no atomic increment, though some exclusive stores fail', () => {
      const cpu = start(`
        mov r4, #6000
     1: ldrex r1, [r0]
        add r1, #1
        strex r2, r1, [r0]
        add r5, r2
        nop
        cmp r2, #0
        bne 1b
        subs r4, #1
        bne 1b
        wfi`);
      expect(cpu.run(1e6).result.reason).toBe('idle');
      expect(cpu.word(DATA)).toBe(24000);
      expect(cpu.machine.cores.some((core) => core.words[5] > 0)).toBe(true);
    });

    it('fail an exclusive store after CLREX', () => {
      expect(start('ldrex r1, [r0]\n clrex\n strex r2, r1, [r0]').run().r(2)).toBe(1);
    });

    it('share a ticket lock that waits in WFE', () => {
      const cpu = start(`
        mov r4, #300
     1: ldrex r1, [r0]
        add r2, r1, #1
        strex r3, r2, [r0]
        cmp r3, #0
        bne 1b
     2: ldr r2, [r0, #4]
        cmp r2, r1
        addne r5, #1
        wfene
        bne 2b
        ldr r2, [r0, #8]
        yield
        add r2, #1
        str r2, [r0, #8]
        add r1, #1
        str r1, [r0, #4]
        dsb
        sev
        subs r4, #1
        bne 1b
        wfi`);
      expect(cpu.run(1e6).result.reason).toBe('idle');
      expect(cpu.word(DATA + 8)).toBe(1200);
      expect(cpu.machine.cores.every((core) => core.words[5] > 0)).toBe(true);
    });

    // prettier-ignore
    it.each([
      // Core 0's operands, mode and HCR; then which cores see the new mapping.
      ['0, r1, c8, c7, 0', 'svc', 0, [true, false]],
      ['0, r1, c8, c7, 1', 'ns-svc', Hcr.FB, [true, true]],
      ['0, r1, c8, c3, 0', 'svc', 0, [true, true]],
      ['0, r1, c8, c3, 1', 'svc', 0, [true, true]],
      ['0, r1, c8, c3, 2', 'ns-svc', 0, [true, true]],
      ['0, r2, c8, c3, 1', 'svc', 0, [false, false]],
      ['0, r2, c8, c3, 2', 'svc', 0, [false, false]],
      ['0, r2, c8, c3, 3', 'svc', 0, [true, true]],
    ])('invalidate TLBs by MCR p15, %s in %s mode with HCR %i', (operands, mode, HCR, fresh) => {
      const cpu = start(`
        ldr r5, [r3]
        wfene
        bne 1f
        yield
        str r4, [r6, #4]
        mcr p15, ${operands}
        sev
     1: ldr r5, [r3]
        wfi`,
        // R1 has the cores' ASID, and R2 another.
        { mode, r: { 1: 0x100005, 2: 0x100006, 3: 0x100000, 4: 0x320c0e, 6: 0x20000 }, registers: { HCR, TTBR0: 0x20000, CONTEXTIDR: 5, SCTLR: 1 } },
      );
      cpu.setWords(0x20000, 0xc0e, 0x220c0e);
      cpu.setWords(0x200000, 0);
      cpu.setWords(0x300000, 1);
      cpu.run(1000);
      expect([0, 3].map((id) => cpu.machine.cores[id].words[5] === 1)).toEqual(fresh);
    });

    it('keep a core still while it is off, and start it from reset', () => {
      const cpu = start('mcr p15, 1, r0, c15, c0, 3\n mcr p15, 0, r0, c13, c0, 4\n sev\n wfi', { r: { 0: 0x30 } });
      const other = view(cpu.machine.cores[2]);
      powerOff(other.core);
      expect(cpu.run(1000).result.reason).toBe('idle');
      expect([other.r(7), other.core.state.activity]).toEqual([0, 'off']);
      powerOn(other.core);
      expect([other.core.pc, other.core.cpsr, other.register('VBAR'), other.register('MPIDR')]).toEqual([
        0, 0x1d3, 0, 0x80000002,
      ]);
      expect([other.register('L2PFR'), other.register('L2CTLR') >>> 24]).toEqual([0x30, 3]);
    });
  });
});
