import type { CacheOperation } from '../cpu/cp15.js';
import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Builder, Value } from '../engine/ir/builder.js';
import type { Completion, Instrument } from '../engine/ir/instrument.js';
import { BranchKind, Format, Likelihood } from '../engine/ir/op.js';
import { decode } from '../isa/decoder.js';
import type { Encoding, InstructionClass } from '../isa/encoding.js';
import { Access, accessBytes, naturalAlignMask, requiredAlignMask } from '../memory/access.js';
import { Line } from './models/l1-cache.js';
import { whenNotFiltered } from './models/line-filter.js';
import { predict } from './models/predictor.js';
import { Table } from './models/tables.js';
import { Instrumentation, isInstrumented, storeVariable, tally, Total, Variable } from './totals.js';

const CLASS_TOTALS: Partial<Record<InstructionClass, Total>> = {
  integer: Total.Integer,
  simd: Total.Simd,
  vfp: Total.Vfp,
  swap: Total.Swaps,
  'load-exclusive': Total.LoadExclusives,
  isb: Total.Isb,
  dsb: Total.Dsb,
  dmb: Total.Dmb,
};

/** The bits of an MCR besides its condition and Rt, and their values in CP15ISB, CP15DSB and CP15DMB. */
const MCR_OPERANDS = 0x0fff0fff;
const CP15_BARRIERS = new Map([
  [0x0e070f95, Total.Isb],
  [0x0e070f9a, Total.Dsb],
  [0x0e070fba, Total.Dmb],
]);

function modelAccess({ pmu }: Core, address: number, access: Access): void {
  pmu.memory.access(address, access);
}

function modelFetch({ pmu }: Core, address: number): void {
  pmu.memory.fetch(address);
}

function accessed(b: Builder, address: Value, access: Access): void {
  const { context } = b;
  const bytes = accessBytes(access);
  for (const direction of [Access.Read, Access.Write]) {
    if (bytes === 0 || !(access & direction)) continue;
    const write = +(direction === Access.Write);
    if (isInstrumented(context, Instrumentation.Stream | Instrumentation.DataModel)) tally(b, Total.Reads + write);
    const unaligned = naturalAlignMask(access) & ~requiredAlignMask(access);
    if (unaligned && isInstrumented(context, Instrumentation.Unaligned)) {
      b.when(b.and(address, unaligned), () => tally(b, Total.UnalignedReads + write), undefined, Likelihood.Unlikely);
    }
    if (!isInstrumented(context, Instrumentation.DataModel)) continue;
    const oneWay = (access & ~(Access.Read | Access.Write)) | direction;
    const filter = write ? Table.WriteFilter : Table.ReadFilter;
    whenNotFiltered(b, filter, address, bytes, () => b.call(modelAccess, address, oneWay));
  }
}

function countStoreExclusive(b: Builder, { set }: Encoding): void {
  const { Rd } = decode(set, b.word, false)!.fields;
  const count = (total: Total) => (): void => tally(b, total);
  b.when(b.register(Rd), count(Total.StoreFailures), count(Total.StorePasses), Likelihood.Unlikely);
}

/** A branch counts whether or not it is taken, and as nothing else but a load. */
function countClass(b: Builder, { encoding, passedCondition, branch }: Completion): void {
  if (branch) {
    const indirect = branch.kind === BranchKind.Return ? Total.Returns : Total.IndirectBranches;
    return tally(b, branch.direct ? Total.DirectBranches : indirect);
  }
  if (!encoding || !passedCondition) return;
  if (encoding.kind === 'store-exclusive') return countStoreExclusive(b, encoding);
  const total = encoding.kind === 'system' ? CP15_BARRIERS.get(b.word & MCR_OPERANDS) : CLASS_TOTALS[encoding.kind];
  if (total !== undefined) tally(b, total);
}

/** A line is fetched when a branch goes to it, or the instruction before it completes. */
function fetchNext(b: Builder, { target, afterSystem }: Completion): void {
  const fetch = (address: Value): void => {
    tally(b, Total.Fetches);
    whenNotFiltered(b, Table.FetchFilter, address, 1, () => b.call(modelFetch, address));
  };
  if (target) return fetch(target);
  const entersLine = b.ltU(b.and(b.address(b.size), Line.OffsetMask), b.size);
  // A helper that sets the PC has told the PMU.
  const goesOn = afterSystem ? b.and(entersLine, b.system(fallsThrough)) : entersLine;
  b.when(goesOn, () => fetch(b.address(b.size)));
}

function fallsThrough({ redirected }: Core): number {
  return +!redirected;
}

function completed(b: Builder, completion: Completion): Value | void {
  const { context } = b;
  if (isInstrumented(context, Instrumentation.Stream)) countClass(b, completion);
  if (isInstrumented(context, Instrumentation.Predictor)) predict(b, completion);
  if (isInstrumented(context, Instrumentation.FetchModel)) fetchNext(b, completion);
  if (!isInstrumented(context, Instrumentation.Precise)) return;
  storeVariable(b, Variable.Address, b.address(0));
  return b.state(Format.I32, State.Attention);
}

/** Tells the models that run about a cache maintenance instruction, whose address has been checked. */
export function modelMaintenance(b: Builder, operation: CacheOperation, operand: Value): void {
  const model = operation.target === 'data' ? Instrumentation.DataModel : Instrumentation.FetchModel;
  if (operation.target === 'predictor' || !isInstrumented(b.context, model)) return;
  b.call(({ pmu }, value) => pmu.memory.maintain(operation, value), operand);
}

export const PMU_INSTRUMENT: Instrument = {
  applies: (context) => isInstrumented(context, Instrumentation.All),
  accessed,
  completed,
};
