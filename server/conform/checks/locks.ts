import { arm, type Check, check, expectBits, expectThat, expectWord, trm } from '../check.js';
import * as A from '../instructions.js';
import { Cti, Dbg, Drcr, Dscr, Ecr, LOCK_KEY, Moe, moeOf, Oslsr, Prcr, Prsr, TriggerIn } from '../registers.js';
import type { Target } from '../target.js';
import { unlockMappedView } from './register-table.js';

const CORE_DOMAIN = {
  DBGWFAR: Dbg.WFAR,
  DBGVCR: Dbg.VCR,
  DBGDTRRX: Dbg.DTRRX,
  DBGDSCR: Dbg.DSCR,
  DBGDTRTX: Dbg.DTRTX,
  DBGBVR0: Dbg.BVR,
  DBGBCR5: Dbg.BCR + 20,
  DBGWVR0: Dbg.WVR,
  DBGWCR3: Dbg.WCR + 12,
  DBGBXVR4: Dbg.BXVR + 16,
  DBGCLAIMCLR: Dbg.CLAIMCLR,
};

const DEBUG_DOMAIN = {
  DBGDIDR: Dbg.DIDR,
  DBGECR: Dbg.ECR,
  DBGEACR: Dbg.EACR,
  DBGPRCR: Dbg.PRCR,
  DBGLSR: Dbg.LSR,
  DBGAUTHSTATUS: Dbg.AUTHSTATUS,
  DBGDEVID0: Dbg.DEVID,
  DBGCID0: Dbg.CID0,
};

const enum Lsr {
  Implemented = 0b01,
  Locked = 0b10,
}

const EACR_POWER_DOWN_OVERRIDE = 1 << 1;
/** These take the key from r0 and zero from r1. */
export const SET_OS_LOCK = [A.mcr(A.viewOf(Dbg.OSLAR), 0), A.ISB];
export const CLEAR_OS_LOCK = [A.mcr(A.viewOf(Dbg.OSLAR), 1), A.ISB];
const KEYS = [LOCK_KEY, 0];

/** The registers of the core's power domain give error responses, and those of the debug domain do not. */
export async function expectCoreDomainRefused({ debug }: Target): Promise<void> {
  for (const [name, offset] of Object.entries(CORE_DOMAIN)) {
    expectThat(await debug.refuses(offset), `a read of ${name} gets no error response`);
  }
  expectThat(await debug.refuses(Dbg.BVR, 0), 'a write to DBGBVR0 gets no error response');
  for (const [name, offset] of Object.entries(DEBUG_DOMAIN)) {
    expectThat(!(await debug.refuses(offset)), `a read of ${name} gets an error response`);
  }
}

/**
 * Starts a program that holds DBGOSDLR set, and returns a way to have it let go. The debugger cannot reach the core
 * meanwhile, so the program watches an unused register of the CTI.
 */
async function holdDoubleLock(target: Target): Promise<() => Promise<void>> {
  const { core, programs } = target;
  const mailbox = Cti.INEN + 4 * TriggerIn.Unused;
  const address = (await target.mappedAddress()) - core.debug.base + core.cti.base + mailbox;
  const wait = [A.ldr(3, 2), A.cmpImmediate(3, 0), A.when(A.Condition.EQ, A.branch(-2))];
  const release = (): Promise<void> => core.cti.write(mailbox, 1);
  target.distrust();
  target.afterwards(async () => {
    await release();
    await core.debug.until('the OS Double Lock to clear', Dbg.PRSR, Prsr.DLK, 0);
  });
  await programs.load(...A.AWAIT_DEBUGGER, A.mcr(A.OSDLR, 0), A.ISB, ...wait, A.mcr(A.OSDLR, 1), A.ISB);
  await programs.start({ registers: [1, 0, address] });
  // Not before now, since a restart ends with a read of DBGDSCR.
  await core.debug.write(Dbg.DTRRX, 0);
  return release;
}

