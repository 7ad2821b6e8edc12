import { arm, type Check, check, expectBits, expectWord } from '../check.js';
import { HYP, NS_SVC, NS_USER, SECURE_SVC, SECURE_USER } from '../core-driver.js';
import * as A from '../instructions.js';
import { Dbg, Dscr } from '../registers.js';
import { Vector } from '../scratch.js';
import { PLAIN_HDCR } from '../take-over.js';
import type { Target } from '../target.js';
import { Hdcr, HsrClass } from './exceptions.js';

type Accesses = Readonly<Record<string, number>>;

const read = (register: A.Coprocessor): number => A.mrc(register, 1);
/** r1 is zero in these programs. */
const write = (register: A.Coprocessor): number => A.mcr(register, 1);

const ROM_ACCESSES: Accesses = { DBGDRAR: read(A.DRAR), DBGDSAR: read(A.DSAR) };

const BASELINE_ACCESSES: Accesses = {
  DBGDIDR: read(A.viewOf(Dbg.DIDR)),
  DBGDSCRint: read(A.DSCR_INT),
  DBGDTRTXint: write(A.DTR_INT),
};

const OS_ACCESSES: Accesses = {
  DBGOSLAR: write(A.viewOf(Dbg.OSLAR)),
  DBGOSLSR: read(A.viewOf(Dbg.OSLSR)),
  DBGOSDLR: read(A.OSDLR),
  DBGPRCR: read(A.viewOf(Dbg.PRCR)),
};

export const EXTENDED_ACCESSES: Accesses = {
  DBGBVR0: read(A.viewOf(Dbg.BVR)),
  DBGWCR3: write(A.viewOf(Dbg.WCR + 12)),
  DBGVCR: read(A.viewOf(Dbg.VCR)),
  DBGDSCRext: read(A.viewOf(Dbg.DSCR)),
  DBGCLAIMCLR: read(A.viewOf(Dbg.CLAIMCLR)),
};

const TRAPS = [
  ['TDRA', Hdcr.TDRA, ROM_ACCESSES],
  ['TDOSA', Hdcr.TDOSA, OS_ACCESSES],
  ['TDA', Hdcr.TDA, { ...BASELINE_ACCESSES, ...EXTENDED_ACCESSES }],
] as const;

const ALL_ACCESSES: Accesses = { ...ROM_ACCESSES, ...BASELINE_ACCESSES, ...OS_ACCESSES, ...EXTENDED_ACCESSES };
const REGISTERS = [0, 0];
/** Opc2, Opc1, CRn, Rt, CRm and the direction. */
const TRANSFER_SYNDROME = 0xfffff;

async function expectUndefinedInUserMode({ programs }: Target, accesses: Accesses): Promise<void> {
  for (const [name, instruction] of Object.entries(accesses)) {
    await programs.load(instruction);
    const launch = { place: SECURE_USER, registers: REGISTERS };
    await programs.expectRun(name, programs.takes('secure', Vector.Undefined), launch);
  }
}

function syndromeOf(word: number): number {
  const field = (low: number, width: number): number => (word >> low) & ((1 << width) - 1);
  return (field(5, 3) << 17) | (field(16, 4) << 10) | (field(12, 4) << 5) | (field(0, 4) << 1) | field(20, 1);
}

