import { Condition, FlagForm } from '../../cpu/flags.js';
import { State } from '../../cpu/state-layout.js';
import type { Frame } from './frame.js';
import { Wasm } from './opcodes.js';

/** What is known about the lazy flags at a point of a region. Facts hold after a join if they hold on every path. */
export const enum Known {
  Nothing = 0,
  NotForcedNegative = 1,
  /** The result is `left - right`. */
  ResultOfSub = 2,
  CarryOfSub = 4,
  CarryOfAdd = 8,
  CarryPlain = 16,
  OverflowOfSub = 32,
  OverflowOfAdd = 64,
  OverflowPlain = 128,
  AnyCarry = CarryOfSub | CarryOfAdd | CarryPlain,
  AnyOverflow = OverflowOfSub | OverflowOfAdd | OverflowPlain,
  FormOfAdd = NotForcedNegative | CarryOfAdd | OverflowOfAdd,
  FormOfSub = NotForcedNegative | CarryOfSub | OverflowOfSub,
  Compared = FormOfSub | ResultOfSub,
  Everything = 255,
}

/** After a comparison, a condition is one comparison of its operands. */
const FUSED: Partial<Record<Condition, Wasm>> = {
  [Condition.EQ]: Wasm.Eq,
  [Condition.NE]: Wasm.Ne,
  [Condition.CS]: Wasm.GeU,
  [Condition.CC]: Wasm.LtU,
  [Condition.HI]: Wasm.GtU,
  [Condition.LS]: Wasm.LeU,
  [Condition.GE]: Wasm.GeS,
  [Condition.LT]: Wasm.LtS,
  [Condition.GT]: Wasm.GtS,
  [Condition.LE]: Wasm.LeS,
};

/**
 * Writes the flag operations of the IR; see cpu/flags.ts for the words. They are plain assignments to locals, so
 * the host's compiler drops those that nothing reads and moves the rest to the exits that need them.
 * Operands come on the stack.
 */
export class FlagEmitter {
  constructor(private readonly frame: Frame) {}

  setFromOperands(addition: boolean): void {
    const { frame } = this;
    frame.set(State.FlagRight);
    frame.set(State.FlagLeft);
    this.operands(addition ? Wasm.Add : Wasm.Sub);
    frame.set(State.FlagResult);
    const form = addition ? Known.FormOfAdd : Known.FormOfSub;
    if ((frame.path.flags & form) !== form) {
      frame.code.constant(addition ? FlagForm.AfterAddition : FlagForm.AfterSubtraction);
      frame.set(State.FlagForm);
    }
    frame.path.flags = addition ? form : Known.Compared;
  }

  setNZ(): void {
    const { frame } = this;
    frame.set(State.FlagResult);
    if (!(this.frame.path.flags & Known.NotForcedNegative)) {
      frame.get(State.FlagForm).with(Wasm.And, ~FlagForm.ForcedNegative);
      frame.set(State.FlagForm);
    }
    this.frame.path.flags = (this.frame.path.flags & ~Known.ResultOfSub) | Known.NotForcedNegative;
  }

  setCarry(): void {
    this.replaceInForm(FlagForm.Carry | FlagForm.LazyCarry);
    this.frame.path.flags = (this.frame.path.flags & ~Known.AnyCarry) | Known.CarryPlain;
  }

  setOverflow(): void {
    this.frame.code.with(Wasm.Shl, 1);
    this.replaceInForm(FlagForm.Overflow | FlagForm.LazyOverflow);
    this.frame.path.flags = (this.frame.path.flags & ~Known.AnyOverflow) | Known.OverflowPlain;
  }

