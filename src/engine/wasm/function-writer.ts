import { Format, Likelihood } from '../ir/op.js';
import { CodeWriter } from './code-writer.js';
import { Simd, Wasm, WasmType } from './opcodes.js';

/** A function's locals and code, as a module holds them. */
export interface FunctionBody {
  readonly bytes: Uint8Array;
  /** For each hinted branch: its offset in `bytes`, then 1 if it is likely and 0 if not. */
  readonly hints: readonly number[];
  /** For each call: the offset of two bytes for the function's index, then the name that the module knows it by. */
  readonly calls: readonly number[];
}

/** An open block, as a target of branches. */
export type Label = number;

const LOADS = [Wasm.Load8U, Wasm.Load8S, Wasm.Load16U, Wasm.Load16S, Wasm.Load, Wasm.F32Load, Wasm.F64Load];
const STORES = [Wasm.Store8, Wasm.Store8, Wasm.Store16, Wasm.Store16, Wasm.Store, Wasm.F32Store, Wasm.F64Store];

/** Writes one WebAssembly function whose parameters are all words. */
export class FunctionWriter extends CodeWriter {
  private readonly localTypes: WasmType[] = [];
  private readonly hints: number[] = [];
  private readonly calls: number[] = [];
  /** For each open block: the type of its result, or the else arm of a guard. */
  private readonly blocks: (WasmType | number[])[] = [];

  constructor(private readonly parameters: number) {
    super();
  }

  newLocal(type = WasmType.I32): number {
    return this.parameters + this.localTypes.push(type) - 1;
  }

  get(local: number): this {
    return this.op(Wasm.LocalGet, local);
  }

  set(local: number): this {
    return this.op(Wasm.LocalSet, local);
  }

  tee(local: number): this {
    return this.op(Wasm.LocalTee, local);
  }

  constant(value: number): this {
    return this.byte(Wasm.Const).signed(value);
  }

  /** A binary operation whose second operand is a constant. */
  with(opcode: Wasm, value: number): this {
    return this.constant(value).byte(opcode);
  }

  load(offset: number, format = Format.I32): this {
    if (format < Format.V64) this.byte(LOADS[format]);
    else this.simd(format === Format.V64 ? Simd.Load64Zero : Simd.Load);
    return this.byte(0).unsigned(offset);
  }

  store(offset: number, format = Format.I32): this {
    if (format < Format.V64) this.byte(STORES[format]);
    else this.simd(format === Format.V64 ? Simd.Store64Lane : Simd.Store);
    this.byte(0).unsigned(offset);
    return format === Format.V64 ? this.byte(0) : this;
  }

  open(kind: Wasm.Block | Wasm.Loop, result = WasmType.Void): Label {
    this.byte(kind).byte(result);
    return this.blocks.push(result);
  }

  if(likelihood = Likelihood.Unknown, result = WasmType.Void): this {
    this.hint(likelihood).byte(Wasm.If).byte(result).blocks.push(result);
    return this;
  }

  /**
   * Goes on if the value on the stack is not 0. `fail` writes a way out with no calls or hints, which is put at the end
   * of the enclosing block. V8's baseline code would otherwise jump over it, and taken jumps are slow in large code.
   */
  guard(fail: () => void): void {
    const start = this.if(Likelihood.Likely).length;
    fail();
    this.blocks[this.blocks.length - 1] = this.cut(start);
  }

  else(): this {
    return this.endGuards().byte(Wasm.Else);
  }

  end(): this {
    this.endGuards().blocks.pop();
    return this.byte(Wasm.End);
  }

  br(label: Label): this {
    return this.op(Wasm.Br, this.depth - label);
  }

  brIf(label: Label, likelihood = Likelihood.Unknown): this {
    return this.hint(likelihood).op(Wasm.BrIf, this.depth - label);
  }

  call(name: number): this {
    this.byte(Wasm.Call).calls.push(this.length, name);
    return this.byte(0).byte(0);
  }

  brTable(labels: readonly Label[], otherwise: Label): this {
    this.op(Wasm.BrTable, labels.length);
    for (const label of labels) this.unsigned(this.depth - label);
    return this.unsigned(this.depth - otherwise);
  }

  finish(): FunctionBody {
    const body = new CodeWriter().unsigned(this.localTypes.length);
    for (const type of this.localTypes) body.byte(1).byte(type);
    const [hints, calls] = [this.hints, this.calls].map((pairs) =>
      pairs.map((entry, index) => (index & 1 ? entry : entry + body.length)),
    );
    return { bytes: body.bytes(this.contents()).byte(Wasm.End).contents(), hints, calls };
  }

  private get depth(): number {
    return this.blocks.length;
  }

  private endGuards(): this {
    const { blocks } = this;
    const before = blocks.length;
    for (let last = blocks.at(-1); typeof last === 'object'; last = blocks.at(-1)) {
      this.byte(Wasm.Else).bytes(last).byte(Wasm.End).blocks.pop();
    }
    // A value cannot pass through a guard, so such a block is only left by branches.
    return blocks.length < before && blocks.at(-1) !== WasmType.Void ? this.byte(Wasm.Unreachable) : this;
  }

  private hint(likelihood: Likelihood): this {
    if (likelihood !== Likelihood.Unknown) this.hints.push(this.length, likelihood === Likelihood.Likely ? 1 : 0);
    return this;
  }
}
