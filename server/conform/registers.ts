// Written from DDI 0438 and DDI 0406. The suite is a witness to the emulator, so it takes nothing from src/debug.

/** Offsets in the debug APB (DDI 0438 table 10-25). */
export const MEMORY_MAP = {
  debug: (core: number) => 0x10000 + 0x2000 * core,
  pmu: (core: number) => 0x11000 + 0x2000 * core,
  cti: (core: number) => 0x18000 + 0x1000 * core,
  ptm: (core: number) => 0x1c000 + 0x1000 * core,
};

export const MOST_CORES = 4;
export const BREAKPOINTS = [0, 1, 2, 3, 4, 5];
export const CONTEXT_BREAKPOINTS = [4, 5];
export const WATCHPOINTS = [0, 1, 2, 3];
export const LOCK_KEY = 0xc5acce55;
export const ALL_ONES = 0xffffffff;

/** DDI 0438 table 10-1. Of a family, this is the first. */
export const enum Dbg {
  DIDR = 0x000,
  WFAR = 0x018,
  VCR = 0x01c,
  ECR = 0x024,
  DTRRX = 0x080,
  ITR = 0x084,
  DSCR = 0x088,
  DTRTX = 0x08c,
  DRCR = 0x090,
  EACR = 0x094,
  PCSR = 0x0a0,
  CIDSR = 0x0a4,
  VIDSR = 0x0a8,
  BVR = 0x100,
  BCR = 0x140,
  WVR = 0x180,
  WCR = 0x1c0,
  BXVR = 0x240,
  OSLAR = 0x300,
  OSLSR = 0x304,
  PRCR = 0x310,
  PRSR = 0x314,
  MIDR = 0xd00,
  ITOCTRL = 0xef8,
  ITISR = 0xefc,
  ITCTRL = 0xf00,
  CLAIMSET = 0xfa0,
  CLAIMCLR = 0xfa4,
  LAR = 0xfb0,
  LSR = 0xfb4,
  AUTHSTATUS = 0xfb8,
  DEVID2 = 0xfc0,
  DEVID1 = 0xfc4,
  DEVID = 0xfc8,
  DEVTYPE = 0xfcc,
  PID4 = 0xfd0,
  PID0 = 0xfe0,
  CID0 = 0xff0,
}

export const enum Dscr {
  HALTED = 1 << 0,
  RESTARTED = 1 << 1,
  MOE = 0xf << 2,
  SDABORT_l = 1 << 6,
  ADABORT_l = 1 << 7,
  UND_l = 1 << 8,
  Sticky = SDABORT_l | ADABORT_l | UND_l,
  DBGack = 1 << 10,
  INTdis = 1 << 11,
  UDCCdis = 1 << 12,
  ITRen = 1 << 13,
  HDBGen = 1 << 14,
  MDBGen = 1 << 15,
  SPIDdis = 1 << 16,
  SPNIDdis = 1 << 17,
  NS = 1 << 18,
  ADAdiscard = 1 << 19,
  StallMode = 1 << 20,
  FastMode = 2 << 20,
  InstrCompl_l = 1 << 24,
  PipeAdv = 1 << 25,
  TXfull_l = 1 << 26,
  RXfull_l = 1 << 27,
  TXfull = 1 << 29,
  RXfull = 1 << 30,
}

/** DBGDSCR.MOE. */
export enum Moe {
  HaltRequest = 0b0000,
  Breakpoint = 0b0001,
  Bkpt = 0b0011,
  ExternalRequest = 0b0100,
  VectorCatch = 0b0101,
  OsUnlockCatch = 0b1000,
  Watchpoint = 0b1010,
}

export const moeOf = (dscr: number): Moe => (dscr & Dscr.MOE) >> 2;

export const enum Drcr {
  HRQ = 1 << 0,
  RRQ = 1 << 1,
  CSE = 1 << 2,
  CSPA = 1 << 3,
}

export const enum Prcr {
  CORENPDRQ = 1 << 0,
  CWRR = 1 << 1,
  HCWR = 1 << 2,
  COREPURQ = 1 << 3,
}

export const enum Prsr {
  PU = 1 << 0,
  SPD = 1 << 1,
  R = 1 << 2,
  SR = 1 << 3,
  HALTED = 1 << 4,
  OSLK = 1 << 5,
  DLK = 1 << 6,
}

export const enum Oslsr {
  Unlocked = 0b1000,
  Locked = 0b1010,
}

export const enum Ecr {
  OUCE = 1 << 0,
}

/** DBGBCR.BT. */
export const enum BreakOn {
  Address = 0b0000,
  Context = 0b0010,
  Mismatch = 0b0100,
  Vmid = 0b1000,
  VmidAndContext = 0b1010,
  Linked = 0b0001,
}

/** DBGWCR.LSC. */
export const enum WatchOn {
  Loads = 0b01,
  Stores = 0b10,
  Both = 0b11,
}

/** The fields that choose states and modes; `pmc` is PAC in a DBGWCR. By default they match everywhere. */
export interface Conditions {
  readonly ssc?: number;
  readonly hmc?: number;
  readonly pmc?: number;
}

function enabled({ ssc = 0, hmc = 1, pmc = 0b11 }: Conditions): number {
  return (ssc << 14) | (hmc << 13) | (pmc << 1) | 1;
}

export type BreakpointFields = Conditions & { readonly type?: number; readonly link?: number; readonly bas?: number };

/** DDI 0438 table 10-8. */
export function bcr({ type = BreakOn.Address, link = 0, bas = 0b1111, ...conditions }: BreakpointFields = {}): number {
  return (type << 20) | (link << 16) | (bas << 5) | enabled(conditions);
}

export type WatchpointFields = Conditions & {
  readonly lsc?: WatchOn;
  readonly bas?: number;
  readonly mask?: number;
  readonly link?: number;
};

/** DDI 0438 table 10-10. */
export function wcr({
  lsc = WatchOn.Both,
  bas = 0b1111,
  mask = 0,
  link,
  ...conditions
}: WatchpointFields = {}): number {
  const linking = link === undefined ? 0 : (1 << 20) | (link << 16);
  return (mask << 24) | linking | (bas << 5) | (lsc << 3) | enabled(conditions);
}

/** The registers of a CoreSight CTI (DDI 0314). */
export const enum Cti {
  CONTROL = 0x000,
  INTACK = 0x010,
  APPSET = 0x014,
  APPCLEAR = 0x018,
  APPPULSE = 0x01c,
  INEN = 0x020,
  OUTEN = 0x0a0,
  TRIGINSTATUS = 0x130,
  TRIGOUTSTATUS = 0x134,
  CHINSTATUS = 0x138,
  CHOUTSTATUS = 0x13c,
  GATE = 0x140,
}

export const ALL_CHANNELS = 0xf;

/** DDI 0438 table 13-1. */
export const enum TriggerIn {
  DBGTRIGGER = 0,
  PMUIRQ = 1,
  EXTOUT0 = 2,
  COMMTX = 4,
  COMMRX = 5,
  PTMTRIGGER = 6,
  Unused = 7,
}

/** DDI 0438 table 13-2. */
export const enum TriggerOut {
  EDBGRQ = 0,
  EXTIN0 = 1,
  CTIEXTTRIG = 5,
  CTIIRQ = 6,
  DBGRESTART = 7,
}
