import type { DebugSignal } from '../../api/debug-port.js';
import { arm, type Check, check, expectWord, trm } from '../check.js';
import { NS_SVC, SECURE_SVC, SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import type { Launch, Outcome } from '../programs.js';
import { ALL_ONES, Cti, Dbg, Drcr, Dscr, Moe, TriggerIn, TriggerOut } from '../registers.js';
import { Vector } from '../scratch.js';
import type { Target } from '../target.js';
import { EXTENDED_ACCESSES } from './coprocessor-access.js';
import { enableCti } from './cross-trigger.js';
import { unlockMappedView } from './register-table.js';

const SIGNALS = ['DBGEN', 'NIDEN', 'SPIDEN', 'SPNIDEN'] as const;
const SDER_SUIDEN = 1;
/** Where a program's own instructions begin, after it has waited for the signals to change. */
const BODY = 4 * A.AWAIT_DEBUGGER.length;

/** Does something with signals low. They change only while the core runs, as the architecture asks. */
async function whileLow(target: Target, low: readonly DebugSignal[], action: () => Promise<void>): Promise<void> {
  const drive = target.signals();
  for (const signal of low) await drive(signal, false);
  await action();
  for (const signal of low) await drive(signal, true);
}

/** Lets a program that waits for the debugger go on, with signals low. */
function proceedWithLow(target: Target, low: readonly DebugSignal[]): Promise<void> {
  return whileLow(target, low, async () => {
    await target.debug.write(Dbg.DTRRX, 0);
    await target.programs.settle();
  });
}

/** Runs `body` with signals low, and expects where it has got to. */
async function expectWithLow(
  target: Target,
  low: readonly DebugSignal[],
  body: readonly number[],
  outcome: () => Outcome,
  launch: Launch = {},
): Promise<void> {
  const { programs } = target;
  await programs.load(...A.AWAIT_DEBUGGER, ...body);
  await programs.start(launch);
  await proceedWithLow(target, low);
  await programs.expectFinish(`${(launch.place ?? SECURE_SVC).name} without ${low.join(' and ')}`, outcome());
}

/** A check that is skipped at once if the port has no signals. */
function signalCheck(section: string, rule: string, run: Check['run']): Check {
  return check(section, rule, (target) => {
    target.signals();
    return run(target);
  });
}

export const AUTHENTICATION: readonly Check[] = [
  signalCheck(trm('10.6.3'), 'DBGAUTHSTATUS and DBGDSCR follow the four signals', async (target) => {
    const { debug, programs } = target;
    await target.core.control(Dscr.HDBGen | Dscr.MDBGen);
    await programs.load();
    await programs.start({ place: NS_SVC });
    for (let levels = 0; levels < 16; levels++) {
      const [dbgen, niden, spiden, spniden] = SIGNALS.map((_, n) => (levels >> n) & 1);
      const [secureInvasive, secureNonInvasive] = [dbgen & spiden, (dbgen | niden) & (spiden | spniden)];
      const status = 0xaa | dbgen | ((dbgen | niden) << 2) | (secureInvasive << 4) | (secureNonInvasive << 6);
      const modes = Dscr.HDBGen | Dscr.MDBGen;
      const dscr = (dbgen ? modes : 0) | (secureInvasive ? 0 : Dscr.SPIDdis) | (secureNonInvasive ? 0 : Dscr.SPNIDdis);
      const low = SIGNALS.filter((_, n) => !((levels >> n) & 1));
      await whileLow(target, low, async () => {
        await debug.expect(`DBGAUTHSTATUS without [${low}]`, Dbg.AUTHSTATUS, status);
        await debug.expect(`DBGDSCR without [${low}]`, Dbg.DSCR, dscr, modes | Dscr.SPIDdis | Dscr.SPNIDdis);
      });
    }
  }),

  signalCheck(arm('C2.2'), 'without DBGEN, comparators are ignored and BKPT aborts', async (target) => {
    const { programs, scratch } = target;
    await target.setBreakpoint(0, scratch.code + BODY);
    await target.setWatchpoint(0, scratch.data);
    const outcome = (): Outcome => programs.takes('non-secure', Vector.PrefetchAbort);
    await expectWithLow(target, ['DBGEN'], [A.str(0, 0), A.BKPT], outcome, {
      place: NS_SVC,
      registers: [scratch.data],
    });
  }),

  signalCheck(arm('C2.2'), 'without SPIDEN, only Non-secure state halts', async (target) => {
    const { programs, scratch } = target;
    await target.setBreakpoint(0, scratch.code + BODY);
    for (const place of [SECURE_SVC, SECURE_USER]) {
      await expectWithLow(target, ['SPIDEN'], [A.NOP], () => programs.end, { place });
    }
    await expectWithLow(target, ['SPIDEN'], [A.NOP], () => programs.halts(Moe.Breakpoint, BODY), { place: NS_SVC });
  }),

  signalCheck(
    arm('C2.2'),
    'without SPIDEN, SDER.SUIDEN allows debug exceptions in Secure User mode',
    async (target) => {
      const { core, programs, scratch } = target;
      await core.control(Dscr.MDBGen);
      await target.setBreakpoint(0, scratch.code + BODY, { hmc: 0 });
      await expectWithLow(target, ['SPIDEN'], [A.NOP], () => programs.end, { place: SECURE_USER });
      await target.configure(A.SDER, SDER_SUIDEN);
      const abort = (): Outcome => programs.takes('secure', Vector.PrefetchAbort);
      await expectWithLow(target, ['SPIDEN'], [A.NOP], abort, { place: SECURE_USER });
      await expectWithLow(target, ['SPIDEN'], [A.NOP], () => programs.end, { place: SECURE_SVC });
    },
  ),

  signalCheck(arm('C3.7'), 'a halt request in Secure state waits for SPIDEN', async (target) => {
    const { core, debug, programs } = target;
    await programs.load();
    await programs.start();
    await whileLow(target, ['SPIDEN'], async () => {
      await debug.write(Dbg.DRCR, Drcr.HRQ);
      await programs.settle();
      await debug.expect('DBGDSCR', Dbg.DSCR, 0, Dscr.HALTED);
    });
    await core.awaitHalt();
  }),

  signalCheck(arm('C9.2'), 'PC sampling needs non-invasive debug in the current state', async (target) => {
    const { core, debug, programs } = target;
    await programs.load();
    for (const [place, low, sampled] of [
      [NS_SVC, ['DBGEN'], true],
      [NS_SVC, ['DBGEN', 'NIDEN'], false],
      [NS_SVC, ['SPIDEN', 'SPNIDEN'], true],
      [SECURE_SVC, ['SPIDEN'], true],
      [SECURE_SVC, ['SPIDEN', 'SPNIDEN'], false],
    ] as const) {
      await programs.start({ place });
      await whileLow(target, low, async () => {
        await programs.settle();
        const what = `DBGPCSR in ${place.name} without ${low.join(' and ')}`;
        await debug.expect(what, Dbg.PCSR, sampled ? programs.end.pc + 8 : ALL_ONES);
      });
      await core.halt();
    }
  }),

  signalCheck(trm('13.3'), "NIDEN masks the CTI's inputs, and DBGEN three of its outputs", async (target) => {
    const { core, programs } = target;
    const { cti } = core;
    await enableCti(target);
    await programs.load();
    await programs.start({ place: NS_SVC });
    await cti.write(Cti.INEN + 4 * TriggerIn.COMMTX, 0b0010);
    await cti.expect('CTICHOUTSTATUS', Cti.CHOUTSTATUS, 0b0010);
    await whileLow(target, ['DBGEN', 'NIDEN'], () => cti.expect('CTICHOUTSTATUS without NIDEN', Cti.CHOUTSTATUS, 0));
    await whileLow(target, ['DBGEN'], async () => {
      const outputs = [TriggerOut.EDBGRQ, TriggerOut.CTIEXTTRIG, TriggerOut.CTIIRQ, TriggerOut.DBGRESTART];
      for (const trigger of outputs) await cti.write(Cti.OUTEN + 4 * trigger, 1);
      await cti.write(Cti.APPSET, 1);
      await cti.expect('CTITRIGOUTSTATUS without DBGEN', Cti.TRIGOUTSTATUS, 1 << TriggerOut.CTIEXTTRIG);
      await cti.write(Cti.APPCLEAR, 1);
      await cti.write(Cti.INTACK, ALL_ONES);
    });
  }),

  signalCheck(arm('C6.3'), 'without DBGSWENABLE, software has only the baseline CP14 registers', async (target) => {
    const { debug, programs } = target;
    const undefinedInstruction = (): Outcome => programs.takes('secure', Vector.Undefined);
    for (const instruction of Object.values(EXTENDED_ACCESSES)) {
      await expectWithLow(target, ['DBGSWENABLE'], [instruction], undefinedInstruction, { registers: [0, 0] });
    }
    await expectWithLow(target, ['DBGSWENABLE'], [A.mrc(A.viewOf(Dbg.DIDR), 0)], () => programs.end);
    await whileLow(target, ['DBGSWENABLE'], async () => {
      await debug.write(Dbg.BVR, 0x40);
      expectWord("the debugger's DBGBVR0", await debug.read(Dbg.BVR), 0x40);
    });
  }),

  signalCheck(arm('C6.3'), 'without DBGSWENABLE, software cannot write the memory-mapped view', async (target) => {
    const { debug, programs } = target;
    const base = await unlockMappedView(target);
    await debug.write(Dbg.BVR, 0x50);
    await programs.load(...A.AWAIT_DEBUGGER, A.str(1, 0), A.DSB);
    await programs.start({ registers: [base + Dbg.BVR, 0x60] });
    await proceedWithLow(target, ['DBGSWENABLE']);
    // Whether the store aborts is up to the system.
    await programs.finish();
    await debug.expect('DBGBVR0', Dbg.BVR, 0x50);
  }),
];
