import { Psr } from '../../cpu/psr.js';
import { State } from '../../cpu/state-layout.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';

export const SP = 13;
export const LR = 14;
export const PC = 15;

const Q_SHIFT = 31 - Math.clz32(Psr.Q);

export interface TwoRegisters {
  readonly Rd: number;
  readonly Rm: number;
}

export interface ThreeRegisters extends TwoRegisters {
  readonly Rn: number;
}

/** R[n] as the base of an address, for which the PC reads as Align(PC, 4). */
export function baseRegister(b: Builder, n: number): Value {
  return n === PC && b.context.thumb ? b.and(b.register(PC), ~3) : b.register(n);
}

/** Sets LR to the next instruction's address, with CPSR.T in bit 0. */
export function link(b: Builder): void {
  b.setRegister(LR, b.address(b.size + +b.context.thumb));
}

/** Sets the sticky APSR.Q if `saturated`, which is 0 or 1. */
export function accumulateQ(b: Builder, saturated: Word): void {
  b.setState(Format.I32, State.Status, b.or(b.state(Format.I32, State.Status), b.shl(saturated, Q_SHIFT)));
}

export function readGE(b: Builder): Value {
  return b.shrU(b.and(b.state(Format.I32, State.Status), Psr.GE), Psr.GEShift);
}

export function writeGE(b: Builder, ge: Word): void {
  const others = b.and(b.state(Format.I32, State.Status), ~Psr.GE);
  b.setState(Format.I32, State.Status, b.or(others, b.shl(ge, Psr.GEShift)));
}
