import { arm, type Check, check, expectThat, expectWord, trm } from '../check.js';
import * as A from '../instructions.js';
import { bcr, Cti, Dbg, Drcr, Dscr, Ecr, LOCK_KEY, Moe, moeOf, Oslsr, Prcr, Prsr, wcr } from '../registers.js';
import { takeOver } from '../take-over.js';
import type { Target } from '../target.js';
import { CLEAR_OS_LOCK, expectCoreDomainRefused, SET_OS_LOCK } from './locks.js';

const CATCH_RESET = 1;
const CLAIM = 0x5a;
const RECEIVED = 0x0dd5eed5;
const SENT = 0x5e17da7a;
/** What an OS saves, in an order in which it may restore them. */
const SAVED = [Dbg.DSCR, Dbg.DTRRX, Dbg.DTRTX, Dbg.BVR, Dbg.BCR, Dbg.WVR, Dbg.WCR, Dbg.VCR, Dbg.CLAIMCLR];

/** Lets a core that is held in reset go, straight into Debug state, so that it never runs the board's firmware. */
async function releaseIntoDebugState({ debug }: Target): Promise<void> {
  await debug.write(Dbg.DRCR, Drcr.HRQ);
  await debug.write(Dbg.PRCR, 0);
  await debug.until('the core to halt out of reset', Dbg.PRSR, Prsr.HALTED | Prsr.R, Prsr.HALTED);
}

/** Turns a running core off, and returns a way to turn it on again, held in reset. */
async function powerDown(target: Target, request = 0): Promise<() => Promise<void>> {
  const { debug } = target;
  const setPower = target.power();
  await debug.write(Dbg.PRCR, Prcr.HCWR | request);
  await debug.read(Dbg.PRSR);
  target.afterwards(async () => {
    await setPower(true);
    await releaseIntoDebugState(target);
  });
  await setPower(false);
  return () => setPower(true);
}

/** Leaves the core waiting, as it must be for a power-down or a reset. */
async function idle(target: Target): Promise<void> {
  target.power();
  await target.programs.load(A.WFI, A.branch(-1));
  await target.programs.start();
  await target.programs.settle();
}

