import { arm, type Check, check, expectBits, expectWord } from '../check.js';
import { SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import { Dbg, Drcr, Dscr } from '../registers.js';

const FLAGS = Dscr.RXfull | Dscr.TXfull | Dscr.RXfull_l | Dscr.TXfull_l;
const WORDS = [0x11111111, 0x2468ace0, 0xfedcba98, 0x00000001];
const RECEIVE = A.mrc(A.DTR_INT, 0);
const SEND = A.mcr(A.DTR_INT, 0);

export const DCC: readonly Check[] = [
  check(arm('C8.2'), 'DBGDTRRX is full from the external write to the internal read', async ({ core, debug }) => {
    await debug.expect('DBGDSCR at first', Dbg.DSCR, 0, FLAGS);
    await debug.write(Dbg.DTRRX, WORDS[0]);
    await debug.expect('DBGDSCR after the write', Dbg.DSCR, Dscr.RXfull | Dscr.RXfull_l, FLAGS);
    await debug.expect('DBGDTRRXext', Dbg.DTRRX, WORDS[0]);
    expectBits('DBGDSCR after the read', await core.issue(RECEIVE), FLAGS, 0);
    expectWord('r0', await core.get(0), WORDS[0]);
  }),

  check(arm('C8.2'), 'DBGDTRTX is full from the internal write to the external read', async ({ core, debug }) => {
    await core.set(0, WORDS[1]);
    expectBits('DBGDSCR after the write', await core.issue(SEND), FLAGS, Dscr.TXfull | Dscr.TXfull_l);
    await debug.expect('DBGDTRTXext', Dbg.DTRTX, WORDS[1]);
    await debug.expect('DBGDSCR after the read', Dbg.DSCR, 0, FLAGS);
  }),

  check(arm('C8.2'), 'DBGDSCRint shows the flags, and gives them to the APSR', async ({ core, debug }) => {
    await debug.write(Dbg.DTRRX, 0);
    await core.execute(A.mrc(A.DSCR_INT, 1), A.mrc(A.DSCR_INT, A.PC), RECEIVE);
    expectBits('DBGDSCRint', await core.get(1), Dscr.RXfull | Dscr.TXfull, Dscr.RXfull);
    expectBits('the APSR', await core.result(A.mrsCpsr), Dscr.RXfull | Dscr.TXfull, Dscr.RXfull);
  }),

  check(
    arm('C8.2'),
    'in non-blocking mode RXfull_l makes a write to DBGDTRRX void',
    async ({ core, debug, programs }) => {
      await programs.load(...A.AWAIT_DEBUGGER, RECEIVE);
      await programs.start();
      await debug.write(Dbg.DTRRX, WORDS[0]);
      await programs.settle();
      // The core has taken the word, but no read of DBGDSCR has told the debugger so.
      await debug.write(Dbg.DTRRX, WORDS[1]);
      await debug.expect('DBGDSCR', Dbg.DSCR, 0, FLAGS);
      await programs.expectFinish('the receiver', programs.end);
      expectWord('the word received', await core.get(0), WORDS[0]);
    },
  ),

  check(
    arm('C8.2'),
    'in non-blocking mode a read of DBGDTRTX counts only after TXfull_l',
    async ({ debug, programs }) => {
      await programs.load(...A.AWAIT_DEBUGGER, SEND);
      await programs.start({ registers: [WORDS[2]] });
      await debug.write(Dbg.DTRRX, 0);
      await programs.settle();
      await debug.read(Dbg.DTRTX);
      await debug.until('TXfull, which an early read must not clear', Dbg.DSCR, Dscr.TXfull);
      await debug.expect('DBGDTRTXext', Dbg.DTRTX, WORDS[2]);
    },
  ),

  check(arm('C8.2'), 'in non-blocking mode DBGITR needs InstrCompl_l', async ({ core, debug }) => {
    await core.set(0, 0);
    await debug.write(Dbg.ITR, A.increment(0));
    await core.issue(A.increment(0));
    expectWord('the count of instructions', await core.get(0), 1);
  }),

  check(arm('C8.2'), 'stall mode needs no polling', async ({ core, debug }) => {
    await core.control(Dscr.HDBGen | Dscr.StallMode);
    for (const word of WORDS) {
      await debug.write(Dbg.DTRRX, word);
      for (const instruction of [RECEIVE, A.increment(0), SEND]) await debug.write(Dbg.ITR, instruction);
      await debug.expect('the word sent back', Dbg.DTRTX, word + 1);
    }
  }),

  check(arm('C8.2'), 'fast mode issues the latched instruction on each write', async ({ core, debug, scratch }) => {
    await core.set(0, scratch.data);
    await core.control(Dscr.HDBGen | Dscr.FastMode);
    await debug.write(Dbg.ITR, A.STC_DTR);
    for (const word of WORDS) await debug.write(Dbg.DTRRX, word);
    await debug.until('the last store', Dbg.DSCR, Dscr.InstrCompl_l);
    await core.control(Dscr.HDBGen);
    expectWord('r0', await core.get(0), scratch.data + 4 * WORDS.length);
    for (const [n, word] of WORDS.entries()) expectWord(`word ${n}`, await core.load(scratch.data + 4 * n), word);
  }),

  check(arm('C8.2'), 'fast mode issues the latched instruction on each read', async ({ core, debug, scratch }) => {
    await core.store(scratch.data, ...WORDS);
    await core.set(0, scratch.data);
    await core.execute(A.LDC_DTR);
    await core.control(Dscr.HDBGen | Dscr.FastMode);
    await debug.write(Dbg.ITR, A.LDC_DTR);
    for (const [n, word] of WORDS.entries()) await debug.expect(`word ${n}`, Dbg.DTRTX, word);
    await debug.until('the last load', Dbg.DSCR, Dscr.InstrCompl_l);
    await core.control(Dscr.HDBGen);
    await debug.read(Dbg.DTRTX);
    expectWord('r0', await core.get(0), scratch.data + 4 * (WORDS.length + 1));
  }),

  check(
    arm('C8.2'),
    'an abort ends a fast transfer without stalling the debugger',
    async ({ core, debug, scratch }) => {
      await core.set(0, scratch.data + 2);
      await core.control(Dscr.HDBGen | Dscr.FastMode);
      await debug.write(Dbg.ITR, A.STC_DTR);
      for (const word of WORDS) await debug.write(Dbg.DTRRX, word);
      await debug.expect('DBGDSCR', Dbg.DSCR, Dscr.SDABORT_l, Dscr.Sticky);
      await core.control(Dscr.HDBGen);
      await debug.write(Dbg.DRCR, Drcr.CSE);
      await core.awaitHalt();
      expectWord('r0', await core.get(0), scratch.data + 2);
    },
  ),

  check(arm('C8.1'), 'a running program in User mode talks to the debugger', async ({ debug, programs }) => {
    await programs.load(...A.AWAIT_DEBUGGER, RECEIVE, A.increment(0), SEND, A.branch(-5));
    await programs.start({ place: SECURE_USER });
    for (const word of WORDS) {
      await debug.write(Dbg.DTRRX, word);
      await debug.until('the answer', Dbg.DSCR, Dscr.TXfull);
      await debug.expect('the answer', Dbg.DTRTX, word + 1);
    }
  }),
];
