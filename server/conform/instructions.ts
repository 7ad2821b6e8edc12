// As much of an assembler as the suite's programs need. Registers are numbers, and words are A32 unless named Thumb.

export const LR = 14;
export const PC = 15;

export interface Coprocessor {
  readonly coprocessor: 14 | 15;
  readonly opc1: number;
  readonly crn: number;
  readonly crm: number;
  readonly opc2: number;
}

export function cp14(crn: number, crm: number, opc2: number): Coprocessor {
  return { coprocessor: 14, opc1: 0, crn, crm, opc2 };
}

export function cp15(opc1: number, crn: number, crm: number, opc2: number): Coprocessor {
  return { coprocessor: 15, opc1, crn, crm, opc2 };
}

/** The CP14 view of the register at `offset`, whose number is CRn:Op2:CRm (DDI 0438 table 10-1). */
export function viewOf(offset: number): Coprocessor {
  return cp14(offset >> 9, (offset >> 2) & 0xf, (offset >> 6) & 7);
}

export const DSCR_INT = cp14(0, 1, 0);
export const DTR_INT = cp14(0, 5, 0);
export const DRAR = cp14(1, 0, 0);
export const DSAR = cp14(2, 0, 0);
export const OSDLR = cp14(1, 3, 4);

export const MIDR = cp15(0, 0, 0, 0);
export const SCTLR = cp15(0, 1, 0, 0);
export const SCR = cp15(0, 1, 1, 0);
export const SDER = cp15(0, 1, 1, 1);
export const TTBCR = cp15(0, 2, 0, 2);
export const DFSR = cp15(0, 5, 0, 0);
export const IFSR = cp15(0, 5, 0, 1);
export const DFAR = cp15(0, 6, 0, 0);
export const ICIALLU = cp15(0, 7, 5, 0);
export const DCCMVAC = cp15(0, 7, 10, 1);
export const TLBIALL = cp15(0, 8, 7, 0);
export const MAIR0 = cp15(0, 10, 2, 0);
export const VBAR = cp15(0, 12, 0, 0);
export const MVBAR = cp15(0, 12, 0, 1);
export const CONTEXTIDR = cp15(0, 13, 0, 1);
export const HSCTLR = cp15(4, 1, 0, 0);
export const HCR = cp15(4, 1, 1, 0);
export const HDCR = cp15(4, 1, 1, 1);
export const HSTR = cp15(4, 1, 1, 3);
export const HSR = cp15(4, 5, 2, 0);
export const HDFAR = cp15(4, 6, 0, 0);
export const HVBAR = cp15(4, 12, 0, 0);
export const CBAR = cp15(4, 15, 0, 0);

export const enum Condition {
  EQ = 0x0,
  NE = 0x1,
  AL = 0xe,
}

export const when = (condition: Condition, word: number): number => ((condition << 28) | (word & 0x0fffffff)) >>> 0;
const always = (word: number): number => when(Condition.AL, word);

export const NOP = 0xe320f000;
export const WFI = 0xe320f003;
export const ISB = 0xf57ff06f;
export const DSB = 0xf57ff04f;
export const CLREX = 0xf57ff01f;
export const UDF = 0xe7f000f0;
export const BKPT = 0xe1200070;
export const SVC = 0xef000000;
export const SMC = 0xe1600070;
export const HVC = 0xe1400070;
export const CPSIE_I = 0xf1080080;
/** `LDC p14, c5, [r0], #4` sends a word of memory to the debugger, and `STC` stores one from it. */
export const LDC_DTR = 0xecb05e01;
export const STC_DTR = 0xeca05e01;

export const enum Thumb {
  NOP = 0xbf00,
  BKPT = 0xbe00,
  /** `B .` */
  Park = 0xe7fe,
  /** `STR r1, [r0]` */
  Store = 0x6001,
  /** `NOP.W` */
  WideNopFirst = 0xf3af,
  WideNopSecond = 0x8000,
}

function transfer({ coprocessor, opc1, crn, crm, opc2 }: Coprocessor, rt: number): number {
  return (opc1 << 21) | (crn << 16) | (rt << 12) | (coprocessor << 8) | (opc2 << 5) | crm;
}

export const mrc = (register: Coprocessor, rt: number): number => always(0x0e100010 | transfer(register, rt));
export const mcr = (register: Coprocessor, rt: number): number => always(0x0e000010 | transfer(register, rt));

/** The 64-bit DBGDRAR or DBGDSAR, whose CRm is the CRn of the 32-bit one, into r0 and r1. */
export const mrrc = ({ crn }: Coprocessor): number => always(0x0c510e00 | crn);
export const mcrrTtbr0 = (low: number, high: number): number => always(0x0c400f02 | (high << 16) | (low << 12));
export const mcrrVttbr = (low: number, high: number): number => always(0x0c400f62 | (high << 16) | (low << 12));

/** `distance` counts instructions from this one. */
export const branch = (distance: number): number => always(0x0a000000 | ((distance - 2) & 0xffffff));
export const PARK = branch(0);
export const bx = (rm: number): number => always(0x012fff10 | rm);
export const mov = (rd: number, rm: number): number => always(0x01a00000 | (rd << 12) | rm);
export const movImmediate = (rd: number, byte: number): number => always(0x03a00000 | (rd << 12) | byte);
export const increment = (rd: number): number => always(0x02800001 | (rd << 16) | (rd << 12));
export const cmpImmediate = (rn: number, byte: number): number => always(0x03500000 | (rn << 16) | byte);
export const mrsCpsr = (rd: number): number => always(0x010f0000 | (rd << 12));
export const mrsSpsr = (rd: number): number => always(0x014f0000 | (rd << 12));
export const mrsElrHyp = (rd: number): number => always(0x010e0300 | (rd << 12));
export const msrCpsr = (rm: number): number => always(0x012ff000 | rm);

const access =
  (opcode: number) =>
  (rt: number, rn: number): number =>
    always(opcode | (rn << 16) | (rt << 12));

export const ldr = access(0x05900000);
export const str = access(0x05800000);
export const ldrb = access(0x05d00000);
export const strb = access(0x05c00000);
export const ldrh = access(0x01d000b0);
export const ldrd = access(0x01c000d0);
export const ldrt = access(0x04b00000);
export const ldrex = access(0x01900f9f);
/** These two add 4 to the base afterwards. */
export const ldrNext = access(0x04900004);
export const strNext = access(0x04800004);
export const strex = (rd: number, rt: number, rn: number): number => access(0x01800f90 | rt)(rd, rn);
export const ldm = (rn: number, list: number): number => always(0x08900000 | (rn << 16) | list);
export const pld = (rn: number): number => (0xf5d0f000 | (rn << 16)) >>> 0;
export const pli = (rn: number): number => (0xf4d0f000 | (rn << 16)) >>> 0;

/** Spins until the debugger has written DBGDTRRX, whose RXfull flag lands in Z. */
export const AWAIT_DEBUGGER = [mrc(DSCR_INT, PC), when(Condition.NE, branch(-1))];
