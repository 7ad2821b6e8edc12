/** Where things are on the debug APB, and what their bits mean. */

export type CoreComponent = 'debug' | 'pmu' | 'cti' | 'ptm';

export const COMPONENT_SIZE = 0x1000;
/** The extent of DDI 0438 table 10-25. Components of the board, such as a trace buffer, lie above it. */
export const PROCESSOR_MAP_SIZE = 0x20000;
export const APB_SIZE = 0x40000;

export const BREAKPOINTS = 6;
/** Only the breakpoints from this one on can match a context ID or a VMID. */
export const FIRST_CONTEXT_BREAKPOINT = 4;
export const WATCHPOINTS = 4;

/** Sets the OS Lock, and clears a software lock. */
export const LOCK_KEY = 0xc5acce55;

const PLACES: Record<CoreComponent, readonly [first: number, stride: number]> = {
  debug: [0x10000, 0x2000],
  pmu: [0x11000, 0x2000],
  cti: [0x18000, 0x1000],
  ptm: [0x1c000, 0x1000],
};

/** DDI 0438 table 10-25. */
export function componentOffset(component: CoreComponent, coreId: number): number {
  const [first, stride] = PLACES[component];
  return first + stride * coreId;
}

/** Offsets that every CoreSight component has. */
export const enum Management {
  ITCTRL = 0xf00,
  CLAIMSET = 0xfa0,
  CLAIMCLR = 0xfa4,
  LAR = 0xfb0,
  LSR = 0xfb4,
  AUTHSTATUS = 0xfb8,
  DEVID = 0xfc8,
  DEVTYPE = 0xfcc,
  PID4 = 0xfd0,
  PID0 = 0xfe0,
  CID0 = 0xff0,
}

/** Offsets in a core's debug component (DDI 0438 table 10-1). Numbered registers are 4 bytes apart. */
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
  ProcessorIds = 0xd00,
  ITOCTRL = 0xef8,
  ITISR = 0xefc,
  DEVID2 = 0xfc0,
  DEVID1 = 0xfc4,
}

export const enum Dscr {
  HALTED = 1 << 0,
  RESTARTED = 1 << 1,
  MOE = 0xf << 2,
  MOEShift = 2,
  SDABORT_l = 1 << 6,
  ADABORT_l = 1 << 7,
  UND_l = 1 << 8,
  Sticky = SDABORT_l | ADABORT_l | UND_l,
  FS = 1 << 9,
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
  ExtDCCmode = 3 << 20,
  ExtDCCmodeShift = 20,
  InstrCompl_l = 1 << 24,
  PipeAdv = 1 << 25,
  TXfull_l = 1 << 26,
  RXfull_l = 1 << 27,
  TXfull = 1 << 29,
  RXfull = 1 << 30,
}

/** DBGDSCR.MOE, the method of debug entry. */
export const enum Moe {
  HaltRequest = 0,
  Breakpoint = 1,
  BkptInstruction = 3,
  ExternalRequest = 4,
  VectorCatch = 5,
  OsUnlockCatch = 8,
  Watchpoint = 10,
}

/** DBGDSCR.ExtDCCmode. */
export const enum DccMode {
  NonBlocking,
  Stall,
  Fast,
}

export const enum Drcr {
  HRQ = 1 << 0,
  RRQ = 1 << 1,
  CSE = 1 << 2,
  CSPA = 1 << 3,
}

export const enum Ecr {
  OUCE = 1 << 0,
}

export const enum Eacr {
  PowerDownOverride = 1 << 1,
}

export const enum Oslsr {
  OSLK = 1 << 1,
  /** OSLM for an OS Lock without DBGOSSRR. */
  Model = 1 << 3,
}

export const enum Osdlr {
  DLK = 1 << 0,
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

export const enum Itoctrl {
  DBGTRIGGER = 1 << 0,
  DBGRESTARTED = 1 << 1,
  CtiPMUIRQ = 1 << 2,
  PMUIRQ = 1 << 3,
}

export const enum Bcr {
  E = 1 << 0,
  PMCShift = 1,
  /** PMC for PL0 and PL1. */
  AnyPrivilege = 3 << 1,
  BASShift = 5,
  HMC = 1 << 13,
  SSCShift = 14,
  LBNShift = 16,
  BTShift = 20,
}

/** The bits of DBGBCR.BT. With none of `ContextId` and `Vmid`, the breakpoint compares an address. */
export const enum BreakpointType {
  Linked = 1,
  ContextId = 2,
  Mismatch = 4,
  Vmid = 8,
}

export const enum Wcr {
  E = 1 << 0,
  PACShift = 1,
  /** PAC for PL0 and PL1. */
  AnyPrivilege = 3 << 1,
  Load = 1 << 3,
  Store = 1 << 4,
  BASShift = 5,
  HMC = 1 << 13,
  SSCShift = 14,
  LBNShift = 16,
  WT = 1 << 20,
  MaskShift = 24,
}

export const CTI_TRIGGERS = 8;
export const CTI_CHANNELS = 4;

/** Offsets in a cross trigger interface. INEN and OUTEN have a word for each trigger, with a bit for each channel. */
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
  ASICCTL = 0x144,
  ITCHINACK = 0xedc,
  ITTRIGINACK = 0xee0,
  ITCHOUT = 0xee4,
  ITTRIGOUT = 0xee8,
  ITCHOUTACK = 0xeec,
  ITTRIGOUTACK = 0xef0,
  ITCHIN = 0xef4,
  ITTRIGIN = 0xef8,
}

export const enum CtiControl {
  GLBEN = 1 << 0,
}

/** Trigger numbers of DDI 0438 table 13-1. */
export const enum TriggerIn {
  DBGTRIGGER,
  PMUIRQ,
  EXTOUT0,
  EXTOUT1,
  COMMTX,
  COMMRX,
  PTMTRIGGER,
}

/** Trigger numbers of DDI 0438 table 13-2. EDBGRQ, CTIEXTTRIG and CTIIRQ stay high until CTIINTACK clears them. */
export const enum TriggerOut {
  EDBGRQ,
  EXTIN0,
  EXTIN1,
  EXTIN2,
  EXTIN3,
  CTIEXTTRIG,
  CTIIRQ,
  DBGRESTART,
}
