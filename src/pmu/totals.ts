import type { Context } from '../cpu/context.js';
import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import { allocateStorage } from '../cpu/system-register.js';
import type { Builder, Value } from '../engine/ir/builder.js';
import { Format } from '../engine/ir/op.js';

/** The PMU's bits of a context. Each asks for instrumented code, so each is set only while an event needs it. */
export const enum Instrumentation {
  None = 0,
  /** Instructions by class, branches and memory accesses. */
  Stream = 1 << 15,
  Unaligned = 1 << 16,
  DataModel = 1 << 17,
  FetchModel = 1 << 18,
  Predictor = 1 << 19,
  /** A total is near its limit, so code compares after every instruction. */
  Precise = 1 << 20,
  Memory = DataModel | FetchModel,
  Models = Memory | Predictor,
  All = Stream | Unaligned | Models | Precise,
}

/** Running totals, modulo 2 ** 32. Every event is a sum of some. One for writes follows the one for reads. */
// prettier-ignore
export const enum Total {
  // These follow from the scheduler's budget.
  Instructions, Attempts,
  // System helpers raise these.
  SoftwareIncrements, Exceptions, ExceptionReturns, ContextWrites, TableBaseWrites,
  // Instrumented code counts these.
  Reads, Writes, Swaps, UnalignedReads, UnalignedWrites, LoadExclusives, StorePasses, StoreFailures,
  Integer, Simd, Vfp, DirectBranches, Returns, IndirectBranches, Isb, Dsb, Dmb, Fetches, Mispredictions,
  // The memory model raises these. `Further` is a line beyond the first of an access.
  FurtherReads, FurtherWrites, UncachedReads, UncachedWrites, UncachedFetches,
  ReadRefills, WriteRefills, FetchRefills, Victims, Cleanings, Invalidations,
  ReadTlbRefills, WriteTlbRefills, FetchTlbRefills,
  L2Reads, L2Writes, L2ReadRefills, L2WriteRefills, L2Victims, L2Cleanings, L2Invalidations,
  BusReads, BusWrites, BusShared, BusPeripheral,
  Stalls,
  Count,
}

/** The cost model: an instruction takes one cycle, and a model that runs adds these. */
export const enum Stall {
  L2Access = 20,
  Memory = 150,
  L2TlbAccess = 10,
  TableWalk = 40,
  Misprediction = 15,
}

/** Words of the core's state that instrumented code uses, besides the totals. */
export const enum Variable {
  /** Host address of the core's `Tables`. */
  Tables,
  /** The address of the last instruction, while code is `Precise`. */
  Address,
  BranchHistory,
  ReturnTop,
  /** 1 while SCTLR.Z is clear. */
  PredictionOff,
  Count,
}

const TOTALS = allocateStorage(Total.Count).slot;
/** A total that reaches its limit ends the slice after the current instruction. */
const LIMITS = allocateStorage(Total.Count).slot;
const VARIABLES = allocateStorage(Variable.Count).slot;

export function isInstrumented({ bits }: Context, kinds: Instrumentation): boolean {
  return (bits & kinds) !== 0;
}

export function readTotal(core: Core, total: Total): number {
  if (total > Total.Attempts) return core.words[TOTALS + total];
  return (core.instructions + (total === Total.Attempts ? core.state.faulted : 0)) | 0;
}

export function raise(core: Core, total: Total, amount = 1): void {
  const { words } = core;
  const value = words[TOTALS + total] + amount;
  words[TOTALS + total] = value;
  if (((value - words[LIMITS + total]) | 0) >= 0) core.pmu.limitReached();
}

/** Sets each limit to lie `distances[total]` ahead of its total. */
export function setLimits({ words }: Core, distances: Int32Array): void {
  for (let total = 0; total < Total.Count; total++) words[LIMITS + total] = words[TOTALS + total] + distances[total];
}

export function setVariable({ words }: Core, variable: Variable, value: number): void {
  words[VARIABLES + variable] = value;
}

export function getVariable({ words }: Core, variable: Variable): number {
  return words[VARIABLES + variable] >>> 0;
}

export function loadVariable(b: Builder, variable: Variable): Value {
  return b.state(Format.I32, 4 * (VARIABLES + variable));
}

export function storeVariable(b: Builder, variable: Variable, value: Value): void {
  b.setState(Format.I32, 4 * (VARIABLES + variable), value);
}

/** `raise`, as IR. */
export function tally(b: Builder, total: Total, amount = 1): void {
  const offset = 4 * (TOTALS + total);
  const precise = isInstrumented(b.context, Instrumentation.Precise);
  if (amount === 1 && !precise) return b.count(offset);
  const value = b.add(b.state(Format.I32, offset), amount);
  b.setState(Format.I32, offset, value);
  if (!precise) return;
  const reached = b.ltS(-1, b.sub(value, b.state(Format.I32, 4 * (LIMITS + total))));
  b.setState(Format.I32, State.Attention, b.or(b.state(Format.I32, State.Attention), reached));
}

/** The low word of `Pmu.stalls`, as IR. */
export function stallCycles(b: Builder): Value {
  return b.state(Format.I32, 4 * (TOTALS + Total.Stalls));
}
