/** The PMU's counters, and the bits of its registers (DDI 0438 11.4, DDI 0406 B4.1.112 to B4.1.126). */

export const EVENT_COUNTERS = 6;
/** The number of PMCCNTR, in PMSELR and in the registers that have a bit for each counter. */
export const CYCLE_COUNTER = 31;
export const COUNTER_NUMBERS: readonly number[] = [0, 1, 2, 3, 4, 5, CYCLE_COUNTER];
export const ALL_COUNTERS = (1 << CYCLE_COUNTER) | ((1 << EVENT_COUNTERS) - 1);

export const enum Pmcr {
  E = 1 << 0,
  P = 1 << 1,
  C = 1 << 2,
  D = 1 << 3,
  X = 1 << 4,
  DP = 1 << 5,
  Stored = E | D | X | DP,
  NShift = 11,
  Identity = 0x410f0000,
}

/** The filter bits of PMXEVTYPER. */
export const enum Filter {
  NSH = 1 << 27,
  NSU = 1 << 28,
  NSK = 1 << 29,
  U = 1 << 30,
  P = 1 << 31,
  All = NSH | NSU | NSK | U | P,
}

export const enum Pmuserenr {
  EN = 1 << 0,
}

/** Offsets on the debug APB (DDI 0438 table 11-1). Those of a counter's registers are 4 bytes apart. */
export const enum Pm {
  EVCNTR = 0x000,
  EVTYPER = 0x400,
  CNTENSET = 0xc00,
  CNTENCLR = 0xc20,
  INTENSET = 0xc40,
  INTENCLR = 0xc60,
  OVSR = 0xc80,
  SWINC = 0xca0,
  OVSSET = 0xcc0,
  CFGR = 0xe00,
  CR = 0xe04,
  USERENR = 0xe08,
  CEID0 = 0xe20,
  CEID1 = 0xe24,
}
