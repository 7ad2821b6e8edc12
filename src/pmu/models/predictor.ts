import { Sctlr } from '../../cpu/control-bits.js';
import type { Core } from '../../cpu/core.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import type { Completion } from '../../engine/ir/instrument.js';
import { BranchKind, Format, Likelihood } from '../../engine/ir/op.js';
import { loadVariable, setVariable, Stall, storeVariable, tally, Total, Variable } from '../totals.js';
import { DIRECTION_ENTRIES, INDIRECT_ENTRIES, RETURN_ENTRIES, Table, type Tables, tablesAt } from './tables.js';

const HISTORY_MASK = 0xff;
/** The history lies over the top bits of the index into the directions. */
const HISTORY_SHIFT = 4;

/** A two-bit saturating counter. */
// prettier-ignore
const enum Direction { NotTaken = 0, WeaklyTaken = 2, Taken = 3 }

/** Thumb's branches that test a condition of their own. */
const SELF_CONDITIONAL = new Set(['B (conditional)', 'CBZ, CBNZ']);

/**
 * Program flow prediction with the parts of DDI 0438 6.5, which gives no sizes: a direction predictor indexed by
 * address and global history, a return stack, and an indirect predictor. The target of a direct branch is always known.
 * All of its work is IR, written by `predict`.
 */
export class Predictor {
  constructor(
    private readonly core: Core,
    private readonly tables: Tables,
  ) {}

  configure(sctlr: number): void {
    setVariable(this.core, Variable.PredictionOff, sctlr & Sctlr.Z ? 0 : 1);
  }

  clear(): void {
    this.tables.bytes(Table.Directions, DIRECTION_ENTRIES).fill(Direction.WeaklyTaken);
    this.tables.words(Table.IndirectTargets, INDIRECT_ENTRIES).fill(0);
    this.tables.words(Table.ReturnStack, RETURN_ENTRIES).fill(0);
    setVariable(this.core, Variable.BranchHistory, 0);
    setVariable(this.core, Variable.ReturnTop, 0);
  }
}

/** Each of these trains its part, and gives 1 if that part was wrong. */
function predictDirection(b: Builder, taken: boolean): Value {
  const history = loadVariable(b, Variable.BranchHistory);
  const entry = tablesAt(
    b,
    b.and(b.xor(b.shrU(b.address(0), 1), b.shl(history, HISTORY_SHIFT)), DIRECTION_ENTRIES - 1),
  );
  const counter = entry.load(Format.U8, Table.Directions);
  const trained = taken
    ? b.add(counter, b.ne(counter, Direction.Taken))
    : b.sub(counter, b.ne(counter, Direction.NotTaken));
  entry.store(Format.U8, Table.Directions, trained);
  storeVariable(b, Variable.BranchHistory, b.and(b.add(b.shl(history, 1), +taken), HISTORY_MASK));
  return b.xor(b.shrU(counter, 1), +taken);
}

function predictIndirect(b: Builder, target: Value): Value {
  const index = b.xor(b.shrU(b.address(0), 1), loadVariable(b, Variable.BranchHistory));
  const entry = tablesAt(b, b.shl(b.and(index, INDIRECT_ENTRIES - 1), 2));
  const wrong = b.ne(entry.load(Format.I32, Table.IndirectTargets), target);
  entry.store(Format.I32, Table.IndirectTargets, target);
  return wrong;
}

/** The stack is a ring, so deep calls overwrite the oldest entries. Returns the byte offset of the new top. */
function moveReturnTop(b: Builder, entries: number): Value {
  const top = b.and(b.add(loadVariable(b, Variable.ReturnTop), 4 * entries), 4 * RETURN_ENTRIES - 1);
  storeVariable(b, Variable.ReturnTop, top);
  return top;
}

function predictReturn(b: Builder, target: Value): Value {
  const wrong = b.ne(tablesAt(b, loadVariable(b, Variable.ReturnTop)).load(Format.I32, Table.ReturnStack), target);
  moveReturnTop(b, -1);
  return wrong;
}

export function predict(b: Builder, { encoding, conditional, branch, target }: Completion): void {
  if (!branch) return;
  let wrong: Word = 0;
  if (target && !branch.direct)
    wrong = (branch.kind === BranchKind.Return ? predictReturn : predictIndirect)(b, target);
  if (target && branch.kind === BranchKind.Call) {
    tablesAt(b, moveReturnTop(b, 1)).store(Format.I32, Table.ReturnStack, b.address(b.size + +b.context.thumb));
  }
  if (conditional || SELF_CONDITIONAL.has(encoding!.name))
    wrong = b.or(wrong, predictDirection(b, target !== undefined));
  // With prediction off, exactly the taken branches flush the pipeline.
  const off = loadVariable(b, Variable.PredictionOff);
  const flushes = target ? b.or(wrong, off) : b.and(wrong, b.not(off));
  const count = (): void => {
    tally(b, Total.Mispredictions);
    tally(b, Total.Stalls, Stall.Misprediction);
  };
  b.when(flushes, count, undefined, Likelihood.Unlikely);
}
