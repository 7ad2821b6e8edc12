import { arm, type Check, check, expectWord, trm } from '../check.js';
import * as A from '../instructions.js';
import { BreakOn, Dbg, Moe, WatchOn, WATCHPOINTS } from '../registers.js';
import type { Target } from '../target.js';
import { CONTEXT } from './breakpoints.js';
import { expectConditions, WATCHPOINT_CONDITIONS } from './conditions.js';

const LOAD = A.ldr(1, 0);
const STORE = A.str(1, 0);

/** Runs the loaded program with r0 at `offset` in the data, and expects its first instruction to be caught or not. */
async function expectCatch(
  { programs, scratch }: Target,
  what: string,
  offset: number,
  caught: boolean,
): Promise<void> {
  const outcome = caught ? programs.halts(Moe.Watchpoint, 0) : programs.end;
  await programs.expectRun(`${what} at +${offset}`, outcome, { registers: [scratch.data + offset] });
}

export const WATCHPOINT_CHECKS: readonly Check[] = [
  check(trm('10.2.2'), 'each of the four watches its own word', async (target) => {
    await target.programs.load(LOAD);
    for (const n of WATCHPOINTS) await target.setWatchpoint(n, target.scratch.data + 8 * n);
    for (const n of WATCHPOINTS) {
      await expectCatch(target, `watchpoint ${n}`, 8 * n, true);
      await expectCatch(target, 'the next word', 8 * n + 4, false);
      await target.debug.write(Dbg.WCR + 4 * n, (await target.debug.read(Dbg.WCR + 4 * n)) & ~1);
      await expectCatch(target, 'a disabled watchpoint', 8 * n, false);
    }
  }),

  check(trm('10.5.1'), 'they are synchronous: memory and registers are as before', async (target) => {
    const { core, programs, scratch } = target;
    await core.store(scratch.data, 1);
    await target.setWatchpoint(0, scratch.data);
    for (const access of [A.strNext(1, 0), A.ldrNext(1, 0)]) {
      await programs.load(A.NOP, access, A.NOP);
      await programs.expectRun('the access', programs.halts(Moe.Watchpoint, 4), { registers: [scratch.data, 2] });
      expectWord('the base register', await core.get(0), scratch.data);
      expectWord('the data register', await core.get(1), 2);
      expectWord('the watched word', await core.load(scratch.data), 1);
    }
    await programs.loadThumb(A.Thumb.NOP, A.Thumb.Store);
    await programs.expectRun('Thumb', programs.halts(Moe.Watchpoint, 2), { registers: [scratch.data] });
  }),

  check(trm('10.4.8'), 'LSC selects loads, stores or both', async (target) => {
    for (const [name, instruction, bit] of [
      ['a load', LOAD, WatchOn.Loads],
      ['a Load-Exclusive', A.ldrex(1, 0), WatchOn.Loads],
      ['a store', STORE, WatchOn.Stores],
    ] as const) {
      await target.programs.load(instruction);
      for (const lsc of [WatchOn.Loads, WatchOn.Stores, WatchOn.Both]) {
        await target.setWatchpoint(0, target.scratch.data, { lsc });
        await expectCatch(target, `${name} with LSC ${lsc}`, 0, (lsc & bit) !== 0);
      }
    }
  }),

  check(trm('10.4.8'), 'byte address select covers eight bytes', async (target) => {
    await target.programs.load(A.ldrb(1, 0));
    for (const bas of [0b00000010, 0b00011000, 0b11000000]) {
      await target.setWatchpoint(0, target.scratch.data, { bas });
      for (let byte = 0; byte <= 8; byte++) await expectCatch(target, `BAS ${bas}`, byte, ((bas >> byte) & 1) === 1);
    }
    await target.setWatchpoint(0, target.scratch.data + 4, { bas: 0b0001 });
    await expectCatch(target, 'the upper word', 4, true);
    await expectCatch(target, 'the upper word', 0, false);
  }),

  check(trm('10.4.8'), 'a wider access is caught by any of its bytes', async (target) => {
    await target.setWatchpoint(0, target.scratch.data + 8, { bas: 0b10000000 });
    const cases = [
      ['LDRH', A.ldrh(1, 0), 14, 12],
      ['LDR', LOAD, 12, 8],
      ['LDRD', A.ldrd(2, 0), 8, 0],
      ['LDM', A.ldm(0, 0b11110), 0, 16],
    ] as const;
    for (const [name, instruction, hit, miss] of cases) {
      await target.programs.load(instruction);
      await expectCatch(target, name, hit, true);
      await expectCatch(target, name, miss, false);
    }
  }),

  check(trm('10.4.8'), 'the address mask watches an aligned range', async (target) => {
    await target.programs.load(A.strb(1, 0));
    for (const mask of [3, 6, 9]) {
      const size = 1 << mask;
      await target.setWatchpoint(0, target.scratch.data + size, { mask, bas: 0xff });
      for (const offset of [size - 1, size, 2 * size - 1, 2 * size]) {
        await expectCatch(target, `mask ${mask}`, offset, offset >= size && offset < 2 * size);
      }
    }
  }),

  check(trm('10.4.8'), 'SSC, HMC and PAC select states and privilege', async (target) => {
    await target.programs.load(LOAD);
    await expectConditions(target, WATCHPOINT_CONDITIONS, Moe.Watchpoint, (conditions) =>
      target.setWatchpoint(1, target.scratch.data, conditions),
    );
  }),

  check(trm('10.4.8'), 'PAC goes by the privilege of the access, as LDRT shows', async (target) => {
    await target.programs.load(A.ldrt(1, 0));
    for (const pmc of [0b01, 0b10]) {
      await target.setWatchpoint(0, target.scratch.data, { hmc: 0, pmc });
      await expectCatch(target, `LDRT with PAC ${pmc}`, 0, pmc === 0b10);
    }
  }),

  check(trm('10.2.2'), 'one can be linked to a context', async (target) => {
    await target.programs.load(LOAD);
    await target.configure(A.CONTEXTIDR, CONTEXT);
    for (const link of [4, 5]) {
      await target.setWatchpoint(3, target.scratch.data, { link });
      for (const context of [CONTEXT + 1, CONTEXT]) {
        await target.setBreakpoint(link, context, { type: BreakOn.Context | BreakOn.Linked });
        await expectCatch(target, `linked to breakpoint ${link}`, 0, context === CONTEXT);
      }
    }
  }),

  check(trm('10.5.1'), 'memory hints and cache cleaning are not caught', async (target) => {
    await target.programs.load(A.pld(0), A.pli(0), A.mcr(A.DCCMVAC, 0));
    await target.setWatchpoint(0, target.scratch.data);
    await expectCatch(target, 'PLD, PLI and DCCMVAC', 0, false);
  }),

  check(trm('10.5.1'), 'a Store-Exclusive is caught even when it fails', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.CLREX, A.strex(2, 1, 0));
    await target.setWatchpoint(0, scratch.data, { lsc: WatchOn.Stores });
    await programs.expectRun('STREX', programs.halts(Moe.Watchpoint, 4), { registers: [scratch.data] });
  }),

  check(arm('C3.4'), 'a fetch, or an access that fails its condition, is not caught', async (target) => {
    await target.programs.load(A.cmpImmediate(0, 0), A.when(A.Condition.EQ, STORE));
    await target.setWatchpoint(0, target.scratch.data);
    await target.setWatchpoint(1, target.scratch.code);
    await expectCatch(target, 'STREQ', 0, false);
  }),
];
