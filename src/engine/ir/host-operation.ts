import type { CodeWriter } from '../wasm/code-writer.js';
import type { ValueType } from './op.js';

/** The interpreter's values, 16 bytes each, in every view. An operand is given as its byte offset. */
export class Temporaries {
  static readonly BYTES = 32768;
  private readonly buffer = new ArrayBuffer(Temporaries.BYTES);
  readonly u8 = new Uint8Array(this.buffer);
  readonly s8 = new Int8Array(this.buffer);
  readonly u16 = new Uint16Array(this.buffer);
  readonly s16 = new Int16Array(this.buffer);
  readonly u32 = new Uint32Array(this.buffer);
  readonly s32 = new Int32Array(this.buffer);
  readonly u64 = new BigUint64Array(this.buffer);
  readonly s64 = new BigInt64Array(this.buffer);
  readonly f32 = new Float32Array(this.buffer);
  readonly f64 = new Float64Array(this.buffer);
}

/** What a host operation needs to write itself as WebAssembly. */
export interface HostEmitter {
  readonly code: CodeWriter;
  /** Puts operand 0, 1 or 2 on the stack; it may be called any number of times. */
  push(operand: number): void;
  /** A local that is free until the operation ends. */
  scratch(type: ValueType | 'i64'): number;
}

/** A pure floating-point or vector operation of the IR, with its meaning for each back end. */
export interface HostOperation<Operands extends readonly ValueType[] = readonly ValueType[], Result = ValueType> {
  readonly operands: Operands;
  readonly result: Result;
  /** The result never overlaps an operand. */
  evaluate(values: Temporaries, result: number, a: number, b: number, c: number): void;
  /** Leaves the result on the stack. */
  emit(emitter: HostEmitter): void;
}
