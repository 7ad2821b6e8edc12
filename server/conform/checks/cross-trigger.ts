import { type Check, check, expectBits, expectWord, passiveCheck, Skip, trm } from '../check.js';
import type { CoreDriver } from '../core-driver.js';
import * as A from '../instructions.js';
import { ALL_CHANNELS, Cti, Dbg, Dscr, Moe, moeOf, TriggerIn, TriggerOut } from '../registers.js';
import { resetCti, takeOver } from '../take-over.js';
import type { Target } from '../target.js';

const CHANNELS = [0, 1, 2, 3];
const TRIGGERS = [0, 1, 2, 3, 4, 5, 6, 7];

const PMCR = A.cp15(0, 9, 12, 0);
const PMOVSR = A.cp15(0, 9, 12, 3);
const PMINTENSET = A.cp15(0, 9, 14, 1);
const PMINTENCLR = A.cp15(0, 9, 14, 2);
const PMOVSSET = A.cp15(0, 9, 14, 3);

/** DDI 0438 12.6. */
const enum Ptm {
  ETMCR = 0x000,
  ETMOSLAR = 0x300,
  ITMISCOUT = 0xedc,
  ITMISCIN = 0xee0,
  ITTRIGGER = 0xee8,
  ETMITCTRL = 0xf00,
}

const ETMCR_PROGRAMMING = 1 << 10;
const ITMISCOUT_EXTOUT0 = 1 << 8;

/** For this check only. */
export async function enableCti(target: Target, core: CoreDriver = target.core): Promise<void> {
  target.afterwards(() => resetCti(core));
  await core.cti.write(Cti.CONTROL, 1);
}

/** A second core, halted and with its CTI on. */
async function partnerOf(target: Target): Promise<CoreDriver> {
  const [partner] = await target.otherCores();
  if (!partner) throw new Skip('needs a second core with power');
  await takeOver(partner, target.scratch);
  target.afterwards(async () => void (await partner.halt()));
  await enableCti(target, partner);
  return partner;
}

