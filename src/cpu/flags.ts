import { State } from './state-layout.js';

/**
 * NZCV are kept lazily, since most are overwritten unread. N and Z describe the word at `State.FlagResult`.
 * C and V are either bits of `State.FlagForm` or follow from the two operands of the last addition or subtraction.
 */
export const enum FlagForm {
  Carry = 1,
  Overflow = 2,
  LazyCarry = 4,
  LazyOverflow = 8,
  /** The lazy flags come from `left + right`, not from `left - right`. */
  Addition = 16,
  /** N is set though the result is zero, which only a direct write of the flags can cause. */
  ForcedNegative = 1 << 31,
  AfterSubtraction = LazyCarry | LazyOverflow,
  AfterAddition = LazyCarry | LazyOverflow | Addition,
}

// prettier-ignore
export const enum Condition { EQ, NE, CS, CC, MI, PL, VS, VC, HI, LS, GE, LT, GT, LE, AL }

export const enum FlagWord {
  Result = State.FlagResult >> 2,
  Left = State.FlagLeft >> 2,
  Right = State.FlagRight >> 2,
  Form = State.FlagForm >> 2,
}

function negative(state: Int32Array): boolean {
  return (state[FlagWord.Result] | state[FlagWord.Form]) < 0;
}

function carry(state: Int32Array): boolean {
  const form = state[FlagWord.Form];
  if (!(form & FlagForm.LazyCarry)) return (form & FlagForm.Carry) !== 0;
  const left = state[FlagWord.Left] >>> 0;
  return form & FlagForm.Addition ? left > ~state[FlagWord.Right] >>> 0 : left >= state[FlagWord.Right] >>> 0;
}

function overflow(state: Int32Array): boolean {
  const form = state[FlagWord.Form];
  if (!(form & FlagForm.LazyOverflow)) return (form & FlagForm.Overflow) !== 0;
  const left = state[FlagWord.Left];
  const right = state[FlagWord.Right];
  const exact = form & FlagForm.Addition ? left + right : left - right;
  return exact !== (exact | 0);
}

/** ConditionPassed() of DDI 0406 A8.3.1. */
export function conditionHolds(state: Int32Array, condition: Condition): boolean {
  const inverted = (condition & 1) !== 0;
  switch (condition & ~1) {
    case Condition.EQ:
      return (state[FlagWord.Result] === 0) !== inverted;
    case Condition.CS:
      return carry(state) !== inverted;
    case Condition.MI:
      return negative(state) !== inverted;
    case Condition.VS:
      return overflow(state) !== inverted;
    case Condition.HI:
      return (carry(state) && state[FlagWord.Result] !== 0) !== inverted;
    case Condition.GE:
      return (negative(state) === overflow(state)) !== inverted;
    case Condition.GT:
      return (state[FlagWord.Result] !== 0 && negative(state) === overflow(state)) !== inverted;
    default:
      return true;
  }
}

/** NZCV in bits 31 to 28. */
export function readFlags(state: Int32Array): number {
  const zero = state[FlagWord.Result] === 0;
  return (+negative(state) << 31) | (+zero << 30) | (+carry(state) << 29) | (+overflow(state) << 28);
}

export function writeFlags(state: Int32Array, nzcv: number): void {
  state[FlagWord.Result] = ~nzcv & (1 << 30);
  state[FlagWord.Form] =
    (nzcv & FlagForm.ForcedNegative) | ((nzcv >>> 29) & FlagForm.Carry) | ((nzcv >>> 27) & FlagForm.Overflow);
}
