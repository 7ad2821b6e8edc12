import { lowestBit } from '../../bits.js';
import { State } from '../../cpu/state-layout.js';
import { Page } from '../../memory/arena.js';
import { TlbTable } from '../../memory/fast-tlb.js';
import { Format, type ValueType } from '../ir/op.js';
import { wordBit } from '../region/graph.js';
import { FunctionWriter } from './function-writer.js';
import { Wasm, WasmType } from './opcodes.js';
import { Path } from './path.js';

/** Host addresses that are the same whenever a region runs, as they are on a machine with one core. */
export interface FixedAddresses {
  readonly state: number;
  readonly tlb: number;
}

type LocalType = ValueType | 'i64';

export type TemporaryCounts = Record<LocalType, number>;

const WASM_TYPES: Record<LocalType, WasmType> = {
  i32: WasmType.I32,
  i64: WasmType.I64,
  f32: WasmType.F32,
  f64: WasmType.F64,
  v128: WasmType.V128,
};

/** A region is given the host address of the core's state, and how many more calls the host's stack has room for. */
const STATE_PARAMETER = 0;
export const DEPTH_PARAMETER = 1;

/**
 * The locals of a region: words of the core's state, and the values of one instruction. A word is loaded when a path
 * first needs it, and stored before paths join, so that entering and leaving cost only what the path has used.
 */
export class Frame {
  readonly code = new FunctionWriter(2);
  path = new Path();
  /** By `State` offset over 4. */
  private readonly cached: (number | undefined)[] = [];
  private readonly temporaries: Record<LocalType, number[]> = { i32: [], i64: [], f32: [], f64: [], v128: [] };
  private inUse: TemporaryCounts = { i32: 0, i64: 0, f32: 0, f64: 0, v128: 0 };

  constructor(
    private readonly fixed: FixedAddresses | undefined,
    /** Keeps no word in a local. V8's baseline compiler saves every local around every call, which is most of its code. */
    readonly compact: boolean,
  ) {}

  get(offset: State): FunctionWriter {
    if (this.compact) {
      this.stateBase();
      return this.loadState(offset);
    }
    this.load(wordBit(offset));
    return this.code.get(this.local(offset >> 2));
  }

  set(offset: State): void {
    if (this.compact) {
      this.code.set(this.local(0));
      this.stateBase().get(this.local(0));
      this.storeState(offset);
      return;
    }
    this.path.valid |= wordBit(offset);
    this.path.dirty |= wordBit(offset);
    this.code.set(this.local(offset >> 2));
  }

  /** Makes the locals of some words current. */
  load(words: number): void {
    if (this.compact) return;
    const wanted = this.fixed ? words & ~wordBit(State.Tlb) : words;
    for (let rest = wanted & ~this.path.valid; rest !== 0; rest &= rest - 1) {
      const index = lowestBit(rest);
      this.stateBase();
      this.loadState(4 * index).set(this.local(index));
    }
    this.path.valid |= words;
  }

  /** Stores words, without noting it: for code that leaves the path. */
  store(words: number): void {
    for (let rest = words; rest !== 0; rest &= rest - 1) {
      const index = lowestBit(rest);
      this.stateBase().get(this.local(index));
      this.storeState(4 * index);
    }
  }

  /** Brings memory up to date for some words, unless a loop keeps them. */
  flush(words: number): void {
    if (this.path.loop) return;
    this.store(this.path.dirty & words);
    this.path.dirty &= ~words;
  }

  /** Writes code that leaves the current path, and then comes back to that path. */
  aside(write: () => void): void {
    const { path } = this;
    this.path = path.fork();
    write();
    this.path = path;
  }

  /** A local that is free until the next instruction begins. */
  temporary(type: LocalType = 'i32'): number {
    return (this.temporaries[type][this.inUse[type]++] ??= this.code.newLocal(WASM_TYPES[type]));
  }

  /** Frees the temporaries. The result lets an instruction that is still being written take its own back. */
  beginInstruction(inUse = { i32: 0, i64: 0, f32: 0, f64: 0, v128: 0 }): TemporaryCounts {
    return (this.inUse = inUse);
  }

  /** Pushes the address operand for `loadState` or `storeState`. */
  stateBase(): FunctionWriter {
    return this.fixed ? this.code.constant(0) : this.code.get(STATE_PARAMETER);
  }

  loadState(offset: number, format?: Format): FunctionWriter {
    return this.code.load(offset + (this.fixed?.state ?? 0), format);
  }

  storeState(offset: number, format?: Format): FunctionWriter {
    return this.code.store(offset + (this.fixed?.state ?? 0), format);
  }

  /** Adds one to a word of the state for each time that its offset is listed. */
  addCounts(offsets: readonly number[]): void {
    for (const offset of new Set(offsets)) {
      this.stateBase();
      this.stateBase();
      this.loadState(offset).with(Wasm.Add, offsets.filter((other) => other === offset).length);
      this.storeState(offset);
    }
  }

  /** Pushes the state's host address as a value. */
  stateAddress(): FunctionWriter {
    return this.fixed ? this.code.constant(this.fixed.state) : this.code.get(STATE_PARAMETER);
  }

  /** Replaces the virtual address on the stack with its entry in the fast TLB. */
  lookUp(table: TlbTable): FunctionWriter {
    return this.loadEntry(table, this.code.with(Wasm.ShrU, Page.Shift).with(Wasm.Shl, 2));
  }

  /** Replaces the virtual address on the stack with the `Identity` bits of its page. */
  lookUpIdentity(): FunctionWriter {
    return this.loadEntry(TlbTable.Identity, this.code.with(Wasm.ShrU, Page.Shift), Format.U8);
  }

  /** Pushes the entry of a known address. */
  lookUpConstant(table: TlbTable, address: number): FunctionWriter {
    return this.loadEntry(table + 4 * (address >>> Page.Shift), this.code.constant(0));
  }

  private local(index: number): number {
    return (this.cached[index] ??= this.code.newLocal());
  }

  private loadEntry(offset: number, code: FunctionWriter, format?: Format): FunctionWriter {
    if (this.fixed) return code.load(this.fixed.tlb + offset, format);
    return this.get(State.Tlb).byte(Wasm.Add).load(offset, format);
  }
}