  setNZCV(): void {
    const { frame } = this;
    const word = frame.temporary();
    frame.code
      .tee(word)
      .with(Wasm.Xor, -1)
      .with(Wasm.And, 1 << 30);
    frame.set(State.FlagResult);
    frame.code.get(word).with(Wasm.And, FlagForm.ForcedNegative);
    frame.code.get(word).with(Wasm.ShrU, 29).with(Wasm.And, FlagForm.Carry).byte(Wasm.Or);
    frame.code.get(word).with(Wasm.ShrU, 27).with(Wasm.And, FlagForm.Overflow).byte(Wasm.Or);
    frame.set(State.FlagForm);
    this.frame.path.flags = Known.CarryPlain | Known.OverflowPlain;
  }

  /** Pushes 1 or 0. */
  condition(condition: Condition): void {
    const { code } = this.frame;
    const fused = this.frame.path.flags === Known.Compared ? FUSED[condition] : undefined;
    if (fused) return this.operands(fused);
    const base = condition & ~1;
    if (base === Condition.AL) code.constant(1);
    else if (base === Condition.EQ) this.frame.get(State.FlagResult).byte(Wasm.Eqz);
    else if (base === Condition.MI) this.negative();
    else if (base === Condition.VS) this.overflow();
    else if (base === Condition.CS || base === Condition.HI) this.carry();
    else {
      this.negative();
      this.overflow();
      code.byte(Wasm.Eq);
    }
    if (base === Condition.HI || base === Condition.GT)
      this.frame.get(State.FlagResult).with(Wasm.Ne, 0).byte(Wasm.And);
    if (condition & 1) code.byte(Wasm.Eqz);
  }

  private operands(opcode: Wasm): void {
    this.frame.get(State.FlagLeft);
    this.frame.get(State.FlagRight).byte(opcode);
  }

  private replaceInForm(mask: number): void {
    this.frame.get(State.FlagForm).with(Wasm.And, ~mask).byte(Wasm.Or);
    this.frame.set(State.FlagForm);
  }

  private negative(): void {
    this.frame.get(State.FlagResult);
    if (!(this.frame.path.flags & Known.NotForcedNegative)) this.frame.get(State.FlagForm).byte(Wasm.Or);
    this.frame.code.with(Wasm.LtS, 0);
  }

  private carry(): void {
    const { frame } = this;
    const known = frame.path.flags;
    const forms = known & Known.AnyCarry || Known.AnyCarry;
    if (forms & Known.CarryOfAdd) {
      this.operands(Wasm.Add);
      frame.get(State.FlagLeft).byte(Wasm.LtU);
    }
    if (forms & Known.CarryOfSub) this.operands(Wasm.GeU);
    if (forms === Known.AnyCarry) this.selectBy(FlagForm.Addition);
    if (forms & Known.CarryPlain) frame.get(State.FlagForm).with(Wasm.And, FlagForm.Carry);
    if (forms === Known.AnyCarry) this.selectBy(FlagForm.LazyCarry);
  }

  private overflow(): void {
    const { frame } = this;
    const known = frame.path.flags;
    const forms = known & Known.AnyOverflow || Known.AnyOverflow;
    // The sum is below the left operand, or the difference above it, exactly when the right one is negative.
    const lazy = (operation: Wasm, comparison: Wasm): void => {
      this.operands(operation);
      frame.get(State.FlagLeft).byte(comparison);
      frame.get(State.FlagRight).with(Wasm.LtS, 0).byte(Wasm.Xor);
    };
    if (forms & Known.OverflowOfAdd) lazy(Wasm.Add, Wasm.LtS);
    if (forms & Known.OverflowOfSub) lazy(Wasm.Sub, Wasm.GtS);
    if (forms === Known.AnyOverflow) this.selectBy(FlagForm.Addition);
    if (forms & Known.OverflowPlain) frame.get(State.FlagForm).with(Wasm.ShrU, 1).with(Wasm.And, 1);
    if (forms === Known.AnyOverflow) this.selectBy(FlagForm.LazyOverflow);
  }

  private selectBy(formBit: FlagForm): void {
    this.frame.get(State.FlagForm).with(Wasm.And, formBit).byte(Wasm.Select);
  }
}
