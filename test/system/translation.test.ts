import { describe, expect, it } from 'vitest';
import { Hcr, Scr, Sctlr } from '../../src/cpu/control-bits.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { prepare } from '../support/system.js';
import { describeWith } from '../support/tools.js';

// What the comparison with QEMU must excuse or leave out, with values worked out from DDI 0406 B3.

const TABLE = 0x20000;
const PAGES = 0x24000;
const STAGE_2 = 0x28000;
const ADDRESS = 0x00100000;
/** The first megabyte: flat, read-only for all, write-back. */
const CODE_SECTION = 0x8c0e;
const ATS1CPR = 'mcr p15, 0, r0, c7, c8, 0';
const WITH_STAGE_2 = { VTCR: 0x40, VTTBR: BigInt(STAGE_2), HCR: Hcr.VM };

describeWith([ASSEMBLER], 'address translation', () => {
  describe.each(ENGINES)('%s', (engine) => {
    /** `descriptor` maps ADDRESS. By gigabyte, stage 2 has RAM, an empty table, nothing, and RAM as Device memory. */
    const run = (source, descriptor, { sctlr = 0, registers = {}, ...options } = {}) => {
      const cpu = prepare(engine, source, {
        r: { 0: ADDRESS },
        ...options,
        registers: { TTBR0: TABLE, ...registers, SCTLR: Sctlr.M | sctlr },
      });
      cpu.setWords(TABLE, CODE_SECTION, descriptor);
      cpu.setWords(STAGE_2, 0x4fd, 0, PAGES | 3, 0, 0, 0, 0x4c5, 0);
      cpu.setWords(ADDRESS, 0xeafffffe);
      return cpu.run();
    };

    it.each([
      ['Strongly-ordered', 0x200c02, 0, 0x200090],
      ['Device', 0x200c06, 0, 0x2000b0],
      ['write-through', 0x200c0a, 0, 0x200068],
      ['shared write-allocate', 0x211c0e, 0, 0x2000d4],
      ['outer write-allocate, inner non-cacheable, Non-secure', 0x285c02, 0, 0x200204],
      ['remapped write-back', 0x200c0e, Sctlr.TRE, 0x20007c],
      ['a supersection above 4 GiB', 0x12340c8e, 0, 0x1243007e],
    ])('gives the attributes in a short PAR: %s', (_, descriptor, sctlr, par) => {
      expect(run(ATS1CPR, descriptor, { sctlr }).register('PAR')).toBe(par);
    });

    it('gives Hyp mode a long PAR, also of short descriptors and of their domain faults', () => {
      expect(run(ATS1CPR, 0x211c0e, { mode: 'hyp' }).register('PAR_64')).toBe(0xff00000000200b00n);
      expect(run(ATS1CPR, 0x200c2e, { mode: 'hyp', registers: { DACR: 1 } }).register('PAR_64')).toBe(0x87bn);
    });

    it.each([
      ['WXN', 0x10040e, Sctlr.WXN, 0xd],
      ['WXN on a read-only page', 0x10840e, Sctlr.WXN, 0],
      ['UWXN', 0x100c0e, Sctlr.UWXN, 0xd],
      ['UWXN on a page that only PL1 can write', 0x10080e, Sctlr.UWXN, 0],
      ['the access flag before XN', 0x10081e, Sctlr.AFE, 0x3],
    ])('checks a fetch through short descriptors: %s', (_, descriptor, sctlr, status) => {
      expect(run('bx r0', descriptor, { sctlr }).register('IFSR')).toBe(status);
    });

    it('refuses Secure fetches from Non-secure memory under SCR.SIF', () => {
      expect(run('bx r0', 0x180c0e, { registers: { SCR: Scr.SIF } }).register('IFSR')).toBe(0xd);
    });

    it.each([
      ['an empty page in a closed domain', PAGES | 0x21, 0x1, 0x17],
      ['the access flag in a closed domain', 0x10082e, 0x1, 0x13],
      ['the access flag in a Manager domain', 0x10082e, 0xd, 0x13],
      ['a table where there is no memory', 0x70000021, 0x5, 0x1e],
    ])('ranks faults: %s', (_, descriptor, DACR, status) => {
      expect(run('ldr r1, [r0]', descriptor, { sctlr: Sctlr.AFE, registers: { DACR } }).register('DFSR')).toBe(status);
    });

    it('faults an unaligned access to Device memory only', () => {
      expect([0x100c06, 0x100c0e].map((descriptor) => run('str r1, [r0, #1]', descriptor).register('DFSR'))).toEqual([
        0x801, 0,
      ]);
    });

    it.each([
      ['a load', 'ldrsh r7, [r0]', 0x40100c0e, 0x93670006, 0x401000],
      ['a load with write-back', 'ldr r7, [r0], #4', 0x40100c0e, 0x90000006, 0x401000],
      ['cache maintenance', 'mcr p15, 0, r0, c7, c10, 1', 0x40100c0e, 0x90000146, 0x401000],
      ['a stage 1 walk', 'str r7, [r0]', 0x80000001, 0x900000c5, 0x800000],
      ['an address above 4 GiB', 'ldrb r7, [r0]', 0x12340c8e, 0x93070005, 0x43121000],
    ])('reports a stage 2 fault on %s', (_, source, descriptor, hsr, hpfar) => {
      const cpu = run(source, descriptor, { mode: 'ns-svc', registers: WITH_STAGE_2 });
      expect([cpu.vector, cpu.register('HSR'), cpu.register('HDFAR'), cpu.register('HPFAR')]).toEqual([
        'hyp+0x14',
        hsr,
        ADDRESS,
        hpfar,
      ]);
    });

    it('sends an unaligned access to stage 2 Device memory to Hyp mode', () => {
      const cpu = run('ldr r7, [r0]\n ldr r7, [r0, #1]', 0xc0100c0e, { mode: 'ns-svc', registers: WITH_STAGE_2 });
      expect([cpu.vector, cpu.link, cpu.register('HSR')]).toEqual(['hyp+0x14', 4, 0x93870021]);
    });

    it('keeps the translations of each VMID apart', () => {
      const cpu = run('ldr r1, [r0]', 0x100c0e, { mode: 'ns-svc', registers: WITH_STAGE_2 });
      expect(cpu.vector).toBe('none');
      cpu.setWords(TABLE + 4, 0x40100c0e);
      const again = (vmid) => {
        cpu.write('VTTBR', (BigInt(vmid) << 48n) | BigInt(STAGE_2));
        cpu.core.jump(cpu.core.pc - 4);
        return cpu.run().vector;
      };
      expect([again(0), again(1)]).toEqual(['none', 'hyp+0x14']);
    });
  });
});
