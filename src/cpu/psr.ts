import { bits, withBits } from '../bits.js';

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

/** ITSTATE, which a program status value holds in two pieces. */
export function itStateOf(psr: number): number {
  return (bits(psr, 15, 10) << 2) | bits(psr, 26, 25);
}

/** ITSTATE in its place in a program status value. */
export function itField(itState: number): number {
  return (bits(itState, 7, 2) << 10) | (bits(itState, 1, 0) << 25);
}

/** A program status value with its IT field moved on by one instruction. */
export function withItAdvanced(psr: number): number {
  if ((psr & Psr.IT) === 0) return psr;
  return (psr & ~Psr.IT) | itField(advanceItState(itStateOf(psr)));
}

/** ITAdvance() of DDI 0406 A2.5.2. */
export function advanceItState(itState: number): number {
  return bits(itState, 2, 0) === 0 ? 0 : withBits(itState, 4, 0, itState << 1);
}
