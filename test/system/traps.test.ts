import { describe, expect, it } from 'vitest';
import { Hcptr, Hcr, Hdcr, Hstr, Scr } from '../../src/cpu/control-bits.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { DATA, execute } from '../support/system.js';
import { describeWith } from '../support/tools.js';

/** An MRC or MCR with R3, and the HSR that DDI 0406 B3.13.6 gives it. */
function move(mnemonic, operands, coprocessor = 15) {
  const [opc1, crn, crm, opc2] = operands.split(' ').map(Number);
  const iss = (opc2 << 17) | (opc1 << 14) | (crn << 10) | (3 << 5) | (crm << 1) | +(mnemonic === 'mrc');
  return [
    `${mnemonic} p${coprocessor}, ${opc1}, r3, c${crn}, c${crm}, ${opc2}`,
    (coprocessor === 15 ? 0x0fe00000 : 0x17e00000) | iss,
  ];
}
const reads = (list, coprocessor = 15) => list.split(', ').map((operands) => move('mrc', operands, coprocessor));
const writes = (list, coprocessor = 15) => list.split(', ').map((operands) => move('mcr', operands, coprocessor));

const MEMORY_CONTROLS =
  '0 1 0 0, 0 2 0 0, 0 2 0 1, 0 2 0 2, 0 3 0 0, 0 5 0 0, 0 5 0 1, 0 5 1 0, 0 5 1 1, 0 6 0 0, 0 6 0 2, 0 10 2 0, 0 10 2 1, 0 10 3 0, 0 10 3 1, 0 13 0 1';
const TLB =
  '0 8 3 0, 0 8 3 1, 0 8 3 2, 0 8 3 3, 0 8 5 0, 0 8 5 1, 0 8 5 2, 0 8 6 0, 0 8 6 1, 0 8 6 2, 0 8 7 0, 0 8 7 1, 0 8 7 2, 0 8 7 3';
const VFP_TRAPPED = 0x1fe0000a;

/** The register and bits that set a trap, and the instructions that it catches with their HSR. */
const TRAPS = {
  'HCR.TWI': ['HCR', Hcr.TWI, [['wfi', 0x07e00000]]],
  'HCR.TWE': ['HCR', Hcr.TWE, [['wfe', 0x07e00001]]],
  'HCR.TID0': ['HCR', Hcr.TID0, [['vmrs r3, fpsid', 0x23e1c061], ...reads('7 0 0 0', 14)]],
  'HCR.TID1': ['HCR', Hcr.TID1, reads('0 0 0 2, 0 0 0 3, 0 0 0 6, 1 0 0 7')],
  'HCR.TID2': ['HCR', Hcr.TID2, [...reads('0 0 0 1, 1 0 0 0, 1 0 0 1, 2 0 0 0'), ...writes('2 0 0 0')]],
  'HCR.TID3': [
    'HCR',
    Hcr.TID3,
    [
      ...reads('0 0 1 0, 0 0 1 2, 0 0 1 7, 0 0 2 0, 0 0 2 5, 0 0 7 7'),
      ['vmrs r3, mvfr0', 0x23e1dc61],
      ['vmrs r3, mvfr1', 0x23e1d861],
    ],
  ],
  'HCR.TSC': ['HCR', Hcr.TSC, [['smc #5', 0x4e000000]]],
  'HCR.TIDCP': ['HCR', Hcr.TIDCP, [...reads('1 9 0 2, 0 10 4 0, 3 11 15 1'), ...writes('1 9 0 3, 0 9 8 0')]],
  'HCR.TAC': ['HCR', Hcr.TAC, [...reads('0 1 0 1'), ...writes('0 1 0 1')]],
  'HCR.TSW': ['HCR', Hcr.TSW, writes('0 7 6 2, 0 7 10 2, 0 7 14 2')],
  'HCR.TPC': ['HCR', Hcr.TPC, writes('0 7 6 1, 0 7 10 1, 0 7 14 1')],
  'HCR.TPU': ['HCR', Hcr.TPU, writes('0 7 1 0, 0 7 5 0, 0 7 5 1, 0 7 11 1')],
  'HCR.TTLB': ['HCR', Hcr.TTLB, writes(TLB)],
  'HCR.TVM': [
    'HCR',
    Hcr.TVM,
    [...writes(MEMORY_CONTROLS), ['mcrr p15, 0, r3, r4, c2', 0x13e01064], ['mcrr p15, 1, r3, r4, c2', 0x13e11064]],
  ],
  'HSTR.TTEE': ['HSTR', Hstr.TTEE, [...reads('6 0 0 0, 6 1 0 0', 14), ...writes('6 0 0 0, 6 1 0 0', 14)]],
  'HSTR.TJDBX': ['HSTR', Hstr.TJDBX, [['bxj r5', 0x2be00005], ...reads('7 1 0 0, 7 2 0 0', 14)]],
  'HCPTR.TCPAC': ['HCPTR', Hcptr.TCPAC, [...reads('0 1 0 2'), ...writes('0 1 0 2')]],
  'HCPTR.TASE': ['HCPTR', Hcptr.TASE, [['vadd.i32 q0, q0, q0', 0x1fe00020]]],
  'HCPTR.TCP10': [
    'HCPTR',
    Hcptr.TCP10 | Hcptr.TCP11,
    ['vadd.f32 s0, s0, s0', 'vadd.i32 q0, q0, q0', 'vmrs r3, fpscr', 'vmsr fpexc, r3'].map((text) => [
      text,
      VFP_TRAPPED,
    ]),
  ],
  'HDCR.TDRA': ['HDCR', Hdcr.TDRA, [...reads('0 1 0 0, 0 2 0 0', 14), ['mrrc p14, 0, r3, r4, c1', 0x33e01063]]],
  'HDCR.TDOSA': ['HDCR', Hdcr.TDOSA, [...reads('0 1 1 4, 0 1 3 4, 0 1 4 4', 14), ...writes('0 1 0 4', 14)]],
  'HDCR.TDA': [
    'HDCR',
    Hdcr.TDA,
    [
      ...reads('0 0 0 0, 0 0 1 0, 0 0 0 4', 14),
      ...writes('0 0 5 0', 14),
      ['ldc p14, c5, [r6], #4', 0x1be010d3],
      ['stc p14, c5, [r6, #-8]', 0x1be020c4],
    ],
  ],
};

