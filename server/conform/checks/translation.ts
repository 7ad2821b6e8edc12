import { arm, type Check, check, expectBits, Skip } from '../check.js';
import * as A from '../instructions.js';
import { Dbg, Moe } from '../registers.js';
import { Vector } from '../scratch.js';
import { PLAIN_SCTLR } from '../take-over.js';
import type { Target } from '../target.js';
import { LONG_STATUS, TTBCR_EAE } from './exceptions.js';
import { catchBit } from './vector-catch.js';

const GIGABYTE = 2 ** 30;
const HIGH_VECTORS = 0xffff0000;
const LEVEL_1_TRANSLATION_FAULT = 0b000101;
const NORMAL_UNCACHED = 0x44;

const enum Sctlr {
  M = 1 << 0,
  V = 1 << 13,
}

/** Long descriptors, with the access flag set. */
const enum Descriptor {
  Block = 0x401,
  Table = 0x003,
  Page = 0x403,
}

/** Offsets in the scratch page, which serves as a table of all three levels on the way to the high vectors. */
const enum Entry {
  Level1 = 0xe00,
  Level2 = 0xff8,
  Level3 = 0xf80,
}

/**
 * Turns the Secure MMU on. The scratch RAM keeps its address, and appears again `alias` bytes away; `hole` bytes away
 * nothing is mapped. With `highVectors`, the Secure vectors appear there as well, and are used.
 */
async function enableMmu(target: Target, highVectors = false): Promise<{ alias: number; hole: number }> {
  const { core, scratch } = target;
  const own = Math.floor(scratch.base / GIGABYTE);
  if (highVectors && own === 3) throw new Skip('needs scratch RAM below 0xC0000000');
  const [alias, hole] = [0, 1, 2].filter((index) => index !== own);
  const level1 = [0, 1, 2, 3].map((index) =>
    index === own || index === alias ? own * GIGABYTE + Descriptor.Block : 0,
  );
  if (highVectors) level1[3] = scratch.base + Descriptor.Table;
  await core.store(scratch.base + Entry.Level1, ...level1.flatMap((low) => [low, 0]));
  await core.store(scratch.base + Entry.Level2, scratch.base + Descriptor.Table, 0);
  await core.store(scratch.base + Entry.Level3, scratch.base + Descriptor.Page, 0);
  await target.configure(A.TTBCR, TTBCR_EAE);
  await core.writeCoprocessor(A.MAIR0, NORMAL_UNCACHED);
  await core.set(0, scratch.base + Entry.Level1);
  await core.set(1, 0);
  await core.execute(A.mcrrTtbr0(0, 1), A.mcr(A.TLBIALL, 0), A.DSB, A.ISB);
  await core.writeCoprocessor(A.SCTLR, PLAIN_SCTLR | Sctlr.M | (highVectors ? Sctlr.V : 0));
  return { alias: (alias - own) * GIGABYTE, hole: (hole - own) * GIGABYTE };
}

export const TRANSLATION: readonly Check[] = [
  check(arm('C3.3'), 'a breakpoint matches the virtual address', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.NOP, A.bx(0));
    const { alias } = await enableMmu(target);
    const pc = scratch.code + alias;
    await target.setBreakpoint(0, pc);
    await programs.expectRun('the same code elsewhere', programs.end, { registers: [programs.end.pc] });
    await programs.expectRun('the address', { pc, halt: Moe.Breakpoint }, { registers: [pc] });
  }),

  check(arm('C3.4'), 'a watchpoint matches the virtual address', async (target) => {
    const { programs, scratch } = target;
    await programs.load(A.ldr(1, 0));
    const { alias } = await enableMmu(target);
    await target.setWatchpoint(0, scratch.data + alias);
    await programs.expectRun('the same word elsewhere', programs.end, { registers: [scratch.data] });
    await programs.expectRun('the address', programs.halts(Moe.Watchpoint, 0), { registers: [scratch.data + alias] });
  }),

  check(arm('C3.8'), 'a translation fault comes before a breakpoint or a watchpoint', async (target) => {
    const { core, programs, scratch } = target;
    await programs.load(A.ldr(1, 0), A.bx(0));
    const address = scratch.data + (await enableMmu(target)).hole;
    await target.setBreakpoint(0, address);
    await target.setWatchpoint(0, address);
    for (const [name, from, vector, register] of [
      ['DFSR', 0, Vector.DataAbort, A.DFSR],
      ['IFSR', 4, Vector.PrefetchAbort, A.IFSR],
    ] as const) {
      await programs.expectRun(`the fault in ${name}`, programs.takes('secure', vector), {
        from,
        registers: [address],
      });
      expectBits(name, await core.readCoprocessor(register), LONG_STATUS, LEVEL_1_TRANSLATION_FAULT);
    }
  }),

  check(arm('C3.5'), 'a vector catch follows SCTLR.V to the high vectors', async (target) => {
    const { debug, programs } = target;
    await programs.load(A.SVC);
    await debug.write(Dbg.VCR, catchBit('secure', Vector.Call));
    await enableMmu(target, true);
    await programs.expectRun('SVC', { pc: HIGH_VECTORS + Vector.Call, halt: Moe.VectorCatch });
  }),
];
