import { arm, type Check, check, trm } from '../check.js';
import { HYP, NS_SVC, SECURE_SVC } from '../core-driver.js';
import * as A from '../instructions.js';
import { ALL_ONES, Dbg } from '../registers.js';
import { CONTEXT } from './breakpoints.js';

const enum Vidsr {
  NS = 0x80000000,
  H = 0x40000000,
  VMID = 0xff,
}

export const SAMPLING: readonly Check[] = [
  check(trm('10.4.2'), 'DBGPCSR samples ARM code 8 ahead, as register 40 and 33', async ({ debug, programs }) => {
    await programs.load(A.NOP);
    await programs.start();
    await programs.settle();
    await debug.expect('register 40', Dbg.PCSR, programs.end.pc + 8);
    await debug.expect('register 33', Dbg.ITR, programs.end.pc + 8);
  }),

  check(trm('10.4.2'), 'DBGPCSR samples Thumb code 4 ahead, with bit 0 set', async ({ debug, programs }) => {
    await programs.loadThumb(A.Thumb.NOP);
    await programs.start();
    await programs.settle();
    await debug.expect('DBGPCSR', Dbg.PCSR, programs.end.pc + 4 + 1);
  }),

  check(arm('C10.1'), 'DBGPCSR has no sample in Debug state', ({ debug }) =>
    debug.expect('DBGPCSR', Dbg.PCSR, ALL_ONES),
  ),

  check(arm('C10.1'), 'DBGCIDSR holds the context ID of the last sample', async (target) => {
    const { debug, programs } = target;
    await target.configure(A.CONTEXTIDR, CONTEXT);
    await programs.load(...A.AWAIT_DEBUGGER, A.mcr(A.CONTEXTIDR, 0), A.ISB);
    await programs.start({ registers: [7] });
    await programs.settle();
    await debug.read(Dbg.PCSR);
    await debug.write(Dbg.DTRRX, 0);
    await programs.settle();
    await debug.expect('DBGCIDSR before the next sample', Dbg.CIDSR, CONTEXT);
    await debug.read(Dbg.PCSR);
    await debug.expect('DBGCIDSR after it', Dbg.CIDSR, 7);
  }),

  check(arm('C10.1'), 'DBGVIDSR holds the security state, Hyp mode and the VMID', async (target) => {
    const { core, debug, programs } = target;
    await target.setVmid(0x33);
    await programs.load();
    for (const [place, expected, mask] of [
      [NS_SVC, Vidsr.NS | 0x33, Vidsr.NS | Vidsr.H | Vidsr.VMID],
      [HYP, Vidsr.NS | Vidsr.H, Vidsr.NS | Vidsr.H],
      [SECURE_SVC, 0, Vidsr.NS],
    ] as const) {
      await programs.start({ place });
      await programs.settle();
      await debug.read(Dbg.PCSR);
      await debug.expect(`DBGVIDSR in ${place.name}`, Dbg.VIDSR, expected, mask);
      await core.halt();
    }
  }),
];
