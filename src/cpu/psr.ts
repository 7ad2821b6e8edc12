export const enum Mode {
  User = 0x10,
  Fiq = 0x11,
  Irq = 0x12,
  Supervisor = 0x13,
  Monitor = 0x16,
  Abort = 0x17,
  Hyp = 0x1a,
  Undefined = 0x1b,
  System = 0x1f,
}

/** Fields of the CPSR and the SPSRs (DDI 0406 B1.3.3). */
export const enum Psr {
  M = 0x1f,
  T = 1 << 5,
  F = 1 << 6,
  I = 1 << 7,
  A = 1 << 8,
  AIF = A | I | F,
  E = 1 << 9,
  IT = 0x0600fc00,
  GE = 0xf << 16,
  GEShift = 16,
  J = 1 << 24,
  Q = 1 << 27,
  NZCV = 0xf << 28,
  Reserved = 0xf << 20,
}

/** A program status value with its IT field moved on by one instruction. */
export function withItAdvanced(psr: number): number {
  if ((psr & Psr.IT) === 0) return psr;
  const itState = advanceItState(((psr >> 25) & 3) | ((psr >> 8) & 0xfc));
  return (psr & ~Psr.IT) | ((itState & 3) << 25) | ((itState >> 2) << 10);
}

/** ITAdvance() of DDI 0406 A2.5.2. */
export function advanceItState(itState: number): number {
  return (itState & 7) === 0 ? 0 : (itState & 0xe0) | ((itState << 1) & 0x1f);
}
