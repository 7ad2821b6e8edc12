/** Masks of the control registers that the emulator acts on (DDI 0438 4.3, DDI 0406 B4.1). */

/** Also HSCTLR, which has M, A, C, I, WXN, EE and TE in the same places. */
export const enum Sctlr {
  M = 1 << 0,
  A = 1 << 1,
  C = 1 << 2,
  SW = 1 << 10,
  Z = 1 << 11,
  I = 1 << 12,
  V = 1 << 13,
  WXN = 1 << 19,
  UWXN = 1 << 20,
  EE = 1 << 25,
  TRE = 1 << 28,
  AFE = 1 << 29,
  TE = 1 << 30,
}

/** Where the vectors are while SCTLR.V is set. */
export const HIGH_VECTORS = 0xffff0000;

export const enum Actlr {
  SMP = 1 << 6,
  WfeIsNop = 1 << 7,
  WfiIsNop = 1 << 8,
}

export const enum Cpacr {
  /** The low bit of the cp10 field. */
  Cp10Privileged = 1 << 20,
  Cp10 = 3 << 20,
  Cp11 = 3 << 22,
  ASEDIS = 1 << 31,
}

export const enum Scr {
  NS = 1 << 0,
  IRQ = 1 << 1,
  FIQ = 1 << 2,
  EA = 1 << 3,
  FW = 1 << 4,
  AW = 1 << 5,
  SCD = 1 << 7,
  HCE = 1 << 8,
  SIF = 1 << 9,
}

export const enum Sder {
  SUIDEN = 1 << 0,
  SUNIDEN = 1 << 1,
}

export const enum Nsacr {
  Cp10 = 1 << 10,
  Cp11 = 1 << 11,
  NSASEDIS = 1 << 15,
  L2Error = 1 << 17,
  SMP = 1 << 18,
}

export const enum Ttbcr {
  EAE = 1 << 31,
}

export const enum Hcr {
  VM = 1 << 0,
  SWIO = 1 << 1,
  PTW = 1 << 2,
  FMO = 1 << 3,
  IMO = 1 << 4,
  AMO = 1 << 5,
  VF = 1 << 6,
  VI = 1 << 7,
  VA = 1 << 8,
  FB = 1 << 9,
  DC = 1 << 12,
  TWI = 1 << 13,
  TWE = 1 << 14,
  TID0 = 1 << 15,
  TID1 = 1 << 16,
  TID2 = 1 << 17,
  TID3 = 1 << 18,
  TSC = 1 << 19,
  TIDCP = 1 << 20,
  TAC = 1 << 21,
  TSW = 1 << 22,
  TPC = 1 << 23,
  TPU = 1 << 24,
  TTLB = 1 << 25,
  TVM = 1 << 26,
  TGE = 1 << 27,
  RegisterTraps = TID0 | TID1 | TID2 | TID3 | TIDCP | TAC | TSW | TPC | TPU | TTLB | TVM,
}

export const enum Hdcr {
  HPMN = 0x1f,
  TPMCR = 1 << 5,
  TPM = 1 << 6,
  HPME = 1 << 7,
  TDE = 1 << 8,
  TDA = 1 << 9,
  TDOSA = 1 << 10,
  TDRA = 1 << 11,
}

export const enum Hcptr {
  TCP10 = 1 << 10,
  TCP11 = 1 << 11,
  TASE = 1 << 15,
  TCPAC = 1 << 31,
}

export const enum Hstr {
  /** Bit n traps the primary register cn; c4 and c14 have none. */
  Primary = 0xbfef,
  TTEE = 1 << 16,
  TJDBX = 1 << 17,
}

export const enum Fpexc {
  EN = 1 << 30,
}

export const enum Teecr {
  XED = 1 << 0,
}
