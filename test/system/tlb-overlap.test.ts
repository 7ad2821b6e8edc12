import { expect, it } from 'vitest';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { prepare } from '../support/system.js';
import { describeWith } from '../support/tools.js';

const [FIRST_LEVEL, SECOND_LEVEL, OLD_PAGE, VIRTUAL] = [0x20000, 0x24000, 0x30000, 0x100000];
const [SECTION, TABLE, PAGE_OF_ONE_ASID] = [0xc0e, 1, 0x83e];

describeWith([ASSEMBLER], 'a global section that enters the TLB over a stale page of one ASID', () => {
  it.each(ENGINES)('hides it, whatever the fast TLB holds, on the %s', (engine) => {
    const source = 'ldr r0, [r4]; str r6, [r5]; ldr r1, [r7]; ldr r2, [r4]';
    const r = { 4: VIRTUAL, 5: FIRST_LEVEL + 4, 6: VIRTUAL | SECTION, 7: VIRTUAL + 0x1000 };
    const results = [false, true].map((drops) => {
      const cpu = prepare(engine, source, { r, registers: { TTBR0: FIRST_LEVEL, SCTLR: 1 } });
      cpu.setWords(FIRST_LEVEL, SECTION, SECOND_LEVEL | TABLE);
      cpu.setWords(SECOND_LEVEL, OLD_PAGE | PAGE_OF_ONE_ASID);
      cpu.setWords(OLD_PAGE, 1);
      cpu.setWords(VIRTUAL, 2);
      cpu.run(3);
      if (drops) cpu.core.mmu.dropFastEntries();
      return [cpu.run(1).r(0), cpu.r(2)];
    });
    expect(results).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });
});