export const POWER: readonly Check[] = [
  check(trm('10.4.13'), 'DBGPRCR holds its requests, and CP14 reaches only CORENPDRQ', async (target) => {
    const { core, debug } = target;
    target.afterwards(() => debug.write(Dbg.PRCR, 0));
    for (const request of [Prcr.CORENPDRQ, Prcr.HCWR, Prcr.COREPURQ, 0]) {
      await debug.write(Dbg.PRCR, request);
      await debug.expect('DBGPRCR', Dbg.PRCR, request);
    }
    await core.writeCoprocessor(A.viewOf(Dbg.PRCR), Prcr.CORENPDRQ | Prcr.COREPURQ | Prcr.HCWR);
    await debug.expect('DBGPRCR after a write in CP14', Dbg.PRCR, Prcr.CORENPDRQ);
  }),

  check(trm('10.2.3'), 'a warm reset keeps the debug registers, and DBGVCR catches it', async (target) => {
    const { core, debug, scratch } = target;
    await target.setBreakpoint(2, scratch.data);
    await target.setWatchpoint(2, scratch.data);
    await debug.write(Dbg.CLAIMSET, CLAIM);
    await debug.write(Dbg.VCR, CATCH_RESET);
    await idle(target);
    await debug.write(Dbg.PRCR, Prcr.CWRR);
    expectWord('MOE', moeOf(await core.awaitHalt()), Moe.VectorCatch);
    const { pc } = await core.position();
    expectThat(pc === 0 || pc === 0xffff0000, `the core is at ${scratch.describe(pc)}, not at the reset vector`);
    await debug.expect('DBGOSLSR', Dbg.OSLSR, Oslsr.Unlocked);
    await debug.expect('DBGBVR2', Dbg.BVR + 8, scratch.data);
    await debug.expect('DBGBCR2', Dbg.BCR + 8, bcr());
    await debug.expect('DBGWCR2', Dbg.WCR + 8, wcr());
    await debug.expect('DBGCLAIMCLR', Dbg.CLAIMCLR, CLAIM);
  }),

  check(trm('10.4.13'), 'HCWR holds the core in reset, as DBGPRSR.R and SR show', async (target) => {
    const { debug, programs } = target;
    const reset = Prsr.R | Prsr.SR;
    await idle(target);
    await debug.read(Dbg.PRSR);
    await debug.expect('DBGPRSR at first', Dbg.PRSR, 0, reset);
    target.afterwards(() => releaseIntoDebugState(target));
    await debug.write(Dbg.PRCR, Prcr.HCWR);
    await debug.write(Dbg.PRCR, Prcr.HCWR | Prcr.CWRR);
    await debug.until('the reset', Dbg.PRSR, reset);
    await programs.settle();
    await debug.expect('DBGPRSR while held', Dbg.PRSR, reset, reset);
    await debug.write(Dbg.DRCR, Drcr.HRQ);
    await debug.write(Dbg.PRCR, 0);
    await target.core.awaitHalt();
    await debug.expect('DBGPRSR once released', Dbg.PRSR, Prsr.SR, reset);
    await debug.expect('DBGPRSR, read again,', Dbg.PRSR, 0, reset);
  }),

  check(trm('10.6.2'), "without power, DBGPRSR says so and the core's registers give errors", async (target) => {
    const { debug } = target;
    const power = Prsr.PU | Prsr.SPD;
    await idle(target);
    const powerUp = await powerDown(target);
    await debug.expect('DBGPRSR without power', Dbg.PRSR, 0, Prsr.PU);
    await expectCoreDomainRefused(target);
    await powerUp();
    await debug.expect('DBGPRSR with power again', Dbg.PRSR, power, power);
    await debug.expect('DBGPRSR, read again,', Dbg.PRSR, Prsr.PU, power);
  }),

  check(
    trm('10.2.3'),
    "power-on resets the core's debug logic and sets the OS Lock, but spares the rest",
    async (target) => {
      const { core, debug } = target;
      await debug.write(Dbg.CLAIMSET, CLAIM);
      await core.cti.write(Cti.GATE, 0b0101);
      await core.control(Dscr.HDBGen | Dscr.UDCCdis);
      await idle(target);
      await debug.write(Dbg.ECR, Ecr.OUCE);
      const powerUp = await powerDown(target);
      await powerUp();
      await releaseIntoDebugState(target);
      await debug.expect('DBGOSLSR', Dbg.OSLSR, Oslsr.Locked);
      await debug.expect('DBGECR', Dbg.ECR, Ecr.OUCE);
      await core.cti.expect('CTIGATE', Cti.GATE, 0b0101);
      await debug.write(Dbg.ECR, 0);
      await debug.write(Dbg.OSLAR, 0);
      await debug.expect('DBGCLAIMCLR', Dbg.CLAIMCLR, 0);
      await debug.expect('DBGDSCR', Dbg.DSCR, 0, Dscr.HDBGen | Dscr.UDCCdis);
    },
  ),

  ...Object.entries({ CORENPDRQ: Prcr.CORENPDRQ, COREPURQ: Prcr.COREPURQ }).map(([name, request]) =>
    check(trm('10.4.13'), `with ${name}, the debug registers outlast a power-down`, async (target) => {
      const { debug } = target;
      await debug.write(Dbg.CLAIMSET, CLAIM);
      await idle(target);
      const powerUp = await powerDown(target, request);
      await debug.expect('DBGPRSR', Dbg.PRSR, Prsr.PU, Prsr.PU | Prsr.SPD);
      await debug.expect('DBGCLAIMCLR while down', Dbg.CLAIMCLR, CLAIM);
      await powerUp();
      await debug.expect('DBGCLAIMCLR afterwards', Dbg.CLAIMCLR, CLAIM);
    }),
  ),

  check(arm('C7.3'), 'software saves and restores the debug state across a power-down', async (target) => {
    const { core, debug, programs, scratch } = target;
    const registers = [LOCK_KEY, 0, scratch.data, SENT];
    const save = SAVED.flatMap((offset) => [A.mrc(A.viewOf(offset), 4), A.strNext(4, 2)]);
    const restore = SAVED.flatMap((offset) => [
      A.ldrNext(4, 2),
      A.mcr(A.viewOf(offset === Dbg.CLAIMCLR ? Dbg.CLAIMSET : offset), 4),
    ]);
    const restoring = [...SET_OS_LOCK, ...restore, A.ISB, ...CLEAR_OS_LOCK, A.NOP];
    const last = 4 * (restoring.length - 1);
    target.power();
    await programs.load(...A.AWAIT_DEBUGGER, A.mcr(A.DTR_INT, 3), A.ISB, ...SET_OS_LOCK, ...save, A.DSB);
    await target.setBreakpoint(0, scratch.code + last);
    await debug.write(Dbg.CLAIMSET, CLAIM);
    await programs.start({ registers });
    await debug.write(Dbg.DTRRX, RECEIVED);
    await debug.until('the OS Lock', Dbg.PRSR, Prsr.OSLK);
    await programs.settle();
    const powerUp = await powerDown(target);
    await powerUp();
    await releaseIntoDebugState(target);
    await takeOver(core, scratch);
    await core.control(0);
    await programs.load(...restoring);
    await programs.start({ registers });
    await debug.until('the restored breakpoint', Dbg.PRSR, Prsr.HALTED);
    await programs.expectFinish('the restored breakpoint', programs.halts(Moe.Breakpoint, last));
    expectWord('the word in DBGDTRRX', core.leftInDcc.rx ?? 0, RECEIVED);
    expectWord('the word in DBGDTRTX', core.leftInDcc.tx ?? 0, SENT);
    await debug.expect('DBGCLAIMCLR', Dbg.CLAIMCLR, CLAIM);
  }),
];