export const LOCKS: readonly Check[] = [
  check(
    trm('10.4.11'),
    'only the key in DBGOSLAR sets the OS Lock; DBGOSLSR and DBGPRSR show it',
    async ({ debug }) => {
      for (const value of [LOCK_KEY, LOCK_KEY ^ 1, LOCK_KEY, 0]) {
        const locked = value === LOCK_KEY;
        await debug.write(Dbg.OSLAR, value);
        await debug.expect('DBGOSLSR', Dbg.OSLSR, locked ? Oslsr.Locked : Oslsr.Unlocked);
        await debug.expect('DBGPRSR', Dbg.PRSR, locked ? Prsr.OSLK : 0, Prsr.OSLK);
      }
    },
  ),

  check(arm('C6.7'), "the OS Lock keeps the debugger from the core's registers", async (target) => {
    const { debug } = target;
    await debug.write(Dbg.BVR, 0x1230);
    await debug.write(Dbg.OSLAR, LOCK_KEY);
    await expectCoreDomainRefused(target);
    expectThat(await debug.refuses(Dbg.ITR, A.NOP), 'a write to DBGITR gets no error response');
    await debug.write(Dbg.OSLAR, 0);
    await debug.expect('DBGBVR0 after the refused write', Dbg.BVR, 0x1230);
  }),

  check(arm('C6.7'), 'the OS Lock leaves them to software, in CP14 and in memory', async (target) => {
    const { core, debug, programs } = target;
    const base = await unlockMappedView(target);
    const accesses = [A.mrc(A.viewOf(Dbg.OSLSR), 4), A.str(3, 2), A.DSB, A.ISB, A.mrc(A.viewOf(Dbg.BVR), 5)];
    await programs.load(...SET_OS_LOCK, ...accesses, ...CLEAR_OS_LOCK);
    await programs.start({ registers: [...KEYS, base + Dbg.BVR, 0x4560] });
    await programs.settle();
    await debug.expect('DBGOSLSR afterwards', Dbg.OSLSR, Oslsr.Unlocked);
    await programs.expectFinish('the program', programs.end);
    expectWord('DBGOSLSR in CP14', await core.get(4), Oslsr.Locked);
    expectWord('DBGBVR0', await core.get(5), 0x4560);
  }),

  check(trm('10.5.3'), 'the OS Lock suppresses breakpoints and watchpoints', async (target) => {
    const { debug, programs, scratch } = target;
    await programs.load(...SET_OS_LOCK, A.str(0, 2), ...CLEAR_OS_LOCK, A.NOP);
    await target.setWatchpoint(0, scratch.data);
    await target.setBreakpoint(0, scratch.code + 8);
    await target.setBreakpoint(1, scratch.code + 20);
    await programs.start({ registers: [...KEYS, scratch.data] });
    await programs.settle();
    await debug.expect('DBGOSLSR', Dbg.OSLSR, Oslsr.Unlocked);
    await programs.expectFinish('the program', programs.halts(Moe.Breakpoint, 20));
  }),

  check(arm('C3.6'), 'DBGECR makes the clearing of the OS Lock halt the core', async (target) => {
    const { core, debug, programs } = target;
    target.afterwards(() => debug.write(Dbg.ECR, 0));
    await debug.write(Dbg.ECR, Ecr.OUCE);
    await programs.load(...CLEAR_OS_LOCK);
    await programs.expectRun('clearing a lock that is clear', programs.end, { registers: KEYS });
    await programs.load(...SET_OS_LOCK, A.increment(2), ...CLEAR_OS_LOCK, A.increment(2));
    await programs.start({ registers: [...KEYS, 0] });
    await debug.until('the halt', Dbg.PRSR, Prsr.HALTED);
    expectWord('MOE', moeOf(await core.awaitHalt()), Moe.OsUnlockCatch);
    expectWord('the count of instructions', await core.get(2), 1);
  }),

  check(arm('C6.7'), "DBGOSDLR keeps the debugger from the core's registers", async (target) => {
    await holdDoubleLock(target);
    await target.debug.until('DBGPRSR.DLK', Dbg.PRSR, Prsr.DLK);
    await expectCoreDomainRefused(target);
  }),

  check(arm('C3.7'), 'a halt request waits for the OS Double Lock to clear', async (target) => {
    const { core, debug, programs } = target;
    const release = await holdDoubleLock(target);
    await debug.until('DBGPRSR.DLK', Dbg.PRSR, Prsr.DLK);
    await debug.write(Dbg.DRCR, Drcr.HRQ);
    await programs.settle();
    await debug.expect('DBGPRSR after the request', Dbg.PRSR, Prsr.DLK, Prsr.DLK);
    await release();
    await debug.until('the OS Double Lock to clear', Dbg.PRSR, Prsr.DLK, 0);
    await core.awaitHalt();
  }),

  check(trm('10.4.4'), 'DBGEACR overrides the OS Double Lock', async (target) => {
    const { debug } = target;
    await debug.write(Dbg.BVR, 0x7890);
    await holdDoubleLock(target);
    await debug.until('DBGPRSR.DLK', Dbg.PRSR, Prsr.DLK);
    await debug.write(Dbg.EACR, EACR_POWER_DOWN_OVERRIDE);
    await debug.expect('DBGBVR0', Dbg.BVR, 0x7890);
  }),

  check(arm('C11.11'), 'DBGOSDLR has no effect in Debug state, or with CORENPDRQ', async (target) => {
    const { core, debug, programs } = target;
    await core.writeCoprocessor(A.OSDLR, 1);
    expectWord('DBGOSDLR', await core.readCoprocessor(A.OSDLR), 1);
    await debug.expect('DBGPRSR in Debug state', Dbg.PRSR, 0, Prsr.DLK);
    await core.writeCoprocessor(A.OSDLR, 0);
    await debug.write(Dbg.PRCR, Prcr.CORENPDRQ);
    await holdDoubleLock(target);
    await programs.settle();
    await debug.expect('DBGPRSR with CORENPDRQ', Dbg.PRSR, 0, Prsr.DLK);
    await debug.read(Dbg.DSCR);
  }),

  check(arm('C6.3'), 'DBGLAR locks the memory-mapped view against writes, and DBGLSR shows it', async (target) => {
    const { core, debug } = target;
    const base = await target.mappedAddress();
    for (const key of [LOCK_KEY, LOCK_KEY + 1]) {
      const locked = key !== LOCK_KEY;
      await debug.write(Dbg.BVR, 0x10);
      await core.store(base + Dbg.LAR, key);
      expectWord('DBGLSR', await core.load(base + Dbg.LSR), Lsr.Implemented | (locked ? Lsr.Locked : 0));
      await core.store(base + Dbg.BVR, 0x20);
      expectWord('DBGBVR0', await core.load(base + Dbg.BVR), locked ? 0x10 : 0x20);
    }
    await core.writeCoprocessor(A.viewOf(Dbg.BVR), 0x30);
    await debug.expect('DBGBVR0 after a write in CP14', Dbg.BVR, 0x30);
  }),

  check(arm('C6.3'), 'the debugger neither sees nor moves the software lock', async (target) => {
    const { core, debug } = target;
    const base = await target.mappedAddress();
    await core.store(base + Dbg.LAR, 0);
    await debug.expect('DBGLSR', Dbg.LSR, 0);
    await debug.write(Dbg.LAR, LOCK_KEY);
    expectBits('DBGLSR in memory', await core.load(base + Dbg.LSR), Lsr.Locked, Lsr.Locked);
  }),

  check(arm('C6.3'), 'under the software lock, reads have no side effect', async (target) => {
    const { core, programs } = target;
    const base = await target.mappedAddress();
    await core.store(base + Dbg.LAR, 0);
    await programs.load(A.mcr(A.DTR_INT, 0), A.ISB, A.ldr(3, 1), A.ldr(3, 2), A.DSB, A.ISB, A.mrc(A.DSCR_INT, 3));
    await programs.expectRun('the program', programs.end, { registers: [9, base + Dbg.DSCR, base + Dbg.DTRTX] });
    expectBits('DBGDSCRint after a read of DBGDTRTXext', await core.get(3), Dscr.TXfull, Dscr.TXfull);
  }),

  check(arm('C6.5'), 'software halts its core through the memory-mapped DBGDRCR', async (target) => {
    const { core, programs } = target;
    const base = await unlockMappedView(target);
    await programs.load(A.str(1, 0));
    await programs.start({ registers: [base + Dbg.DRCR, Drcr.HRQ] });
    expectWord('MOE', moeOf(await core.awaitHalt()), Moe.HaltRequest);
  }),
];
