import type { Builder, Span, Word } from '../../engine/ir/builder.js';
import type { Machine } from '../../machine/machine.js';
import { loadVariable, Variable } from '../totals.js';

export const FILTER_ENTRIES = 4096;
export const DIRECTION_ENTRIES = 4096;
export const INDIRECT_ENTRIES = 256;
export const RETURN_ENTRIES = 32;

/** Byte offsets of the tables that instrumented code reaches without a helper. */
export const enum Table {
  /** A byte for each of the 256 sets; see `L1Cache`. */
  DataRecency = 0,
  FetchRecency = 0x100,
  ReturnStack = 0x200,
  IndirectTargets = 0x400,
  Directions = 0x1000,
  /** What follows is no state of the machine; see `LineFilter`. */
  ReadFilter = 0x2000,
  WriteFilter = 0xa000,
  FetchFilter = 0x12000,
  Size = 0x1a000,
}

/** One core's part of the arena for its models. */
export class Tables {
  readonly base: number;
  private readonly buffer: ArrayBuffer;

  constructor({ arena, snapshots }: Machine) {
    this.base = arena.allocate(Table.Size);
    this.buffer = arena.buffer;
    snapshots.track({ bytes: this.bytes(0, Table.ReadFilter) });
  }

  bytes(table: Table, length: number): Uint8Array {
    return new Uint8Array(this.buffer, this.base + table, length);
  }

  words(table: Table, length: number): Int32Array {
    return new Int32Array(this.buffer, this.base + table, length);
  }
}

/** The bytes at `index` of every table: a load or store gives its table as the offset. */
export function tablesAt(b: Builder, index: Word): Span {
  return b.hostSpan(b.add(loadVariable(b, Variable.Tables), index));
}
