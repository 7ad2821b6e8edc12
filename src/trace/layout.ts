/** The registers of a PTM (DDI 0438 table 12-4) and of the trace buffer, and what their bits mean. */

export const ADDRESS_COMPARATORS = 8;
export const RANGE_COMPARATORS = 4;
export const COUNTERS = 2;
export const EXTERNAL_INPUTS = 4;
export const EXTERNAL_OUTPUTS = 2;

/** Numbered registers are 4 bytes apart. */
export const enum Etm {
  CR = 0x000,
  CCR = 0x004,
  TRIGGER = 0x008,
  SR = 0x010,
  SCR = 0x014,
  TSSCR = 0x018,
  TEEVR = 0x020,
  TECR1 = 0x024,
  ACVR = 0x040,
  ACTR = 0x080,
  CNTRLDVR = 0x140,
  CNTENR = 0x150,
  CNTRLDEVR = 0x160,
  CNTVR = 0x170,
  SQEVR = 0x180,
  SQR = 0x19c,
  EXTOUTEVR = 0x1a0,
  CIDCVR = 0x1b0,
  CIDCMR = 0x1bc,
  SYNCFR = 0x1e0,
  IDR = 0x1e4,
  CCER = 0x1e8,
  EXTINSELR = 0x1ec,
  TSEVR = 0x1f8,
  AUXCR = 0x1fc,
  TRACEIDR = 0x200,
  /** Table 12-4 says 0x204; the chip and Linux have it here. */
  VMIDCVR = 0x240,
  OSLAR = 0x300,
  OSLSR = 0x304,
  PDCR = 0x310,
  PDSR = 0x314,
  ITMISCOUT = 0xedc,
  ITMISCIN = 0xee0,
  ITTRIGGER = 0xee8,
  ITATBDATA0 = 0xeec,
  ITATBCTR2 = 0xef0,
  ITATBID = 0xef4,
  ITATBCTR0 = 0xef8,
}

/** ETMCR. */
export const enum Control {
  PowerDown = 1 << 0,
  BranchBroadcast = 1 << 8,
  DebugRequest = 1 << 9,
  Programming = 1 << 10,
  CycleAccurate = 1 << 12,
  ContextIdShift = 14,
  ContextId = 3 << ContextIdShift,
  Timestamps = 1 << 28,
  ReturnStack = 1 << 29,
  Vmid = 1 << 30,
}

/** How many bytes of the context ID are traced under an ETMCR. */
export function contextIdBytes(control: number): number {
  return [0, 1, 2, 4][(control & Control.ContextId) >> Control.ContextIdShift];
}

/** ETMSR. */
export const enum Etmsr {
  Programming = 1 << 1,
  Started = 1 << 2,
  Triggered = 1 << 3,
}

/** ETMTECR1. */
export const enum Tecr {
  Ranges = 0xf,
  Exclude = 1 << 24,
  StartStop = 1 << 25,
}

/** ETMTSSCR. */
export const enum Tsscr {
  Comparators = 0xff,
  StopShift = 16,
}

/** ETMACTRn. A world's comparator ignores User mode, the other modes or both, by the two bits of that world. */
export const enum Actr {
  Execute = 1,
  ContextId = 3 << 8,
  SecureLow = 1 << 10,
  NonSecureLow = 1 << 11,
  SecureHigh = 1 << 12,
  NonSecureHigh = 1 << 13,
  Hyp = 1 << 14,
  Vmid = 1 << 15,
}

/** ETMAUXCR. */
export const enum Auxcr {
  NoBarrierTimestamps = 1 << 1,
  NoExceptionTimestamps = 1 << 2,
  NoWaypointUpdates = 1 << 3,
}

export const enum Pdcr {
  PowerUp = 1 << 3,
}

export const enum Pdsr {
  Powered = 1 << 0,
  Sticky = 1 << 1,
  OsLocked = 1 << 5,
}

/** Where the trace buffer is on the debug APB. */
export const ETB_BASE = 0x20000;

/** The registers of a CoreSight Embedded Trace Buffer. Pointers and depth count words. */
export const enum Etb {
  RDP = 0x004,
  STS = 0x00c,
  RRD = 0x010,
  RRP = 0x014,
  RWP = 0x018,
  TRG = 0x01c,
  CTL = 0x020,
  RWD = 0x024,
  FFSR = 0x300,
  FFCR = 0x304,
}

export const enum EtbStatus {
  Full = 1 << 0,
  Triggered = 1 << 1,
  AcqComp = 1 << 2,
  FtEmpty = 1 << 3,
}

export const enum Ffsr {
  FtStopped = 1 << 1,
}

export const enum Ffcr {
  EnFTC = 1 << 0,
  EnFCont = 1 << 1,
  FOnFlIn = 1 << 4,
  FOnTrig = 1 << 5,
  FOnMan = 1 << 6,
  TrigIn = 1 << 8,
  TrigEvt = 1 << 9,
  TrigFl = 1 << 10,
  StopFl = 1 << 12,
  StopTrig = 1 << 13,
}
