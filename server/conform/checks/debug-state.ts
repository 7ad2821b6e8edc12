import { arm, type Check, check, expectBits, expectThat, expectWord, Skip, trm } from '../check.js';
import { HYP, Mode, MONITOR_NS, NS_SVC, NS_USER, Psr, SECURE_SVC, SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import { Dbg, Drcr, Dscr, Moe, moeOf, Prsr } from '../registers.js';
import { Vector } from '../scratch.js';
import type { Target } from '../target.js';

/** The short-descriptor fault status, and the code of an alignment fault. */
export const FAULT_STATUS = 0x60f;
export const ALIGNMENT_FAULT = 0b0001;
/** Aborts whatever the memory type, when r0 is not a multiple of 4. */
export const LOAD_ALIGNED = A.ldm(0, 0b110);

/** From PERIPHBASE (DDI 0438 8.2.1). */
const enum Gic {
  GICD_CTLR = 0x1000,
  GICD_IIDR = 0x1008,
  GICD_IGROUPR0 = 0x1080,
  GICD_ISENABLER0 = 0x1100,
  GICD_IPRIORITYR0 = 0x1400,
  GICD_SGIR = 0x1f00,
  GICD_CPENDSGIR0 = 0x1f10,
  GICC_CTLR = 0x2000,
  GICC_PMR = 0x2004,
}

const ARM_LIMITED = 0x43b;
const SGI0_TO_SELF = 2 << 24;

/** Leaves an IRQ pending for the rest of the check. */
async function raiseInterrupt(target: Target): Promise<void> {
  const { core } = target;
  const base = ((await core.readCoprocessor(A.CBAR)) & 0xffff8000) >>> 0;
  if (((await core.load(base + Gic.GICD_IIDR)) & 0xfff) !== ARM_LIMITED) throw new Skip("needs the processor's GIC");
  target.afterwards(async () => {
    await core.halt();
    await core.enter(SECURE_SVC);
    await core.store(base + Gic.GICD_CPENDSGIR0, 0xff);
    await core.store(base + Gic.GICC_CTLR, 0);
  });
  const writes = [
    [Gic.GICD_IGROUPR0, 0],
    [Gic.GICD_IPRIORITYR0, 0],
    [Gic.GICD_ISENABLER0, 1],
    [Gic.GICD_CTLR, 1],
    [Gic.GICC_PMR, 0xff],
    [Gic.GICC_CTLR, 1],
    [Gic.GICD_SGIR, SGI0_TO_SELF],
  ];
  for (const [offset, value] of writes) await core.store(base + offset, value);
}

export const DEBUG_STATE: readonly Check[] = [
  check(trm('10.4.3'), 'DBGDRCR restarts and halts, and DBGDSCR and DBGPRSR follow', async (target) => {
    const { core, debug, programs } = target;
    await programs.load();
    await programs.start();
    await debug.expect('DBGDSCR when running', Dbg.DSCR, Dscr.RESTARTED, Dscr.HALTED | Dscr.RESTARTED);
    await debug.expect('DBGPRSR when running', Dbg.PRSR, Prsr.PU, Prsr.PU | Prsr.HALTED);
    const halted = Dscr.HALTED | Dscr.RESTARTED | Dscr.InstrCompl_l;
    expectBits('DBGDSCR when halted', await core.halt(), halted | Dscr.MOE, halted);
    await debug.expect('DBGPRSR when halted', Dbg.PRSR, Prsr.HALTED, Prsr.HALTED);
  }),

  check(trm('10.4.3'), 'a request for the state that the core is in is ignored', async ({ core, debug, programs }) => {
    await programs.load();
    await debug.write(Dbg.DRCR, Drcr.HRQ);
    await programs.expectRun('after a halt request in Debug state', programs.end);
    await programs.start();
    await debug.write(Dbg.DRCR, Drcr.RRQ);
    await core.halt();
    await programs.settle();
    await debug.expect('DBGDSCR after a restart request when running', Dbg.DSCR, Dscr.HALTED, Dscr.HALTED);
  }),

  check(arm('C3.6'), 'a halt request needs no debug-mode, and wakes WFI', async ({ core, programs }) => {
    await core.control(0);
    await programs.load(A.WFI, A.branch(-1));
    await programs.start();
    await programs.settle();
    expectWord('MOE', moeOf(await core.halt()), Moe.HaltRequest);
  }),

  check(trm('10.4.3'), 'DBGDSCR.PipeAdv is set by progress and cleared by CSPA', async ({ debug, programs }) => {
    await programs.load(A.NOP);
    await programs.prepare();
    await debug.write(Dbg.DRCR, Drcr.CSPA);
    await debug.expect('DBGDSCR after CSPA', Dbg.DSCR, 0, Dscr.PipeAdv);
    await programs.start();
    await debug.until('PipeAdv', Dbg.DSCR, Dscr.PipeAdv);
  }),

  check(arm('C5.3'), 'DBGITR reaches registers and memory', async ({ core, scratch }) => {
    await core.set(0, 0x7fffffff);
    await core.execute(A.increment(0), A.mov(1, 0));
    expectWord('r1', await core.get(1), 0x80000000);
    await core.store(scratch.data, 0x01020304, 0xa1b2c3d4);
    expectWord('the second word', await core.load(scratch.data + 4), 0xa1b2c3d4);
  }),

  check(arm('C5.2'), 'the PC reads 8 ahead in ARM state, and DBGITR does not move it', async (target) => {
    const { core, programs, scratch } = target;
    await programs.load(A.NOP, A.BKPT);
    await programs.start();
    await core.awaitHalt();
    await core.execute(A.mov(0, A.PC), A.NOP, A.mov(1, A.PC));
    for (const register of [0, 1]) expectWord('the PC', await core.get(register), scratch.code + 4 + 8);
  }),

  check(arm('C5.2'), 'in Thumb state the PC reads 4 ahead, and DBGITR still takes ARM code', async (target) => {
    const { core, programs, scratch } = target;
    await programs.loadThumb(A.Thumb.NOP, A.Thumb.BKPT);
    await programs.start();
    await core.awaitHalt();
    expectWord('the PC', await core.result((rd) => A.mov(rd, A.PC)), scratch.code + 2 + 4);
    expectBits('the CPSR', await core.result(A.mrsCpsr), Psr.T, Psr.T);
  }),

  check(arm('C5.2'), 'entry keeps the mode and flags, and DBGDSCR.NS gives the state', async ({ programs }) => {
    await programs.load(A.cmpImmediate(0, 1), A.BKPT);
    for (const place of [SECURE_USER, NS_USER, MONITOR_NS, HYP]) {
      const { cpsr, dscr } = await programs.expectRun(place.name, programs.halts(Moe.Bkpt, 4), {
        place,
        registers: [1],
      });
      expectWord(`the CPSR in ${place.name}`, cpsr, 0x60000000 | Psr.AIF | place.mode);
      expectBits(`DBGDSCR in ${place.name}`, dscr, Dscr.NS, place.ns && place !== MONITOR_NS ? Dscr.NS : 0);
    }
  }),

  check(arm('C5.3'), 'User mode has privilege over the CPSR, CP14 and CP15', async ({ core, debug, scratch }) => {
    await core.enter(SECURE_USER);
    expectWord('VBAR', await core.readCoprocessor(A.VBAR), scratch.vector('secure'));
    await core.writeCoprocessor(A.viewOf(Dbg.BVR), 0x1234);
    await debug.expect('DBGBVR0', Dbg.BVR, 0x1234);
    await core.setCpsr(Mode.Supervisor);
    expectBits('the CPSR', await core.result(A.mrsCpsr), Psr.AIF | Psr.M, Mode.Supervisor);
  }),

  check(arm('C5.3'), 'Non-secure state has no access to Secure registers', async ({ core }) => {
    await core.enter(NS_SVC);
    expectWord('the sticky flags after a read of SCR', await core.attempt(A.mrc(A.SCR, 0)), Dscr.UND_l);
  }),

  check(arm('C5.5'), 'an undefined instruction only sets UND_l, until CSE', async ({ core, debug }) => {
    await core.enter(SECURE_SVC);
    const before = await core.position();
    expectBits('DBGDSCR', await core.issue(A.UDF), Dscr.Sticky, Dscr.UND_l);
    await debug.expect('DBGDSCR, read again,', Dbg.DSCR, Dscr.UND_l, Dscr.Sticky);
    await debug.write(Dbg.DRCR, Drcr.CSE);
    await debug.expect('DBGDSCR after CSE', Dbg.DSCR, 0, Dscr.Sticky);
    expectWord('the CPSR', await core.result(A.mrsCpsr), before.cpsr);
  }),

  check(arm('C5.5'), 'an abort sets SDABORT_l, DFSR and DFAR, and takes no exception', async ({ core, scratch }) => {
    await core.enter(SECURE_SVC);
    await core.set(0, scratch.data + 1);
    expectWord('the sticky flags', await core.attempt(LOAD_ALIGNED), Dscr.SDABORT_l);
    expectBits('DFSR', await core.readCoprocessor(A.DFSR), FAULT_STATUS, ALIGNMENT_FAULT);
    expectWord('DFAR', await core.readCoprocessor(A.DFAR), scratch.data + 1);
    expectBits('the CPSR', await core.result(A.mrsCpsr), Psr.M, Mode.Supervisor);
  }),

  check(arm('C8.2'), 'DBGITR is ignored while SDABORT_l is set', async ({ core, debug, scratch }) => {
    await core.set(0, scratch.data + 1);
    await core.set(3, 0);
    await core.issue(LOAD_ALIGNED);
    await core.issue(A.increment(3));
    await debug.write(Dbg.DRCR, Drcr.CSE);
    expectWord('r3', await core.get(3), 0);
  }),

  check(trm('10.5.2'), 'entry sets DBGDSCR.ADAdiscard, and exit clears it', async ({ core, debug, programs }) => {
    await programs.load();
    await programs.start();
    await debug.expect('DBGDSCR when running', Dbg.DSCR, 0, Dscr.ADAdiscard);
    expectBits('DBGDSCR when halted', await core.halt(), Dscr.ADAdiscard, Dscr.ADAdiscard);
  }),

  check(arm('C5.5'), 'watchpoints are ignored in Debug state', async (target) => {
    const { core, debug, scratch } = target;
    const entry = moeOf(await debug.read(Dbg.DSCR));
    await target.setWatchpoint(0, scratch.data);
    await core.store(scratch.data, 77);
    expectWord('the watched word', await core.load(scratch.data), 77);
    expectThat(moeOf(await debug.read(Dbg.DSCR)) === entry, 'MOE has changed');
  }),

  check(arm('C5.5'), 'an interrupt waits for the restart', async (target) => {
    const { core, programs } = target;
    await raiseInterrupt(target);
    await programs.load();
    await programs.prepare();
    await core.setCpsr(Mode.Supervisor);
    await programs.settle();
    expectBits('the CPSR', await core.result(A.mrsCpsr), Psr.M, Mode.Supervisor);
    await core.jump(target.scratch.code);
    await core.restart();
    await programs.expectFinish('after the restart', programs.takes('secure', Vector.Irq));
  }),

  check(arm('C11.11'), 'DBGDSCR.INTdis masks interrupts', async (target) => {
    const { core, programs } = target;
    await raiseInterrupt(target);
    await programs.load(A.CPSIE_I, A.ISB);
    await core.control(Dscr.HDBGen | Dscr.INTdis);
    await programs.expectRun('with INTdis', programs.end);
    await core.control(Dscr.HDBGen);
    await programs.expectRun('without INTdis', programs.takes('secure', Vector.Irq));
  }),
];
