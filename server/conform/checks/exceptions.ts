import { arm, type Check, check, expectBits, expectThat, expectWord, trm } from '../check.js';
import { HYP, Mode, NS_SVC, NS_USER, Psr, SECURE_SVC, SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import type { Launch } from '../programs.js';
import { Dbg, Dscr, Moe, moeOf } from '../registers.js';
import { Vector } from '../scratch.js';
import { PLAIN_HDCR } from '../take-over.js';
import type { Target } from '../target.js';
import { ALIGNMENT_FAULT, FAULT_STATUS, LOAD_ALIGNED } from './debug-state.js';
import { catchBit } from './vector-catch.js';

export const enum Hdcr {
  TDE = 1 << 8,
  TDA = 1 << 9,
  TDOSA = 1 << 10,
  TDRA = 1 << 11,
}

/** HSR.EC, in place. */
export const enum HsrClass {
  Mask = 0xfc000000,
  Cp14 = 0x05 << 26,
  Cp14LoadStore = 0x06 << 26,
  Cp14Pair = 0x0c << 26,
  PrefetchAbortRouted = 0x20 * 2 ** 26,
  PrefetchAbortInHyp = 0x21 * 2 ** 26,
  DataAbortRouted = 0x24 * 2 ** 26,
}

const DEBUG_EVENT = 0b00010;
const LONG_DEBUG_EVENT = 0b100010;
export const LONG_STATUS = 0x3f;
const FSR_LPAE = 1 << 9;
export const TTBCR_EAE = 0x80000000;
/** TDE needs the three traps set beside it. */
const ROUTE_TO_HYP = PLAIN_HDCR | Hdcr.TDE | Hdcr.TDA | Hdcr.TDOSA | Hdcr.TDRA;
/** Monitor debug-mode leaves no use for HMC. */
const BELOW_HYP = { hmc: 0 };

/** Something that raises a debug event at the program's second instruction. */
interface Source {
  readonly name: string;
  readonly moe: Moe;
  readonly arm: (target: Target) => Promise<void>;
}

const BREAKPOINT: Source = {
  name: 'a breakpoint',
  moe: Moe.Breakpoint,
  async arm(target) {
    await target.programs.load(A.NOP, A.NOP);
    await target.setBreakpoint(0, target.scratch.code + 4, BELOW_HYP);
  },
};

const BKPT: Source = { name: 'BKPT', moe: Moe.Bkpt, arm: ({ programs }) => programs.load(A.NOP, A.BKPT) };

const WATCHPOINT: Source = {
  name: 'a watchpoint',
  moe: Moe.Watchpoint,
  async arm(target) {
    await target.programs.load(A.NOP, A.str(1, 0));
    await target.setWatchpoint(0, target.scratch.data, BELOW_HYP);
  },
};

/** Expects the abort that a debug event becomes below Hyp mode, and returns its fault status register. */
async function expectAbort(target: Target, moe: Moe, address: number, launch: Launch): Promise<number> {
  const { core, programs, scratch } = target;
  const { place = SECURE_SVC } = launch;
  const data = moe === Moe.Watchpoint;
  const outcome = programs.takes(place.ns ? 'non-secure' : 'secure', data ? Vector.DataAbort : Vector.PrefetchAbort);
  const { cpsr, dscr } = await programs.expectRun(place.name, outcome, { registers: [scratch.data], ...launch });
  expectBits('the CPSR', cpsr, Psr.M, Mode.Abort);
  expectWord('MOE', moeOf(dscr), moe);
  expectWord('LR_abt', await core.get(A.LR), address + (data ? 8 : 4));
  expectBits('SPSR_abt', await core.result(A.mrsSpsr), Psr.M, place.mode);
  return core.readCoprocessor(data ? A.DFSR : A.IFSR);
}

function sourceChecks({ name, moe, arm: armSource }: Source): Check[] {
  return [
    check(arm('C4.1'), `in Monitor debug-mode ${name} is an abort, with its MOE, status and LR`, async (target) => {
      await target.core.control(Dscr.MDBGen);
      await armSource(target);
      for (const place of [SECURE_SVC, SECURE_USER, NS_SVC]) {
        const status = await expectAbort(target, moe, target.scratch.code + 4, { place });
        expectBits(`the fault status in ${place.name}`, status, FAULT_STATUS, DEBUG_EVENT);
      }
      await target.configure(A.TTBCR, TTBCR_EAE);
      const status = await expectAbort(target, moe, target.scratch.code + 4, {});
      expectBits('the long-descriptor fault status', status, FSR_LPAE | LONG_STATUS, FSR_LPAE | LONG_DEBUG_EVENT);
    }),

    check(arm('C4.1'), `HDCR.TDE routes ${name} from Non-secure state to Hyp mode`, async (target) => {
      const { core, programs, scratch } = target;
      await core.control(Dscr.MDBGen);
      await armSource(target);
      await target.configure(A.HDCR, ROUTE_TO_HYP, 'non-secure');
      const launch = { place: NS_USER, registers: [scratch.data] };
      const { dscr } = await programs.expectRun(NS_USER.name, programs.takes('hyp', Vector.HypTrap), launch);
      const kind = moe === Moe.Watchpoint ? HsrClass.DataAbortRouted : HsrClass.PrefetchAbortRouted;
      expectWord('MOE', moeOf(dscr), moe);
      expectBits('HSR', await core.readCoprocessor(A.HSR), HsrClass.Mask | LONG_STATUS, kind | LONG_DEBUG_EVENT);
      expectWord('ELR_hyp', await core.result(A.mrsElrHyp), scratch.code + 4);
      if (moe === Moe.Watchpoint) expectWord('HDFAR', await core.readCoprocessor(A.HDFAR), scratch.data);
      await expectAbort(target, moe, scratch.code + 4, { place: SECURE_SVC });
    }),

    check(arm('C3.1'), `${name} halts with both debug-modes on; with neither, only BKPT aborts`, async (target) => {
      const { core, programs, scratch } = target;
      const launch = { registers: [scratch.data] };
      await armSource(target);
      await core.control(Dscr.HDBGen | Dscr.MDBGen);
      await programs.expectRun('with both', programs.halts(moe, 4), launch);
      await core.control(0);
      if (moe === Moe.Bkpt) await expectAbort(target, moe, scratch.code + 4, launch);
      else await programs.expectRun('with neither', programs.end, launch);
    }),
  ];
}

export const DEBUG_EXCEPTIONS: readonly Check[] = [
  ...[BREAKPOINT, BKPT, WATCHPOINT].flatMap(sourceChecks),

  check(arm('C4.1'), 'in Monitor debug-mode a vector catch is a Prefetch Abort', async (target) => {
    const { core, debug, programs, scratch } = target;
    await core.control(Dscr.MDBGen);
    await programs.load(A.SVC);
    await debug.write(Dbg.VCR, catchBit('secure', Vector.Call));
    const status = await expectAbort(target, Moe.VectorCatch, scratch.vector('secure', Vector.Call), {});
    expectBits('IFSR', status, FAULT_STATUS, DEBUG_EVENT);
  }),

  check(arm('C4.1'), 'the return address from Thumb state is the same', async (target) => {
    const { core, programs, scratch } = target;
    await core.control(Dscr.MDBGen);
    await programs.loadThumb(A.Thumb.NOP, A.Thumb.Store, A.Thumb.BKPT);
    await expectAbort(target, Moe.Bkpt, scratch.code + 4, {});
    await target.setWatchpoint(0, scratch.data, BELOW_HYP);
    await expectAbort(target, Moe.Watchpoint, scratch.code + 2, {});
  }),

  check(trm('10.5.1'), 'DFAR is no lower than the watched address rounded down to 16', async (target) => {
    const { core, programs, scratch } = target;
    await core.control(Dscr.MDBGen);
    await programs.load(A.ldm(0, 0x7fe));
    await target.setWatchpoint(0, scratch.data + 36, BELOW_HYP);
    await expectAbort(target, Moe.Watchpoint, scratch.code, {});
    const offset = (await core.readCoprocessor(A.DFAR)) - scratch.data;
    expectThat(offset >= 32 && offset < 40, `for a watchpoint at +36, DFAR is at +${offset}`);
  }),

  check(arm('C3.1'), 'in Hyp mode, BKPT is the only debug exception', async (target) => {
    const { core, programs, scratch } = target;
    await core.control(Dscr.MDBGen);
    await programs.load(A.str(1, 0), A.BKPT);
    await target.setBreakpoint(0, scratch.code);
    await target.setWatchpoint(0, scratch.data);
    const launch = { place: HYP, registers: [scratch.data] };
    await programs.expectRun(HYP.name, programs.takes('hyp', Vector.PrefetchAbort), launch);
    const syndrome = HsrClass.PrefetchAbortInHyp | LONG_DEBUG_EVENT;
    expectBits('HSR', await core.readCoprocessor(A.HSR), HsrClass.Mask | LONG_STATUS, syndrome);
    expectWord('ELR_hyp', await core.result(A.mrsElrHyp), scratch.code + 4);
  }),

  check(arm('C3.8'), 'a breakpoint comes before whatever its instruction raises', async (target) => {
    const { programs, scratch } = target;
    await target.setBreakpoint(0, scratch.code);
    await target.setWatchpoint(0, scratch.data);
    const instructions = { UDF: A.UDF, SVC: A.SVC, BKPT: A.BKPT, 'a watched store': A.str(1, 0) };
    for (const [name, instruction] of Object.entries(instructions)) {
      await programs.load(instruction);
      await programs.expectRun(name, programs.halts(Moe.Breakpoint, 0), { registers: [scratch.data] });
    }
  }),

  check(arm('B3.12.3'), 'an alignment fault comes before a watchpoint', async (target) => {
    const { core, programs, scratch } = target;
    await programs.load(LOAD_ALIGNED);
    await target.setWatchpoint(0, scratch.data);
    await programs.expectRun('LDM', programs.takes('secure', Vector.DataAbort), { registers: [scratch.data + 1] });
    expectBits('DFSR', await core.readCoprocessor(A.DFSR), FAULT_STATUS, ALIGNMENT_FAULT);
  }),
];
