import * as Places from '../core-driver.js';
import type { Conditions, Moe } from '../registers.js';
import type { Target } from '../target.js';

const { SECURE_USER, SECURE_SVC, SECURE_SYSTEM, MONITOR_NS, NS_USER, NS_SVC, NS_IRQ, HYP } = Places;

export const PLACES = [SECURE_USER, SECURE_SVC, SECURE_SYSTEM, MONITOR_NS, NS_USER, NS_SVC, NS_IRQ, HYP];

/** SSC, HMC, PMC, and an x for each of PLACES that matches: four Secure ones, then four Non-secure ones. */
const PERMITTED = [
  [0b00, 0, 0b00, 'xxx. xx..'],
  [0b00, 0, 0b01, '.xxx .xx.'],
  [0b00, 0, 0b10, 'x... x...'],
  [0b00, 0, 0b11, 'xxxx xxx.'],
  [0b00, 1, 0b01, '.xxx .xxx'],
  [0b00, 1, 0b11, 'xxxx xxxx'],
  [0b01, 0, 0b00, '.... xx..'],
  [0b01, 0, 0b01, '.... .xx.'],
  [0b01, 0, 0b10, '.... x...'],
  [0b01, 0, 0b11, '.... xxx.'],
  [0b01, 1, 0b01, '.... .xxx'],
  [0b01, 1, 0b11, '.... xxxx'],
  [0b10, 0, 0b00, 'xxx. ....'],
  [0b10, 0, 0b01, '.xxx ....'],
  [0b10, 0, 0b10, 'x... ....'],
  [0b10, 0, 0b11, 'xxxx ....'],
  [0b11, 1, 0b00, '.... ...x'],
] as const;

export interface ConditionRow extends Required<Conditions> {
  readonly matches: string;
}

export const BREAKPOINT_CONDITIONS: readonly ConditionRow[] = PERMITTED.map(([ssc, hmc, pmc, matches]) => {
  return { ssc, hmc, pmc, matches: matches.replace(' ', '') };
});

/** PAC has no counterpart of "User, System or Supervisor mode" (DDI 0438 10.4.8). */
export const WATCHPOINT_CONDITIONS = BREAKPOINT_CONDITIONS.filter(({ pmc, hmc }) => pmc !== 0 || hmc === 1);

/** Runs the loaded program in every place under every row, and expects a halt at its start where the row matches. */
export async function expectConditions(
  { programs, scratch }: Target,
  rows: readonly ConditionRow[],
  halt: Moe,
  arm: (conditions: Conditions) => Promise<void>,
): Promise<void> {
  for (const row of rows) {
    await arm(row);
    for (const [index, place] of PLACES.entries()) {
      const what = `SSC ${row.ssc}, HMC ${row.hmc}, PMC ${row.pmc} in ${place.name}`;
      const expected = row.matches[index] === 'x' ? programs.halts(halt, 0) : programs.end;
      await programs.expectRun(what, expected, { place, registers: [scratch.data] });
    }
  }
}
