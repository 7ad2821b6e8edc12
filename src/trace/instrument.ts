import type { Core } from '../cpu/core.js';
import type { Builder, Value, Word } from '../engine/ir/builder.js';
import type { Completion, Instrument } from '../engine/ir/instrument.js';
import { BranchKind, Format, Likelihood } from '../engine/ir/op.js';
import { stallCycles } from '../pmu/totals.js';
import { Detail, Entry, PACKED_ATOMS, TraceWord, Waypoint } from './log.js';
import { Atoms, LONGEST_SILENT_BLOCK } from './protocol.js';

function get(b: Builder, word: number): Value {
  return b.state(Format.I32, 4 * word);
}

function set(b: Builder, word: number, value: Word): void {
  b.setState(Format.I32, 4 * word, value);
}

/** The instruction's location, plus `offset`. */
function location(b: Builder, offset = 0): Value {
  return b.address(offset + +b.context.thumb);
}

/** What kind of waypoint the instruction has been, if any. An exception return that executes is none of these. */
function classify(b: Builder, { encoding, branch, target, passedCondition }: Completion): Waypoint | undefined {
  const size = b.size === 2 ? Waypoint.Narrow : 0;
  if (branch && target) {
    return size | (branch.direct ? 0 : Waypoint.Indirect) | (branch.kind === BranchKind.Call ? Waypoint.Call : 0);
  }
  // Only a failed ThumbEE check keeps an indirect branch that passes its condition from being taken.
  if (branch) return !branch.direct && passedCondition ? undefined : size | Waypoint.Skipped;
  if (encoding?.kind === 'isb') return passedCondition ? Waypoint.Barrier : Waypoint.Skipped;
  return encoding?.kind === 'exception-return' ? Waypoint.Skipped : undefined;
}

function append(b: Builder, flags: Waypoint, next: Value, rest: readonly Value[]): void {
  const cursor = get(b, TraceWord.Cursor);
  const afterWide =
    b.context.thumb && b.select(b.eq(get(b, TraceWord.LastWide), location(b, -4)), Waypoint.AfterWide, 0);
  const record = b.hostSpan(cursor);
  [afterWide ? b.or(afterWide, flags) : flags, location(b), next, ...rest].forEach((value, index) =>
    record.store(Format.I32, 4 * index, value),
  );
  set(b, TraceWord.Cursor, b.add(cursor, 4 * Entry.Words));
}

function pack(b: Builder, flags: Waypoint, next: Value): void {
  const atoms = get(b, TraceWord.Atoms);
  const start = get(b, TraceWord.Start);
  const handOver = (): void => {
    append(b, flags, next, [atoms, get(b, TraceWord.Link), start]);
    set(b, TraceWord.Atoms, Atoms.None);
    set(b, TraceWord.Link, 0);
  };
  const shiftIn = (): void => {
    set(b, TraceWord.Atoms, b.add(b.add(atoms, atoms), flags & Waypoint.Skipped));
    if (flags & Waypoint.Call) set(b, TraceWord.Link, location(b, b.size));
  };
  set(b, TraceWord.Start, next);
  if (flags & (Waypoint.Indirect | Waypoint.Barrier)) return handOver();
  const long = b.ltU(LONGEST_SILENT_BLOCK, b.sub(location(b), start));
  b.when(b.or(b.shrU(atoms, PACKED_ATOMS), long), handOver, shiftIn, Likelihood.Unlikely);
}

function afterSystem(core: Core, at: number, size: number): void {
  core.ptm.systemInstructionDone(at, size);
}

function afterReturn(core: Core, at: number, flags: Waypoint): void {
  core.ptm.exceptionReturned(at, flags);
}

function clockResources(core: Core, at: number): number {
  return +core.ptm.instructionDone(at);
}

export const TRACE_INSTRUMENT: Instrument = {
  applies: ({ bits }) => (bits & Detail.Mask) !== Detail.Off,
  completed(b, completion) {
    const detail: Detail = b.context.bits & Detail.Mask;
    const returned = completion.afterSystem && completion.encoding?.kind === 'exception-return';
    const armEret = completion.encoding?.name === 'ERET' && !b.context.thumb;
    if (returned) return void b.system(afterReturn, location(b), armEret ? Waypoint.ArmEret : Waypoint.Taken);
    const flags = classify(b, completion);
    if (flags === undefined) {
      if (b.context.thumb && b.size === 4) set(b, TraceWord.LastWide, location(b));
      if (completion.afterSystem) return void b.system(afterSystem, location(b), b.size);
    } else {
      const next = completion.target ?? location(b, b.size);
      if (detail === Detail.Packed) pack(b, flags, next);
      else append(b, flags, next, [b.budget(), stallCycles(b)]);
    }
    return detail === Detail.Instructions ? b.call(clockResources, location(b)) : undefined;
  },
};
