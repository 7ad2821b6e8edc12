import { hex } from '../../../src/bits.js';
import { arm, type Check, check, expectBits, expectWord, trm } from '../check.js';
import { mrc, viewOf } from '../instructions.js';
import {
  ALL_ONES,
  BREAKPOINTS,
  CONTEXT_BREAKPOINTS,
  Cti,
  Dbg,
  Dscr,
  LOCK_KEY,
  TriggerIn,
  TriggerOut,
  WATCHPOINTS,
} from '../registers.js';
import type { Target } from '../target.js';
import { enableCti } from './cross-trigger.js';

const CONTROL_BITS = Dscr.DBGack | Dscr.INTdis | Dscr.UDCCdis | Dscr.HDBGen | Dscr.MDBGen;
const READ_ONLY = { DBGDIDR: Dbg.DIDR, DBGOSLSR: Dbg.OSLSR, DBGAUTHSTATUS: Dbg.AUTHSTATUS, DBGDEVID0: Dbg.DEVID };
/** One in each gap of table 10-1. */
const RESERVED = [0x004, 0x020, 0x030, 0x098, 0x0ac, 0x118, 0x158, 0x190, 0x1d0, 0x258, 0x30c, 0x318, 0xe00, 0xf04];
const NOT_IMPLEMENTED = [0x028, 0x02c, 0x308];

const enum Itisr {
  CtiEdbgrq = 1 << 1,
  Dbgswenable = 1 << 3,
}

const enum Itoctrl {
  Dbgtrigger = 1 << 0,
  CtiPmuirq = 1 << 2,
}

/** Opens the software lock for this check, and returns the address of the memory-mapped view. */
export async function unlockMappedView(target: Target): Promise<number> {
  const base = await target.mappedAddress();
  await target.core.store(base + Dbg.LAR, LOCK_KEY);
  return base;
}

/**
 * Each register of a family keeps its own value, written through one view and read through the other.
 * The values must be harmless: the check runs in Debug state, where no debug event is generated.
 */
function storage(section: string, name: string, first: Dbg, members: number[], values: number[]): Check[] {
  const valueFor = (n: number, round: number): number => values[(n + round) % values.length];
  const label = (n: number): string => name.replace(/n$/, `${n}`);
  return [
    check(section, `${name} is the same register externally and in CP14`, async ({ core, debug }) => {
      for (const n of members) await debug.write(first + 4 * n, valueFor(n, 0));
      for (const n of members) {
        expectWord(`${label(n)} in CP14`, await core.readCoprocessor(viewOf(first + 4 * n)), valueFor(n, 0));
        await core.writeCoprocessor(viewOf(first + 4 * n), valueFor(n, 1));
      }
      for (const n of members) await debug.expect(label(n), first + 4 * n, valueFor(n, 1));
    }),
    check(section, `${name} is the same register externally and in memory`, async (target) => {
      const { core, debug } = target;
      const base = await unlockMappedView(target);
      for (const n of members) await debug.write(first + 4 * n, valueFor(n, 0));
      for (const n of members) {
        expectWord(`${label(n)} in memory`, await core.load(base + first + 4 * n), valueFor(n, 0));
        await core.store(base + first + 4 * n, valueFor(n, 1));
      }
      for (const n of members) await debug.expect(label(n), first + 4 * n, valueFor(n, 1));
    }),
  ];
}

const ADDRESSES = [0xfffffffc, 0, 0xaaaaaaa8, 0x55555554, 0x12345678, 0x80000004];

