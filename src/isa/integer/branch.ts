import { bitCount } from '../../bits.js';
import { ContextBit } from '../../cpu/context.js';
import { Condition } from '../../cpu/flags.js';
import type { Builder } from '../../engine/ir/builder.js';
import { BranchKind, Format } from '../../engine/ir/op.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { link, LR, PC } from './registers.js';
import { nullChecked } from './thumbee.js';
import { rejectInItBlock, rejectInsideItBlock, rejectPc } from './unpredictable.js';

/** Offsets in encodings count from what the PC reads as. */
function distance(b: Builder, offset: number): number {
  return offset + (b.context.thumb ? 4 : 8);
}

/** B label */
export function branch(b: Builder, offset: number): void {
  rejectInsideItBlock(b);
  b.branch(distance(b, offset));
}

/** B<c> label, in Thumb state */
export function branchIf(b: Builder, condition: Condition, offset: number): void {
  rejectInItBlock(b);
  b.when(b.condition(condition), () => branch(b, offset));
}

/** The two conditions after LE encode other instructions in the place of B<c>. */
export function hasBranchCondition({ cond }: { readonly cond: number }): boolean {
  return cond < Condition.AL;
}

/** BL label; BLX label */
export function branchWithLink(b: Builder, offset: number, exchange: boolean): void {
  undefinedIf(exchange && b.context.has(ContextBit.ThumbEE));
  rejectInsideItBlock(b);
  link(b);
  b.branch(distance(b, offset), BranchKind.Call, exchange);
}

/** BX Rm */
export function branchExchange(b: Builder, { Rm }: { readonly Rm: number }): void {
  rejectInsideItBlock(b);
  b.branchExchange(b.register(Rm), Rm === LR ? BranchKind.Return : BranchKind.Jump);
}

/** BLX Rm */
export function branchWithLinkExchange(b: Builder, { Rm }: { readonly Rm: number }): void {
  rejectPc(Rm);
  rejectInsideItBlock(b);
  const target = b.register(Rm);
  link(b);
  b.branchExchange(target, BranchKind.Call);
}

/** CBZ, CBNZ Rn, label */
export function compareAndBranch(b: Builder, { Rn, nonzero, imm6 }: Record<'Rn' | 'nonzero' | 'imm6', number>): void {
  rejectInItBlock(b);
  b.when(nonzero ? b.register(Rn) : b.eq(b.register(Rn), 0), () => branch(b, imm6 * 2));
}

/** TBB [Rn, Rm]; TBH [Rn, Rm, LSL #1] */
export function tableBranch(b: Builder, { Rn, Rm, H }: Record<'Rn' | 'Rm' | 'H', number>): void {
  rejectPc(Rm);
  rejectInsideItBlock(b);
  nullChecked(b, Rn, () => {
    const index = H ? b.shl(b.register(Rm), 1) : b.register(Rm);
    const halfwords = b.load(H ? Format.U16 : Format.U8, b.add(b.register(Rn), index));
    b.branchExchange(b.or(b.add(b.register(PC), b.shl(halfwords, 1)), 1));
  });
}

/** IT{x{y{z}}} firstcond */
export function ifThen(b: Builder, { firstcond, mask }: Record<'firstcond' | 'mask', number>): void {
  rejectInItBlock(b);
  unpredictableIf(firstcond > Condition.AL || (firstcond === Condition.AL && bitCount(mask) !== 1));
  b.nextItState = (firstcond << 4) | mask;
}
