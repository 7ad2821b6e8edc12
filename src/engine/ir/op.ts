import type { Core } from '../../cpu/core.js';

/**
 * The IR of one instruction is a list of nodes of four words each: an `Op` and the operands a, b and c.
 * A value is named by the word offset of the node that made it. No node depends on the instruction's address,
 * so one translation serves every place where the same word stands.
 */
export const NODE_WORDS = 4;

// prettier-ignore
export const enum Op {
  End,
  /** a: the number. */
  Constant,
  /** The instruction's address plus the number a. */
  Address,
  Budget,
  /** a: register number; b: value. */
  GetRegister, SetRegister,
  /** Values a and b. Shifts and rotations count modulo 32; a division by zero gives zero. */
  Add, Sub, Mul, MulHighU, MulHighS, DivU, DivS, And, Or, Xor, Shl, ShrU, ShrS, Ror, Eq, Ne, LtU, LtS,
  /** Value a. */
  Clz, SignExtend8, SignExtend16,
  /** a ? b : c */
  Select,
  /** Values a and b. */
  FlagsOfAdd, FlagsOfSub,
  /** Value a. */
  SetNZ, SetCarry, SetOverflow, SetNZCV,
  /** a: a `Condition`. */
  Condition,
  /** a: `State` offset; b: `Format`; c: value. */
  GetState, SetState,
  /** a: `State` offset of a word that goes up by one. */
  Count,
  /** a: value of the next location. Asks for attention; compiled code ends here, with the instruction complete. */
  Leave,
  /** a: address value; b: an `Access`. Checks the whole range that the loads and stores after it use. */
  Span,
  /** a: value of a host address, which becomes the span. */
  HostSpan,
  /** a: byte offset in the last span; b: `Format`; c: value. */
  Load, Store,
  /** a: value; b: offset of the node after the matching Else or EndIf; c: a `Likelihood`. */
  If,
  /** b: offset of the node after the matching EndIf. */
  Else, EndIf,
  /** a: distance from the instruction; b: `BranchKind`; c: whether the instruction set changes. */
  Branch,
  /** a: value of the target, with the Thumb bit; b: `BranchKind`. */
  BranchIndirect,
  /** Values a and b; c: index of the helper. */
  Call, System,
  /** Values a, b and c. The bits above `OpWord.Bits` of the op word index the instruction's host operations. */
  Host,
}

export const enum OpWord {
  Bits = 8,
  Mask = 0xff,
}

export type ValueType = 'i32' | 'f32' | 'f64' | 'v128';

/** How a value lies in memory. `V64` is the low half of a vector; loading it clears the high half. */
// prettier-ignore
export const enum Format { U8, S8, U16, S16, I32, F32, F64, V64, V128 }

export const FORMAT_BYTES: readonly number[] = [1, 1, 2, 2, 4, 4, 8, 8, 16];
export const FORMAT_TYPES: readonly ValueType[] = ['i32', 'i32', 'i32', 'i32', 'i32', 'f32', 'f64', 'v128', 'v128'];

// prettier-ignore
export const enum BranchKind { Jump, Call, Return }

// prettier-ignore
export const enum Likelihood { Unknown, Likely, Unlikely }

/** TypeScript that an instruction runs. The arguments and the result are 32-bit words. */
export type Helper = (core: Core, a: number, b: number) => number | void;
