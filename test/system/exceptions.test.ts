import { describe, expect, it } from 'vitest';
import { readBanked, writeBanked, writeElrHyp, writeSpsr } from '../../src/cpu/banked-registers.js';
import { Hcr, Scr, Sctlr } from '../../src/cpu/control-bits.js';
import { firstFault } from '../../src/cpu/fault-loop.js';
import { Line } from '../../src/cpu/lines.js';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { assemble, ASSEMBLER, CODE, ENGINES, machineWith } from '../support/cpu.js';
import { DATA, execute, prepare, TABLES } from '../support/system.js';
import { describeWith } from '../support/tools.js';

const { A, I, F, AIF } = Psr;
const NOWHERE = 0x70000000;

describeWith([ASSEMBLER], 'exceptions', () => {
  describe.each(ENGINES)('%s', (engine) => {
    // prettier-ignore
    it.each([
      // Instruction, from, Thumb; then mode, vector, link and masks.
      ['udf #0', 'usr', false, 'und', 'secure+0x4', 4, I],
      ['udf.w #0', 'ns-usr', true, 'und', 'normal+0x4', 2, I],
      ['udf #0', 'hyp', false, 'hyp', 'hyp+0x4', 0, AIF],
      ['svc #1', 'usr', false, 'svc', 'secure+0x8', 4, I],
      ['svc #1', 'ns-usr', true, 'svc', 'normal+0x8', 2, I],
      ['svc #1', 'ns-mon', false, 'svc', 'secure+0x8', 4, I],
      ['svc #1', 'hyp', false, 'hyp', 'hyp+0x8', 4, AIF],
      ['smc #0', 'svc', true, 'mon', 'monitor+0x8', 4, AIF],
      ['smc #0', 'hyp', false, 'mon', 'monitor+0x8', 4, AIF],
      ['smc #0', 'ns-usr', false, 'und', 'normal+0x4', 4, I],
      ['hvc #0', 'ns-svc', true, 'hyp', 'hyp+0x14', 4, AIF],
      ['hvc #0', 'hyp', false, 'hyp', 'hyp+0x8', 4, AIF],
      ['hvc #0', 'svc', false, 'und', 'secure+0x4', 4, I],
      ['bkpt #0', 'usr', true, 'abt', 'secure+0xc', 4, A | I],
      ['ldr r1, [r0]', 'usr', true, 'abt', 'secure+0x10', 8, A | I],
      ['ldr r1, [r0]', 'hyp', false, 'hyp', 'hyp+0x10', 0, AIF],
      ['bx r0', 'ns-svc', false, 'abt', 'normal+0xc', NOWHERE - CODE + 4, A | I],
    ])('%s in %s mode, Thumb %s', (text, mode, thumb, target, vector, link, masks) => {
      const cpu = prepare(engine, text, { mode, thumb, psr: 0xa8050000, r: { 0: NOWHERE }, registers: { SCR: Scr.HCE } });
      const before = cpu.core.cpsr;
      cpu.run();
      expect([cpu.mode, cpu.vector, cpu.link, cpu.spsr]).toEqual([target, vector, link, before]);
      expect(cpu.core.cpsr & ~Psr.M).toBe(0xa8050000 | masks);
    });

    it('obeys SCR.SCD and SCR.HCE', () => {
      expect(execute(engine, 'smc #0', { mode: 'ns-svc', registers: { SCR: Scr.SCD } }).vector).toBe('normal+0x4');
      expect(execute(engine, 'smc #0', { registers: { SCR: Scr.SCD } }).vector).toBe('monitor+0x8');
      expect(execute(engine, 'hvc #0', { mode: 'ns-svc' }).vector).toBe('normal+0x4');
    });

    it('takes the state of the handler from SCTLR', () => {
      const { core } = prepare(engine, 'svc #0', { registers: { SCTLR: Sctlr.TE | Sctlr.EE | Sctlr.V } }).run(1);
      expect([core.pc, core.cpsr & (Psr.T | Psr.E)]).toEqual([0xffff0008, Psr.T | Psr.E]);
    });

    it('saves ITSTATE advanced after a call, and as it is after a fault', () => {
      const itState = (text) => execute(engine, `itt ne\n ${text}\n nopne`, { thumb: true }).spsr & Psr.IT;
      expect([itState('svcne #0'), itState('udfne #0')]).toEqual([0x1800, 0x1c00]);
    });

    it('sends external aborts to the monitor under SCR.EA, with the Secure fault registers', () => {
      const cpu = execute(engine, 'str r0, [r0]', { mode: 'ns-svc', r: { 0: NOWHERE }, registers: { SCR: Scr.EA } });
      expect([cpu.vector, cpu.register('DFSR', true), cpu.register('DFAR', true)]).toEqual([
        'monitor+0x10',
        0x808,
        NOWHERE,
      ]);
      expect(cpu.register('DFSR', false)).toBe(0);
      const fromHyp = execute(engine, 'ldr r0, [r0]', { mode: 'hyp', r: { 0: NOWHERE }, registers: { SCR: Scr.EA } });
      expect(fromHyp.register('DFSR', true)).toBe(0x210);
    });

    // prettier-ignore
    it.each([
      // Line, mode, SCR, HCR; then the vector, and whether the CPSR can mask it.
      ['Irq', 'svc', 0, Hcr.IMO, 'secure+0x18', true],
      ['Irq', 'svc', Scr.IRQ, 0, 'monitor+0x18', true],
      ['Irq', 'ns-svc', 0, 0, 'normal+0x18', true],
      ['Irq', 'ns-svc', 0, Hcr.IMO, 'hyp+0x18', false],
      ['Irq', 'ns-svc', Scr.IRQ, 0, 'monitor+0x18', true],
      ['Irq', 'ns-svc', Scr.IRQ, Hcr.IMO, 'monitor+0x18', false],
      ['Irq', 'hyp', 0, 0, 'hyp+0x18', true],
      ['Irq', 'hyp', 0, Hcr.IMO, 'hyp+0x18', true],
      ['Fiq', 'ns-usr', 0, 0, 'normal+0x1c', true],
      ['Fiq', 'ns-usr', 0, Hcr.FMO, 'hyp+0x1c', false],
      ['Fiq', 'ns-svc', Scr.FIQ, 0, 'monitor+0x1c', false],
      ['Fiq', 'ns-svc', Scr.FIQ | Scr.FW, 0, 'monitor+0x1c', true],
      ['Fiq', 'hyp', Scr.FIQ | Scr.FW, Hcr.FMO, 'monitor+0x1c', false],
      ['Abort', 'svc', 0, 0, 'secure+0x10', true],
      ['Abort', 'ns-svc', 0, Hcr.AMO, 'hyp+0x14', false],
      ['Abort', 'hyp', 0, 0, 'hyp+0x10', true],
      ['Abort', 'ns-svc', Scr.EA, 0, 'monitor+0x10', false],
      ['Abort', 'ns-svc', Scr.EA | Scr.AW, 0, 'monitor+0x10', true],
      ['VirtualIrq', 'ns-svc', 0, Hcr.IMO, 'normal+0x18', true],
      ['VirtualIrq', 'ns-svc', 0, 0, 'none', true],
      ['VirtualIrq', 'hyp', 0, Hcr.IMO, 'none', true],
      ['VirtualIrq', 'svc', 0, Hcr.IMO, 'none', true],
      ['VirtualFiq', 'ns-usr', 0, Hcr.FMO, 'normal+0x1c', true],
    ])('routes %s in %s mode with SCR %i and HCR %i', (line, mode, SCR, HCR, vector, maskable) => {
      for (const psr of [0, AIF]) {
        const cpu = prepare(engine, 'nop', { mode, psr, registers: { SCR, HCR } });
        cpu.core.setLine(Line[line], true);
        cpu.run();
        cpu.core.setLine(Line[line], false);
        expect(cpu.vector).toBe(psr && maskable ? 'none' : vector);
      }
    });

    it.each([
      ['cpsie i', Hcr.VI | Hcr.IMO, I, 'normal+0x18'],
      ['msr cpsr_c, r0', Hcr.VF | Hcr.FMO, F, 'normal+0x1c'],
      ['msr cpsr_x, #0', Hcr.VA | Hcr.AMO, A, 'normal+0x10'],
    ])('shows an injected interrupt in ISR, and takes it right after %s', (text, HCR, bit, vector) => {
      const cpu = execute(engine, `mrc p15, 0, r1, c12, c1, 0\n ${text}\n mov r1, #0`, {
        mode: 'ns-svc',
        psr: AIF,
        r: { 0: 0x13 },
        registers: { HCR },
      });
      expect([cpu.r(1), cpu.vector, cpu.link]).toEqual([bit, vector, bit === A ? 16 : 12]);
      if (bit === A) expect([cpu.register('HCR'), cpu.register('DFSR')]).toEqual([Hcr.AMO, 0x406]);
    });

    it('ends WFI on a masked interrupt, but not WFE', () => {
      for (const [text, activity] of [
        ['wfi', 'running'],
        ['wfe', 'wfe'],
      ]) {
        const cpu = execute(engine, text, { psr: AIF });
        expect(cpu.result.reason).toBe('idle');
        cpu.core.setLine(Line.Irq, true);
        expect(cpu.run().core.state.activity).toBe(activity);
        cpu.core.setLine(Line.Irq, false);
      }
    });

    it.each([
      ['subs pc, lr, #4', false, 0],
      ['subs pc, lr, #4', true, 0],
      ['adds pc, r1, r2, lsl #1', false, 0],
      ['ldmib r0!, {r3, pc}^', false, 8],
      ['add r0, #8\n rfeia r0!', true, 16],
      ['sub lr, #4\n eret', false, 0],
    ])('returns by %s, Thumb %s', (text, thumb, moved) => {
      const target = TABLES.secure + 2;
      const cpu = prepare(engine, text, { mode: 'irq', thumb, r: { 0: DATA, 1: target - 2, 2: 1, 14: target + 4 } });
      writeSpsr(cpu.core, Mode.Irq, 0x68001830);
      cpu.setWords(DATA, 0, 0, target, 0x68001830);
      cpu.run(text.split('\n').length);
      expect([cpu.core.pc, cpu.core.cpsr, cpu.r(0), cpu.core.state.eventRegister]).toEqual([
        target,
        0x68001830,
        DATA + moved,
        true,
      ]);
    });

    it('returns from Hyp mode to ELR_hyp, and by no other way', () => {
      const cpu = prepare(engine, 'eret', { mode: 'hyp' });
      writeElrHyp(cpu.core, TABLES.normal);
      expect([cpu.run().mode, cpu.vector]).toEqual(['usr', 'normal+0x0']);
      for (const text of ['movs pc, lr', 'rfeia r0', 'srsdb sp, #0x13', 'ldm r0, {r1}^']) {
        expect(execute(engine, text, { mode: 'hyp' }).vector).toBe('hyp+0x4');
      }
    });

    it('moves the registers of other modes', () => {
      const source =
        'stm r0, {r8, sp, lr}^\n ldmib r0, {r9, sp}^\n srsdb sp!, #0x13\n mrs r1, sp_svc\n msr lr_irq, r8\n msr spsr_abt, r0\n mrs r2, spsr_abt';
      const cpu = prepare(engine, source, { mode: 'fiq', r: { 0: DATA, 8: 88, 14: 77 } });
      [8, 13, 14].forEach((n) => writeBanked(cpu.core, Mode.User, n, n));
      writeBanked(cpu.core, Mode.Supervisor, 13, DATA + 20);
      const { core } = cpu.run();
      expect([0, 4, 8, 12, 16].map((offset) => cpu.word(DATA + offset))).toEqual([8, 13, 14, 77, Mode.User]);
      expect([
        readBanked(core, Mode.System, 9),
        readBanked(core, Mode.User, 13),
        readBanked(core, Mode.Irq, 14),
      ]).toEqual([13, 14, 88]);
      expect([cpu.r(1), cpu.r(2), cpu.r(9)]).toEqual([DATA + 12, DATA, 0]);
    });

    it.each([
      ['sp_mon', 'ns-svc', false],
      ['sp_mon', 'svc', true],
      ['sp_hyp', 'svc', false],
      ['sp_hyp', 'mon', true],
      ['elr_hyp', 'hyp', true],
      ['elr_hyp', 'ns-svc', false],
      ['sp_svc', 'svc', false],
      ['sp_svc', 'usr', false],
      ['r8_usr', 'fiq', true],
    ])('reaches %s from %s mode: %s', (name, mode, allowed) => {
      expect(execute(engine, `mrs r0, ${name}`, { mode }).vector === 'none').toBe(allowed);
    });

    it.each([
      ['usr', 0x13],
      ['svc', 0x15],
      ['svc', 0x1a],
      ['ns-svc', 0x16],
      ['ns-svc', 0x1a],
      ['hyp', 0x13],
    ])('stays in %s mode when MSR names mode %i, and writes no execution state', (mode, target) => {
      const cpu = execute(engine, 'msr cpsr_fsxc, r0\n mrs r1, cpsr', { mode, r: { 0: 0xfffffde0 | target } });
      expect(cpu.mode).toBe(mode.replace('ns-', ''));
      expect([cpu.core.cpsr, cpu.r(1)]).toEqual(Array(2).fill(0xf80f0000 + (mode === 'usr' ? 0 : AIF) + cpu.core.mode));
    });

    it('never enters Jazelle state or a reserved mode by a return', () => {
      const cpu = execute(engine, 'msr spsr_fsxc, r0\n adr lr, 1f\n movs pc, lr\n 1: mov r1, #1', {
        r: { 0: Psr.J | Psr.IT },
      });
      expect([cpu.core.cpsr, cpu.r(1)]).toEqual([Mode.Supervisor, 1]);
    });

    it('switches endianness and ThumbEE state', () => {
      const cpu = prepare(engine, 'setend be\n ldr r1, [r0]\n setend le\n ldr r2, [r0]\n .inst.w 0xf3bf8f1f', {
        thumb: true,
        r: { 0: DATA },
      });
      cpu.setWords(DATA, 0x11223344);
      expect([cpu.run().r(1), cpu.r(2), cpu.core.cpsr & Psr.J]).toEqual([0x44332211, 0x11223344, Psr.J]);
    });

    it.each([
      [
        'are empty',
        [],
        'ldr r0, =0x70000000\n ldr r0, [r0]',
        { cause: 'data abort (external abort)', pc: CODE + 4, address: NOWHERE },
      ],
      ['are Undefined', Array(8).fill(-1), 'nop\n svc #0', { cause: 'supervisor call', pc: CODE + 4 }],
    ])('reports the first fault when the vectors %s', (_, vectors, source, fault) => {
      const machine = machineWith(assemble(source), { engine });
      vectors.forEach((word, index) => machine.bus.write(4 * index, 4, word, { secure: true, privileged: true }));
      expect(machine.run({ instructions: 1000 }).events.map(({ kind }) => kind)).toEqual(['fault-loop']);
      expect(firstFault(machine.cores[0])).toEqual(fault);
    });

    it('sees no loop in a handler that retries for ever', () => {
      const cpu = prepare(engine, 'udf #0');
      cpu.setWords(TABLES.secure + 4, 0xe25ef004);
      expect(cpu.run(1000).result.reason).toBe('limit');
    });
  });
});
