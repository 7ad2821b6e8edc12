/** HSR.EC (DDI 0406 B3.13.6). */
export const enum ExceptionClass {
  Unknown = 0x00,
  Wait = 0x01,
  Cp15 = 0x03,
  Cp15Pair = 0x04,
  Cp14 = 0x05,
  Cp14Memory = 0x06,
  Coprocessor = 0x07,
  FloatingPointId = 0x08,
  Bxj = 0x0a,
  Cp14Pair = 0x0c,
  SupervisorCall = 0x11,
  HypervisorCall = 0x12,
  SecureMonitorCall = 0x13,
  /** Each abort from Hyp mode itself has the next class. */
  PrefetchAbort = 0x20,
  DataAbort = 0x24,
}

export const enum Hsr {
  ClassShift = 26,
  /** The instruction has 32 bits. */
  IL = 1 << 25,
  /** CV and a COND of "always": the processor traps only instructions that pass their condition (DDI 0438 4.3.46). */
  ConditionPassed = 0x1e << 20,
  /** The classes below this one have a condition field. */
  FirstUnconditionalClass = 0x10,
}

/** The HSR for an instruction of `size` bytes that is trapped to Hyp mode, or calls it. */
export function instructionSyndrome(exceptionClass: ExceptionClass, size: number, iss: number): number {
  const condition = exceptionClass < (Hsr.FirstUnconditionalClass as number) ? Hsr.ConditionPassed : 0;
  return (exceptionClass << Hsr.ClassShift) | (size === 4 ? Hsr.IL : 0) | condition | iss;
}

/** The ISS of a trapped MCR, MRC or VMRS. */
export function moveIss(opc1: number, crn: number, crm: number, opc2: number, rt: number, read: boolean): number {
  return (opc2 << 17) | (opc1 << 14) | (crn << 10) | (rt << 5) | (crm << 1) | +read;
}

/** The ISS of a trapped MCRR or MRRC. */
export function movePairIss(opc1: number, crm: number, rt: number, rt2: number, read: boolean): number {
  return (opc1 << 16) | (rt2 << 10) | (rt << 5) | (crm << 1) | +read;
}
