/** The fields of FPSCR as masks (DDI 0438 table 14-5). */
export const enum Fpscr {
  /** The cumulative flags: Invalid Operation, Division by Zero, Overflow, Underflow, Inexact and Input Denormal. */
  IOC = 1 << 0,
  DZC = 1 << 1,
  OFC = 1 << 2,
  UFC = 1 << 3,
  IXC = 1 << 4,
  IDC = 1 << 7,
  Len = 7 << 16,
  Stride = 3 << 20,
  RMode = 3 << 22,
  /** Flush-to-zero. */
  FZ = 1 << 24,
  /** Default NaN. */
  DN = 1 << 25,
  /** Alternative half precision, which has no infinities or NaNs. */
  AHP = 1 << 26,
  /** Cumulative saturation. */
  QC = 1 << 27,
  NZCV = 0xf << 28,
  /** The Cortex-A15 cannot trap floating-point exceptions, so their enable bits read as zero. */
  Writable = IOC | DZC | OFC | UFC | IXC | IDC | Len | Stride | RMode | FZ | DN | AHP | QC | NZCV,
}

/** The values of FPSCR.RMode, in place. */
export const enum Rounding {
  Nearest = 0,
  PlusInfinity = 1 << 22,
  MinusInfinity = 2 << 22,
  Zero = 3 << 22,
}

/** The outcomes of a comparison as FPSCR.NZCV, in place. */
export const enum Ordering {
  Less = 0b1000 << 28,
  Equal = 0b0110 << 28,
  Greater = 0b0010 << 28,
  Unordered = 0b0011 << 28,
}