const ALL_BITS = {
  HCR: 0x07ffe000,
  HSTR: Hstr.TTEE | Hstr.TJDBX,
  HCPTR: Hcptr.TCPAC | Hcptr.TASE,
  HDCR: Hdcr.TDA | Hdcr.TDOSA | Hdcr.TDRA,
};
const r = { 5: 0x8004, 6: DATA };

describeWith([ASSEMBLER], 'traps to Hyp mode', () => {
  describe.each(ENGINES)('%s', (engine) => {
    const trap = (text, options) => {
      const cpu = execute(engine, text, { mode: 'ns-svc', r, ...options });
      return { text, vector: cpu.vector, hsr: cpu.register('HSR'), link: cpu.link };
    };

    it.each(Object.keys(TRAPS))('%s traps its instructions, and no other bit does', (name) => {
      const [register, bits, instructions] = TRAPS[name];
      for (const [text, hsr] of instructions) {
        expect(trap(text, { registers: { [register]: bits } })).toEqual({ text, vector: 'hyp+0x14', hsr, link: 0 });
        const others = ALL_BITS[register] & ~bits & (hsr === VFP_TRAPPED ? ~Hcptr.TASE : -1);
        expect(trap(text, { registers: { [register]: others } }).vector, text).not.toBe('hyp+0x14');
        expect(trap(text, { mode: 'svc', registers: { [register]: bits } }).vector, text).not.toMatch(/hyp/);
      }
    });

    it.each([0, 1, 2, 3, 5, 6, 7, 8, 9, 10, 11, 12, 13, 15])('HSTR.T%i traps its primary register', (n) => {
      const [text, hsr] = move('mrc', `0 ${n} 0 0`);
      expect(trap(text, { registers: { HSTR: 1 << n } })).toMatchObject({ vector: 'hyp+0x14', hsr });
      expect(trap(text, { registers: { HSTR: ~(1 << n) } }).vector).not.toBe('hyp+0x14');
      expect(trap(text, { mode: 'hyp', registers: { HSTR: 1 << n } }).hsr).toBe(0);
    });

    it('traps a 64-bit access by its CRm', () => {
      expect(trap('mrrc p15, 0, r3, r4, c7', { registers: { HSTR: 1 << 7 } }).hsr).toBe(0x13e0106f);
    });

    it('traps from User mode only what User mode may do', () => {
      const options = { mode: 'ns-usr', registers: { HSTR: 1 << 13 } };
      expect(trap('mrc p15, 0, r3, c13, c0, 3', options).vector).toBe('hyp+0x14');
      expect(trap('mrc p15, 0, r3, c13, c0, 4', options).vector).toBe('normal+0x4');
    });

    it('leaves reads of the memory controls alone', () => {
      for (const [text] of reads(MEMORY_CONTROLS))
        expect(trap(text, { registers: { HCR: Hcr.TVM } }).vector).toBe('none');
    });

    it('reports the length of a Thumb instruction, and traps none that fails its condition', () => {
      const registers = { HCR: Hcr.TWI };
      expect(trap('wfi', { thumb: true, registers }).hsr).toBe(0x05e00000);
      expect(trap('it ne\n wfine.w', { thumb: true, registers })).toMatchObject({ hsr: 0x07e00000, link: 2 });
      expect(trap('wfieq', { registers }).vector).toBe('none');
    });

    it('does not trap a WFE that would not wait', () => {
      expect(trap('sev\n wfe\n wfe', { registers: { HCR: Hcr.TWE } }).link).toBe(8);
    });

    it('prefers HCR.TSC to SCR.SCD, and CPACR to HCPTR', () => {
      expect(trap('smc #0', { registers: { SCR: Scr.SCD, HCR: Hcr.TSC } }).vector).toBe('hyp+0x14');
      expect(trap('vmov r0, s0', { registers: { CPACR: 0, HCPTR: 0xc00 } }).vector).toBe('normal+0x4');
    });

    it('makes what HCPTR traps Undefined in Hyp mode', () => {
      expect(trap('vmov r0, s0', { mode: 'hyp', registers: { HCPTR: 0xc00 } })).toMatchObject({
        vector: 'hyp+0x4',
        hsr: VFP_TRAPPED,
      });
    });

    it.each([
      ['udf #0', 0, 0],
      ['svc #0x345678', 0x46005678, 4],
      ['ldm r0, {r1, r2}', 0x90000021, 0],
      ['bkpt #0', 0x80000022, 0],
    ])('HCR.TGE sends %s from User mode to Hyp mode', (text, hsr, link) => {
      expect(trap(text, { mode: 'ns-usr', r: { 0: 1 }, registers: { HCR: Hcr.TGE } })).toEqual({
        text,
        vector: 'hyp+0x14',
        hsr,
        link,
      });
    });

    it('HDCR.TDE sends debug exceptions to Hyp mode', () => {
      expect(trap('bkpt #1', { registers: { HDCR: Hdcr.TDE } })).toMatchObject({ vector: 'hyp+0x14', hsr: 0x80000022 });
    });
  });
});
