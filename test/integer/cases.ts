import { describe, expect, test } from 'vitest';
import { ASSEMBLER, ENGINES } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { execute } from './execute.js';

export const [ARM, THUMB, BOTH] = [['ARM'], ['Thumb'], ['ARM', 'Thumb']];

/** A case is `[source, given, expected]`, as `execute` takes and gives them. `;` separates instructions. */
export function describeCases(name, states, cases, prelude = '') {
  describeWith([ASSEMBLER], name, () => {
    describe.each(states.flatMap((state) => ENGINES.map((engine) => [state, engine])))('%s, %s', (state, engine) => {
      test.each(cases)('%s', (source, given, expected) => {
        const result = execute(engine, state === 'Thumb', `${prelude}\n${source}`, given);
        expect(result).toMatchObject({ exception: 'none', ...expected });
      });
    });
  });
}

/** Source that sets bits of SCTLR, and uses R12. */
export function setSctlr(bits) {
  return `mrc p15, 0, r12, c1, c0, 0; orr r12, #${bits}; mcr p15, 0, r12, c1, c0, 0; isb`;
}
