import { describe, expect, it } from 'vitest';
import { Hcr, Scr } from '../../src/cpu/control-bits.js';
import { Line } from '../../src/cpu/lines.js';
import { Psr } from '../../src/cpu/psr.js';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { prepare } from '../support/system.js';
import { describeWith } from '../support/tools.js';

const SHORT = { DFSR: 0x406 };
const MASKED = Psr.A;

describeWith([ASSEMBLER], 'the physical asynchronous abort', () => {
  describe.each(ENGINES)('on the %s', (engine) => {
    it.each([
      ['svc', 0, {}, 'secure+0x10', SHORT],
      ['svc', MASKED, { SCR: Scr.EA }, 'none', { ISR: Psr.A }],
      ['ns-svc', 0, { TTBCR: 1 << 31 }, 'normal+0x10', { DFSR: 0x211 }],
      ['ns-svc', MASKED, { SCR: Scr.EA }, 'monitor+0x10', SHORT],
      ['ns-svc', MASKED, { SCR: Scr.EA | Scr.AW }, 'none', { ISR: Psr.A }],
      ['ns-svc', MASKED, { HCR: Hcr.AMO }, 'hyp+0x14', { HSR: 0x90000011 }],
      ['hyp', MASKED, { HCR: Hcr.AMO }, 'none', { ISR: Psr.A }],
      ['hyp', 0, {}, 'hyp+0x10', { HSR: 0x94000011 }],
    ])('goes from %s with masks %i and %j to %s', (mode, psr, registers, vector, expected) => {
      const cpu = prepare(engine, 'nop', { mode, psr, registers });
      cpu.core.setLine(Line.Abort, true);
      expect(cpu.run().vector).toBe(vector);
      for (const [name, value] of Object.entries(expected)) expect(cpu.register(name, cpu.core.secure)).toBe(value);
    });
  });
});