export const CROSS_TRIGGER: readonly Check[] = [
  passiveCheck(trm('13.1'), 'the CTI is a CoreSight CTI with 8 triggers and 4 channels', async ({ core: { cti } }) => {
    expectBits("the CTI's peripheral ID", await cti.readId(Dbg.PID0), 0xfffff, 0xbb906);
    await cti.expect('CTIDEVID', Dbg.DEVID, 0x40800, 0xfff00);
  }),

  check(trm('13.1'), 'each trigger has a map of four channels', async (target) => {
    const { cti } = target.core;
    target.afterwards(() => resetCti(target.core));
    const maps = TRIGGERS.flatMap((n) => [
      [Cti.INEN + 4 * n, n + 1],
      [Cti.OUTEN + 4 * n, 15 - n],
    ]);
    for (const [offset, channels] of maps) await cti.write(offset, 0xf0 | channels);
    for (const [offset, channels] of maps) await cti.expect(`the map at ${offset}`, offset, channels);
  }),

  check(trm('13.2'), 'output 0, EDBGRQ, halts the core from any channel, once the CTI is on', async (target) => {
    const { core, programs } = target;
    await enableCti(target);
    await programs.load();
    for (const channel of CHANNELS) {
      await core.cti.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 1 << channel);
      await programs.start();
      await core.cti.write(Cti.APPPULSE, ALL_CHANNELS & ~(1 << channel));
      await programs.expectFinish('the other channels', programs.end);
      await programs.start();
      await core.cti.write(Cti.APPPULSE, 1 << channel);
      await programs.expectFinish(`channel ${channel}`, programs.halts(Moe.ExternalRequest, 0));
      await core.cti.write(Cti.INTACK, 1 << TriggerOut.EDBGRQ);
    }
    await core.cti.write(Cti.CONTROL, 0);
    await programs.start();
    await core.cti.write(Cti.APPPULSE, ALL_CHANNELS);
    await programs.expectFinish('with the CTI off', programs.end);
  }),

  check(trm('13.3'), 'EDBGRQ and CTIIRQ stay high until they are acknowledged', async (target) => {
    const { cti } = target.core;
    await enableCti(target);
    for (const trigger of [TriggerOut.EDBGRQ, TriggerOut.CTIIRQ]) {
      await cti.write(Cti.OUTEN + 4 * trigger, 1);
      await cti.write(Cti.APPPULSE, 1);
      await cti.expect('CTITRIGOUTSTATUS after a pulse', Cti.TRIGOUTSTATUS, 1 << trigger);
      await cti.write(Cti.INTACK, 1 << trigger);
      await cti.expect('CTITRIGOUTSTATUS after CTIINTACK', Cti.TRIGOUTSTATUS, 0);
      await cti.write(Cti.OUTEN + 4 * trigger, 0);
    }
  }),

  check(trm('13.2'), 'output 5, CTIEXTTRIG, follows CTIAPPSET', async (target) => {
    const { cti } = target.core;
    await enableCti(target);
    await cti.write(Cti.OUTEN + 4 * TriggerOut.CTIEXTTRIG, 0b0100);
    await cti.write(Cti.APPSET, 0b0110);
    await cti.expect('CTITRIGOUTSTATUS', Cti.TRIGOUTSTATUS, 1 << TriggerOut.CTIEXTTRIG);
    await cti.write(Cti.APPCLEAR, 0b0100);
    await cti.expect('CTIAPPSET', Cti.APPSET, 0b0010);
  }),

  check(trm('13.2'), 'output 7, DBGRESTART, restarts the core', async (target) => {
    const { core, debug, programs } = target;
    await enableCti(target);
    await programs.load(A.NOP, A.BKPT);
    await programs.prepare();
    await core.disableItr();
    await core.cti.write(Cti.OUTEN + 4 * TriggerOut.DBGRESTART, 0b0010);
    await core.cti.write(Cti.APPPULSE, 0b0010);
    await debug.until('the restart', Dbg.DSCR, Dscr.RESTARTED);
    await programs.expectFinish('after the pulse', programs.halts(Moe.Bkpt, 4));
  }),

  check(trm('13.2'), 'input 0, DBGTRIGGER, is pulsed on entry to Debug state', async (target) => {
    const { core, programs } = target;
    await enableCti(target);
    await programs.load();
    await programs.start();
    await core.cti.write(Cti.INEN + 4 * TriggerIn.DBGTRIGGER, 1);
    await core.cti.write(Cti.OUTEN + 4 * TriggerOut.CTIIRQ, 1);
    await core.cti.expect('CTITRIGOUTSTATUS when running', Cti.TRIGOUTSTATUS, 0);
    await core.halt();
    await core.cti.expect('CTITRIGOUTSTATUS when halted', Cti.TRIGOUTSTATUS, 1 << TriggerOut.CTIIRQ);
    await core.cti.expect('CTITRIGINSTATUS', Cti.TRIGINSTATUS, 0, 1 << TriggerIn.DBGTRIGGER);
  }),

  check(trm('13.2'), 'input 1, PMUIRQ, follows the overflow interrupt', async (target) => {
    const { core } = target;
    const input = 1 << TriggerIn.PMUIRQ;
    await target.component('pmu');
    await enableCti(target);
    for (const register of [PMCR, PMINTENSET, PMOVSSET]) await core.writeCoprocessor(register, 1);
    const raised = await core.cti.read(Cti.TRIGINSTATUS);
    for (const register of [PMOVSR, PMINTENCLR]) await core.writeCoprocessor(register, 1);
    await core.writeCoprocessor(PMCR, 0);
    expectBits('CTITRIGINSTATUS with an overflow', raised, input, input);
    await core.cti.expect('CTITRIGINSTATUS without one', Cti.TRIGINSTATUS, 0, input);
  }),

  check(trm('13.2'), 'inputs 4 and 5, COMMTX and COMMRX, follow the DCC', async (target) => {
    const { core, debug } = target;
    const [empty, full] = [1 << TriggerIn.COMMTX, 1 << TriggerIn.COMMRX];
    const expectInputs = (when: string, inputs: number): Promise<void> =>
      core.cti.expect(`CTITRIGINSTATUS ${when}`, Cti.TRIGINSTATUS, inputs, empty | full);
    await enableCti(target);
    await core.cti.write(Cti.INEN + 4 * TriggerIn.COMMRX, 0b1000);
    await expectInputs('with both empty', empty);
    await debug.write(Dbg.DTRRX, 0);
    await expectInputs('with DBGDTRRX full', empty | full);
    await core.cti.expect('CTICHOUTSTATUS', Cti.CHOUTSTATUS, 0b1000);
    await core.execute(A.mrc(A.DTR_INT, 0), A.mcr(A.DTR_INT, 0));
    await expectInputs('with DBGDTRTX full', 0);
  }),

  check(trm('13.2'), 'inputs 2, 3 and 6 come from the PTM, and outputs 1 to 4 go to it', async (target) => {
    const { cti } = target.core;
    const ptm = await target.component('ptm');
    const fromPtm = (3 << TriggerIn.EXTOUT0) | (1 << TriggerIn.PTMTRIGGER);
    await enableCti(target);
    await ptm.write(Ptm.ETMOSLAR, 0);
    const control = await ptm.read(Ptm.ETMCR);
    target.afterwards(async () => {
      for (const offset of [Ptm.ITMISCOUT, Ptm.ITTRIGGER, Ptm.ETMITCTRL]) await ptm.write(offset, 0);
      await ptm.write(Ptm.ETMCR, control);
    });
    await ptm.write(Ptm.ETMCR, ETMCR_PROGRAMMING);
    await ptm.write(Ptm.ETMITCTRL, 1);
    for (const [offset, value, input] of [
      [Ptm.ITMISCOUT, ITMISCOUT_EXTOUT0, TriggerIn.EXTOUT0],
      [Ptm.ITMISCOUT, ITMISCOUT_EXTOUT0 << 1, TriggerIn.EXTOUT0 + 1],
      [Ptm.ITTRIGGER, 1, TriggerIn.PTMTRIGGER],
    ]) {
      await ptm.write(offset, value);
      await cti.expect('CTITRIGINSTATUS', Cti.TRIGINSTATUS, 1 << input, fromPtm);
      await ptm.write(offset, 0);
    }
    for (const n of CHANNELS) await cti.write(Cti.OUTEN + 4 * (TriggerOut.EXTIN0 + n), 1 << n);
    for (const n of CHANNELS) {
      await cti.write(Cti.APPSET, 1 << n);
      await ptm.expect(`ITMISCIN with EXTIN[${n}]`, Ptm.ITMISCIN, 1 << n, 1 << n);
      await cti.write(Cti.APPCLEAR, 1 << n);
    }
  }),

  check(trm('13.4'), 'the CTM carries a channel to the other CTIs, unless CTIGATE stops it', async (target) => {
    const { cti } = target.core;
    const partner = await partnerOf(target);
    await enableCti(target);
    await cti.write(Cti.APPSET, 0b0101);
    await partner.cti.expect("the other core's CTICHINSTATUS", Cti.CHINSTATUS, 0b0101);
    await cti.expect("the core's own CTICHINSTATUS", Cti.CHINSTATUS, 0);
    await cti.write(Cti.GATE, 0b1110);
    await partner.cti.expect("the other core's CTICHINSTATUS behind the gate", Cti.CHINSTATUS, 0b0100);
  }),

  check(trm('13.4'), 'cores restart together, and the halt of one halts the other', async (target) => {
    const { core, debug, programs } = target;
    const partner = await partnerOf(target);
    await enableCti(target);
    await programs.load(...A.AWAIT_DEBUGGER, A.BKPT);
    await programs.prepare();
    await partner.jump(programs.end.pc);
    for (const each of [core, partner]) {
      await each.disableItr();
      await each.cti.write(Cti.OUTEN + 4 * TriggerOut.DBGRESTART, 0b0001);
    }
    await core.cti.write(Cti.INEN + 4 * TriggerIn.DBGTRIGGER, 0b0010);
    await partner.cti.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 0b0010);
    await core.cti.write(Cti.APPPULSE, 0b0001);
    for (const each of [core, partner]) await each.debug.until(`core ${each.id} to restart`, Dbg.DSCR, Dscr.HALTED, 0);
    await debug.write(Dbg.DTRRX, 0);
    expectWord("the first core's MOE", moeOf(await core.awaitHalt()), Moe.Bkpt);
    expectWord("the other core's MOE", moeOf(await partner.awaitHalt()), Moe.ExternalRequest);
  }),
];