export const REGISTERS: readonly Check[] = [
  ...storage(trm('10.4.5'), 'DBGBVRn', Dbg.BVR, BREAKPOINTS, ADDRESSES),
  ...storage(trm('10.4.6'), 'DBGBCRn', Dbg.BCR, BREAKPOINTS, [0x5561e7, 0, 0x148062, 0x40e180, 0x1e5, 0x4003]),
  ...storage(trm('10.4.7'), 'DBGWVRn', Dbg.WVR, WATCHPOINTS, ADDRESSES),
  ...storage(trm('10.4.8'), 'DBGWCRn', Dbg.WCR, WATCHPOINTS, [0x1f157fff, 0, 0x001481ea, 0x0300fff1]),
  ...storage(trm('10.4.10'), 'DBGBXVRn', Dbg.BXVR, CONTEXT_BREAKPOINTS, [0xa5, 0x5a]),
  ...storage(arm('C11.11'), 'DBGVCR', Dbg.VCR, [0], [0xdefedcdf, 0x02020402]),

  check(trm('10.4.5'), 'a context ID fills all of DBGBVR4 and DBGBVR5', async ({ debug }) => {
    for (const n of CONTEXT_BREAKPOINTS) {
      await debug.write(Dbg.BVR + 4 * n, ALL_ONES);
      await debug.expect(`DBGBVR${n}`, Dbg.BVR + 4 * n, ALL_ONES);
    }
  }),

  check(trm('10.4.7'), 'bits 1 and 0 of DBGWVRn read as zero', async ({ debug }) => {
    await debug.write(Dbg.WVR, ALL_ONES);
    await debug.expect('DBGWVR0', Dbg.WVR, 0xfffffffc);
  }),

  check(trm('10.3'), 'DBGWFAR answers in both views', async ({ core, debug }) => {
    await debug.write(Dbg.WFAR, 0);
    await debug.read(Dbg.WFAR);
    await core.writeCoprocessor(viewOf(Dbg.WFAR), 0);
    await core.readCoprocessor(viewOf(Dbg.WFAR));
  }),

  check(arm('C11.11'), 'DBGECR holds the OS unlock catch', async ({ debug }) => {
    for (const value of [1, 0]) {
      await debug.write(Dbg.ECR, value);
      await debug.expect('DBGECR', Dbg.ECR, value);
    }
  }),

  check(trm('10.4.4'), 'DBGEACR holds three control bits', async ({ debug }) => {
    await debug.write(Dbg.EACR, ALL_ONES);
    await debug.expect('DBGEACR', Dbg.EACR, 0b0111);
    await debug.write(Dbg.EACR, 0);
    await debug.expect('DBGEACR', Dbg.EACR, 0);
  }),

  check(arm('C11.11'), 'DBGDSCR holds its control bits, and a write leaves its status', async ({ core, debug }) => {
    const status = Dscr.Sticky | Dscr.SPIDdis | Dscr.SPNIDdis | Dscr.NS | Dscr.RXfull | Dscr.TXfull;
    for (const bits of [Dscr.DBGack | Dscr.UDCCdis | Dscr.MDBGen, Dscr.INTdis | Dscr.HDBGen]) {
      await core.control(bits | status);
      const mask = CONTROL_BITS | status | Dscr.HALTED;
      await debug.expect('DBGDSCRext', Dbg.DSCR, bits | Dscr.HALTED, mask);
    }
  }),

  check(trm('10.3'), 'read-only registers ignore writes, and read alike in all views', async (target) => {
    const { core, debug } = target;
    for (const [name, offset] of Object.entries({ ...READ_ONLY, DBGDEVID1: Dbg.DEVID1, DBGDEVID2: Dbg.DEVID2 })) {
      const value = await debug.read(offset);
      await debug.write(offset, ~value);
      await debug.expect(name, offset, value);
      expectWord(`${name} in CP14`, await core.readCoprocessor(viewOf(offset)), value);
    }
    const base = await target.mappedAddress();
    for (const [name, offset] of Object.entries({ ...READ_ONLY, DBGDEVTYPE: Dbg.DEVTYPE, DBGPID0: Dbg.PID0 })) {
      await debug.expect(`${name}, as against memory,`, offset, await core.load(base + offset));
    }
  }),

  check(trm('10.3'), 'reserved and unimplemented offsets read as zero', async ({ debug }) => {
    for (const offset of NOT_IMPLEMENTED) await debug.write(offset, 0);
    for (const offset of [...RESERVED, ...NOT_IMPLEMENTED]) await debug.expect(hex(offset, 3), offset, 0);
  }),

  check(trm('10.3'), 'registers without a CP14 view are undefined there', async ({ core }) => {
    const absent = [Dbg.ECR, Dbg.ITR, Dbg.DRCR, Dbg.EACR, Dbg.PCSR, Dbg.ITISR, Dbg.ITCTRL, Dbg.LSR, Dbg.DEVTYPE];
    for (const offset of [...absent, Dbg.BVR + 4 * BREAKPOINTS.length, Dbg.WCR + 4 * WATCHPOINTS.length]) {
      const sticky = await core.attempt(mrc(viewOf(offset), 0));
      expectWord(`the sticky flags after a read of register ${offset / 4}`, sticky, Dscr.UND_l);
    }
  }),

  check(trm('10.4.18'), 'DBGCLAIMSET sets eight tags, and DBGCLAIMCLR reads and clears them', async (target) => {
    const { core, debug } = target;
    await debug.expect('DBGCLAIMSET', Dbg.CLAIMSET, 0xff);
    await debug.expect('DBGCLAIMCLR', Dbg.CLAIMCLR, 0);
    await debug.write(Dbg.CLAIMSET, 0x81);
    await core.writeCoprocessor(viewOf(Dbg.CLAIMSET), 0x16);
    await debug.expect('DBGCLAIMCLR after setting', Dbg.CLAIMCLR, 0x97);
    await debug.write(Dbg.CLAIMCLR, 0x09);
    await core.writeCoprocessor(viewOf(Dbg.CLAIMCLR), 0x02);
    expectWord('DBGCLAIMCLR after clearing', await core.readCoprocessor(viewOf(Dbg.CLAIMCLR)), 0x94);
  }),

  check(trm('10.4.15'), 'DBGITOCTRL drives the CTI only in the integration mode of DBGITCTRL', async (target) => {
    const { core, debug } = target;
    const driven = (1 << TriggerIn.DBGTRIGGER) | (1 << TriggerIn.PMUIRQ);
    await enableCti(target);
    await debug.write(Dbg.ITOCTRL, Itoctrl.CtiPmuirq);
    await core.cti.expect('CTITRIGINSTATUS in functional mode', Cti.TRIGINSTATUS, 0, driven);
    await debug.write(Dbg.ITCTRL, 1);
    await debug.expect('DBGITCTRL', Dbg.ITCTRL, 1);
    const inputs = [
      [Itoctrl.CtiPmuirq, 1 << TriggerIn.PMUIRQ],
      [Itoctrl.Dbgtrigger, 1 << TriggerIn.DBGTRIGGER],
      [0, 0],
    ];
    for (const [output, input] of inputs) {
      await debug.write(Dbg.ITOCTRL, output);
      await core.cti.expect(`CTITRIGINSTATUS with DBGITOCTRL = ${output}`, Cti.TRIGINSTATUS, input, driven);
    }
    await debug.write(Dbg.ITCTRL, 0);
  }),

  check(trm('10.4.16'), "DBGITISR shows the CTI's debug request and DBGSWENABLE", async (target) => {
    const { core, debug } = target;
    await enableCti(target);
    await debug.write(Dbg.ITCTRL, 1);
    await debug.expect('DBGITISR', Dbg.ITISR, Itisr.Dbgswenable);
    await core.cti.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 1);
    await core.cti.write(Cti.APPSET, 1);
    expectBits('DBGITISR with a request', await debug.read(Dbg.ITISR), Itisr.CtiEdbgrq, Itisr.CtiEdbgrq);
    await debug.write(Dbg.ITCTRL, 0);
  }),
];