export const COPROCESSOR_ACCESS: readonly Check[] = [
  check(arm('C6.4'), 'PL1 and PL2 reach every register', async ({ programs }) => {
    await programs.load(...Object.values(ALL_ACCESSES).flatMap((word) => [A.movImmediate(1, 0), word]));
    for (const place of [SECURE_SVC, NS_SVC, HYP]) await programs.expectRun(place.name, programs.end, { place });
  }),

  check(arm('C6.4'), 'User mode reaches only the baseline registers', async (target) => {
    const { programs } = target;
    await programs.load(...Object.values({ ...ROM_ACCESSES, ...BASELINE_ACCESSES }));
    await programs.expectRun('the baseline registers', programs.end, { place: SECURE_USER });
    await expectUndefinedInUserMode(target, { ...OS_ACCESSES, ...EXTENDED_ACCESSES });
  }),

  check(arm('C6.4'), 'DBGDSCR.UDCCdis takes those from User mode too', async (target) => {
    const { core, programs } = target;
    await core.control(Dscr.HDBGen | Dscr.UDCCdis);
    await expectUndefinedInUserMode(target, { ...ROM_ACCESSES, ...BASELINE_ACCESSES, LDC: A.LDC_DTR });
    await programs.load(...Object.values(BASELINE_ACCESSES));
    await programs.expectRun(SECURE_SVC.name, programs.end);
  }),

  check(arm('C6.4'), 'software sets Monitor debug-mode through DBGDSCRext', async ({ core, debug, programs }) => {
    await core.control(0);
    await programs.load(A.mcr(A.viewOf(Dbg.DSCR), 0), A.ISB, A.mrc(A.DSCR_INT, 1));
    await programs.expectRun('the write', programs.end, { registers: [Dscr.MDBGen] });
    expectBits('DBGDSCRint', await core.get(1), Dscr.MDBGen, Dscr.MDBGen);
    await debug.expect('DBGDSCRext', Dbg.DSCR, Dscr.MDBGen, Dscr.MDBGen);
  }),

  ...TRAPS.map(([name, bit, trapped]) =>
    check(arm('B1.14'), `HDCR.${name} traps its registers and no others`, async (target) => {
      const { core, programs, scratch } = target;
      await target.configure(A.HDCR, PLAIN_HDCR | bit, 'non-secure');
      for (const [register, instruction] of Object.entries(trapped)) {
        await programs.load(instruction);
        const launch = { place: NS_SVC, registers: REGISTERS };
        await programs.expectRun(register, programs.takes('hyp', Vector.HypTrap), launch);
        const syndrome = HsrClass.Cp14 | syndromeOf(instruction);
        expectBits(
          `HSR for ${register}`,
          await core.readCoprocessor(A.HSR),
          HsrClass.Mask | TRANSFER_SYNDROME,
          syndrome,
        );
        expectWord('ELR_hyp', await core.result(A.mrsElrHyp), scratch.code);
      }
      for (const place of [SECURE_SVC, HYP]) await programs.expectRun(place.name, programs.end, { place });
      const others = Object.entries(ALL_ACCESSES).filter(([register]) => !(register in trapped));
      await programs.load(...others.flatMap(([, word]) => [A.movImmediate(1, 0), word]));
      await programs.expectRun('the other registers', programs.end, { place: NS_SVC });
    }),
  ),

  check(arm('C5.3'), 'HDCR.TDA leaves the DCC to a debugger in Debug state', async (target) => {
    await target.configure(A.HDCR, PLAIN_HDCR | Hdcr.TDA, 'non-secure');
    await target.core.enter(NS_SVC);
    await target.core.set(0, 0x600d);
    expectWord('r0', await target.core.get(0), 0x600d);
  }),

  check(arm('B1.14'), 'trapped LDC and MRRC have classes of their own', async (target) => {
    const { core, programs, scratch } = target;
    await target.configure(A.HDCR, PLAIN_HDCR | Hdcr.TDA | Hdcr.TDRA, 'non-secure');
    for (const [name, instruction, kind] of [
      ['LDC', A.LDC_DTR, HsrClass.Cp14LoadStore],
      ['MRRC', A.mrrc(A.DRAR), HsrClass.Cp14Pair],
    ] as const) {
      await programs.load(instruction);
      const launch = { place: NS_USER, registers: [scratch.data] };
      await programs.expectRun(name, programs.takes('hyp', Vector.HypTrap), launch);
      expectBits(`HSR for ${name}`, await core.readCoprocessor(A.HSR), HsrClass.Mask, kind);
    }
  }),
];
