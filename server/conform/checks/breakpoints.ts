import { arm, type Check, check, expectWord, trm } from '../check.js';
import { HYP, NS_SVC, SECURE_SVC, SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import { BreakOn, BREAKPOINTS, CONTEXT_BREAKPOINTS, Dbg, Moe } from '../registers.js';
import { BREAKPOINT_CONDITIONS, expectConditions } from './conditions.js';

export const CONTEXT = 0xc0ffee42;
const VMID = 0x5a;
const NOP = A.Thumb.NOP;
const WIDE_NOP = [A.Thumb.WideNopFirst, A.Thumb.WideNopSecond];

export const BREAKPOINT_CHECKS: readonly Check[] = [
  check(trm('10.2.2'), 'each of the six halts before its instruction', async (target) => {
    const { core, debug, programs, scratch } = target;
    await programs.load(...BREAKPOINTS.map(() => A.increment(0)));
    for (const n of BREAKPOINTS) await target.setBreakpoint(n, scratch.code + 4 * n);
    for (const n of BREAKPOINTS) {
      await programs.expectRun(`breakpoint ${n}`, programs.halts(Moe.Breakpoint, 4 * n), { registers: [0] });
      expectWord('the count of instructions', await core.get(0), n);
      await debug.write(Dbg.BCR + 4 * n, (await debug.read(Dbg.BCR + 4 * n)) & ~1);
    }
    await programs.expectRun('with all disabled', programs.end);
  }),

  check(arm('C3.3'), 'one that is set in a running loop takes effect', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.increment(0), A.increment(1), A.branch(-2));
    await programs.start();
    await programs.settle();
    await target.setBreakpoint(0, scratch.code + 4);
    await programs.expectFinish('the loop', programs.halts(Moe.Breakpoint, 4));
  }),

  check(arm('C3.3'), 'a failed condition does not hide an instruction; a branch over it does', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.cmpImmediate(0, 0), A.branch(2), A.NOP, A.when(A.Condition.NE, A.increment(0)));
    await target.setBreakpoint(0, scratch.code + 8);
    await target.setBreakpoint(1, scratch.code + 12);
    await programs.expectRun('the program', programs.halts(Moe.Breakpoint, 12), { registers: [0] });
  }),

  check(trm('10.4.6'), 'byte address select picks a Thumb halfword', async (target) => {
    const { programs, scratch } = target;
    await programs.loadThumb(NOP, NOP, NOP, NOP, NOP, ...WIDE_NOP);
    const cases = [
      [4, 0b0011, 4],
      [4, 0b1100, 6],
      [8, 0b1100, 10],
    ];
    for (const [word, bas, offset] of cases) {
      await target.setBreakpoint(0, scratch.code + word, { bas });
      await programs.expectRun(`BAS ${bas} at +${word}`, programs.halts(Moe.Breakpoint, offset));
    }
    await target.setBreakpoint(0, scratch.code + 4, { bas: 0 });
    await programs.expectRun('BAS 0', programs.end);
  }),

  check(arm('C3.3'), 'an address mismatch steps one ARM instruction, and follows a branch', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.NOP, A.branch(2), A.NOP, A.NOP);
    for (const [from, to] of [
      [0, 4],
      [4, 12],
    ]) {
      await target.setBreakpoint(0, scratch.code + from, { type: BreakOn.Mismatch });
      await programs.expectRun(`a step from +${from}`, programs.halts(Moe.Breakpoint, to), { from });
    }
    await target.setBreakpoint(0, scratch.code, { type: BreakOn.Mismatch, bas: 0 });
    await programs.expectRun('BAS 0', programs.halts(Moe.Breakpoint, 0));
  }),

  check(arm('C3.3'), 'an address mismatch steps one Thumb instruction of either size', async (target) => {
    const { programs, scratch } = target;
    await programs.loadThumb(NOP, NOP, ...WIDE_NOP, NOP);
    for (const [from, to] of [
      [0, 2],
      [2, 4],
      [4, 8],
    ]) {
      await target.setBreakpoint(0, scratch.code + (from & ~3), { type: BreakOn.Mismatch, bas: 0b11 << (from & 2) });
      await programs.expectRun(`a step from +${from}`, programs.halts(Moe.Breakpoint, to), { from });
    }
  }),

  check(arm('C3.3'), 'a mismatch is confined to the modes that it selects', async (target) => {
    const { programs } = target;
    await programs.load(A.NOP);
    await target.setBreakpoint(0, 0, { type: BreakOn.Mismatch, bas: 0, hmc: 0, pmc: 0b10 });
    await programs.expectRun(SECURE_SVC.name, programs.end);
    await programs.expectRun(SECURE_USER.name, programs.halts(Moe.Breakpoint, 0), { place: SECURE_USER });
  }),

  check(trm('10.4.6'), 'SSC, HMC and PMC select states and modes', async (target) => {
    await target.programs.load(A.NOP);
    await expectConditions(target, BREAKPOINT_CONDITIONS, Moe.Breakpoint, (conditions) =>
      target.setBreakpoint(1, target.scratch.code, conditions),
    );
  }),

  check(trm('10.2.2'), 'the last two match a context ID, of the current state and not in Hyp mode', async (target) => {
    const { debug, programs } = target;
    await programs.load(A.NOP);
    await target.configure(A.CONTEXTIDR, CONTEXT, 'non-secure');
    for (const n of CONTEXT_BREAKPOINTS) {
      await target.setBreakpoint(n, CONTEXT ^ 1, { type: BreakOn.Context });
      await programs.expectRun('another context', programs.end, { place: NS_SVC });
      await target.setBreakpoint(n, CONTEXT, { type: BreakOn.Context });
      await programs.expectRun(`breakpoint ${n}`, programs.halts(Moe.Breakpoint, 0), { place: NS_SVC });
      for (const place of [SECURE_SVC, HYP]) await programs.expectRun(place.name, programs.end, { place });
      await debug.write(Dbg.BCR + 4 * n, 0);
    }
  }),

  check(arm('C3.3'), "a context match follows the program's write to CONTEXTIDR", async (target) => {
    const { core, programs } = target;
    await target.configure(A.CONTEXTIDR, 0);
    await programs.load(A.increment(1), A.mcr(A.CONTEXTIDR, 0), A.ISB, A.increment(1));
    await target.setBreakpoint(5, CONTEXT, { type: BreakOn.Context });
    await programs.start({ registers: [CONTEXT, 0] });
    // It may take effect anywhere up to the ISB.
    expectWord('MOE', (await programs.finish()).halt ?? -1, Moe.Breakpoint);
    expectWord('the count of instructions', await core.get(1), 1);
  }),

  check(trm('10.4.10'), 'DBGBXVRn matches a VMID, only at Non-secure PL1 and PL0', async (target) => {
    const { debug, programs } = target;
    await programs.load(A.NOP);
    await target.setVmid(VMID);
    await target.setBreakpoint(4, 0, { type: BreakOn.Vmid });
    await debug.write(Dbg.BXVR + 4 * 4, VMID + 1);
    await programs.expectRun('another VMID', programs.end, { place: NS_SVC });
    await debug.write(Dbg.BXVR + 4 * 4, VMID);
    await programs.expectRun('the VMID', programs.halts(Moe.Breakpoint, 0), { place: NS_SVC });
    for (const place of [SECURE_SVC, HYP]) await programs.expectRun(place.name, programs.end, { place });
  }),

  check(arm('C3.3'), 'a match of VMID and context ID needs both', async (target) => {
    const { debug, programs } = target;
    await programs.load(A.NOP);
    await target.setVmid(VMID);
    await target.configure(A.CONTEXTIDR, CONTEXT, 'non-secure');
    const cases = [
      ['the VMID alone', VMID, 0, programs.end],
      ['the context ID alone', 0, CONTEXT, programs.end],
      ['both', VMID, CONTEXT, programs.halts(Moe.Breakpoint, 0)],
    ] as const;
    for (const [what, vmid, context, outcome] of cases) {
      await debug.write(Dbg.BXVR + 4 * 5, vmid);
      await target.setBreakpoint(5, context, { type: BreakOn.VmidAndContext });
      await programs.expectRun(what, outcome, { place: NS_SVC });
    }
  }),

  ...Object.entries({ 'a context ID': BreakOn.Context, 'a VMID': BreakOn.Vmid, both: BreakOn.VmidAndContext }).map(
    ([name, type]) =>
      check(arm('C3.3'), `a match or mismatch can be linked to ${name}`, async (target) => {
        const { debug, programs, scratch } = target;
        const link = async (context: number, vmid: number): Promise<void> => {
          await debug.write(Dbg.BXVR + 4 * 4, vmid);
          await target.setBreakpoint(4, context, { type: type | BreakOn.Linked });
        };
        await programs.load(A.NOP, A.NOP);
        await target.setVmid(VMID);
        await target.configure(A.CONTEXTIDR, CONTEXT, 'non-secure');
        await link(CONTEXT, VMID);
        await programs.expectRun('the linked context alone', programs.end, { place: NS_SVC });
        for (const [kind, address] of [
          [BreakOn.Address, scratch.code + 4],
          [BreakOn.Mismatch, scratch.code],
        ]) {
          await target.setBreakpoint(0, address, { type: kind | BreakOn.Linked, link: 4 });
          await link(CONTEXT, VMID);
          await programs.expectRun(`type ${kind} in context`, programs.halts(Moe.Breakpoint, 4), { place: NS_SVC });
          await link(0, 0);
          await programs.expectRun(`type ${kind} out of context`, programs.end, { place: NS_SVC });
        }
        await link(CONTEXT, VMID);
        await debug.write(Dbg.BCR + 4 * 4, (await debug.read(Dbg.BCR + 4 * 4)) & ~1);
        await programs.expectRun('with the context disabled', programs.end, { place: NS_SVC });
      }),
  ),

  check(arm('C3.2'), 'BKPT halts in Halting debug-mode, in both instruction sets', async ({ programs }) => {
    await programs.load(A.NOP, A.BKPT);
    await programs.expectRun('ARM', programs.halts(Moe.Bkpt, 4));
    await programs.loadThumb(NOP, A.Thumb.BKPT);
    await programs.expectRun('Thumb', programs.halts(Moe.Bkpt, 2));
  }),
];
