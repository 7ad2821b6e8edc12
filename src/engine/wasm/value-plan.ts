import type { Instruction } from '../instruction.js';
import { NODE_WORDS, Op, OpWord } from '../ir/op.js';

// prettier-ignore
export const enum Placement {
  /** Nothing uses the value. */
  Unused,
  /** It is computed on the stack wherever it is used. */
  Inline,
  Local,
}

// prettier-ignore
const enum Uses { A = 1, B = 2, C = 4 }

/** Which operands of a node are values. */
function valueOperands(op: Op): number {
  if ((op >= Op.Add && op <= Op.LtS) || op === Op.FlagsOfAdd || op === Op.FlagsOfSub) return Uses.A | Uses.B;
  if ((op >= Op.Clz && op <= Op.SignExtend16) || (op >= Op.SetNZ && op <= Op.SetNZCV)) return Uses.A;
  if (op === Op.Span || op === Op.HostSpan || op === Op.If || op === Op.BranchIndirect) return Uses.A;
  if (op === Op.Leave) return Uses.A;
  if (op === Op.Call || op === Op.System) return Uses.A | Uses.B;
  if (op === Op.SetState || op === Op.Store) return Uses.C;
  return op === Op.SetRegister ? Uses.B : op === Op.Select ? Uses.A | Uses.B | Uses.C : 0;
}

/** Whether a node only gives a value. */
export function isPure(op: Op): boolean {
  if (op >= Op.Add && op <= Op.Select) return true;
  return op <= Op.GetRegister || op === Op.Condition || op === Op.GetState || op === Op.Load || op === Op.Host;
}

/** Decides for each node, by its index, where its value lives. Values that need no local keep the code short. */
export function planValues({ code, start, operations }: Instruction): Placement[] {
  const uses: number[] = [];
  /** How many nodes with an effect come before each. A value cannot be computed later than the next of them. */
  const epochs: number[] = [];
  const outlives: boolean[] = [];
  let epoch = 0;
  for (let at = start; code[at] !== Op.End; at += NODE_WORDS) {
    const op: Op = code[at] & OpWord.Mask;
    const operands =
      op === Op.Host ? (1 << operations[code[at] >> OpWord.Bits].operands.length) - 1 : valueOperands(op);
    // These may push an operand more than once.
    const weight = op === Op.Host || op === Op.DivU || op === Op.DivS ? 2 : 1;
    for (let operand = 0; operand < 3; operand++) {
      if (!((operands >> operand) & 1)) continue;
      const source = code[at + 1 + operand] / NODE_WORDS;
      uses[source] += weight;
      if (epochs[source] !== epoch) outlives[source] = true;
    }
    uses.push(0);
    epochs.push(epoch);
    outlives.push(false);
    if (!isPure(op)) epoch++;
  }
  return uses.map((count, index) => {
    const op: Op = code[start + index * NODE_WORDS] & OpWord.Mask;
    if (count === 0) return Placement.Unused;
    if (op === Op.Constant || op === Op.Address) return Placement.Inline;
    return isPure(op) && !outlives[index] && (count === 1 || op === Op.GetRegister)
      ? Placement.Inline
      : Placement.Local;
  });
}
