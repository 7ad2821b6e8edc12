import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { TEEHBR } from '../../cpu/cp15.js';
import { State } from '../../cpu/state-layout.js';
import type { Builder } from '../../engine/ir/builder.js';
import { BranchKind, Format, Likelihood } from '../../engine/ir/op.js';
import { link, LR, SP } from './registers.js';
import { rejectInsideItBlock, rejectPc } from './unpredictable.js';

/** Offsets from TEEHBR. */
const enum Handler {
  IndexCheck = -8,
  NullCheck = -4,
  Stride = 32,
}

const PARAMETER_REGISTER = 8;

/** A failed check may leave from the middle of an IT block, which no branch of the IR does. */
function enterCheckHandler(core: Core, offset: number): void {
  const location = core.pc | 1;
  core.words[LR] = location + 4;
  core.words[State.ItState >> 2] = 0;
  core.jump(core.get(TEEHBR) + offset);
  core.ptm.checkFailed(location);
}

/** Does `access` unless NullCheckIfThumbEE() of DDI 0406 A9.1.2 finds its base register zero. */
export function nullChecked(b: Builder, Rn: number, access: () => void): void {
  if (!b.context.has(ContextBit.ThumbEE) || Rn === SP) return access();
  b.when(b.register(Rn), access, () => b.system(enterCheckHandler, Handler.NullCheck), Likelihood.Likely);
}

/** CHKA Rn, Rm */
export function checkArray(b: Builder, { Rn, Rm }: Record<'Rn' | 'Rm', number>): void {
  rejectPc(Rn, Rm);
  const outside = b.eq(b.ltU(b.register(Rm), b.register(Rn)), 0);
  b.when(outside, () => b.system(enterCheckHandler, Handler.IndexCheck), undefined, Likelihood.Unlikely);
}

interface HandlerBranch {
  readonly handler: number;
  readonly L: number;
  readonly parameter?: number;
}

/** HB{L} #handler; HB{L}P #parameter, #handler */
export function handlerBranch(b: Builder, { handler, L, parameter }: HandlerBranch): void {
  rejectInsideItBlock(b);
  if (parameter !== undefined) b.setRegister(PARAMETER_REGISTER, parameter);
  if (L) link(b);
  const target = b.add(b.state(Format.I32, TEEHBR.slot * 4), handler * Handler.Stride);
  b.branchExchange(target, L ? BranchKind.Call : BranchKind.Jump);
}
