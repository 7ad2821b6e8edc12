import { Format, Likelihood } from '../ir/op.js';
import { CodeWriter } from './code-writer.js';
import { Simd, Wasm, WasmType } from './opcodes.js';

/** A function's locals and code, as a module holds them. */
export interface FunctionBody {
  readonly bytes: Uint8Array;
  /** For each hinted branch: its offset in `bytes`, then 1 if it is likely and 0 if not. */
  readonly hints: readonly number[];
}

/** An open block, as a target of branches. */
export type Label = number;

const LOADS = [Wasm.Load8U, Wasm.Load8S, Wasm.Load16U, Wasm.Load16S, Wasm.Load, Wasm.F32Load, Wasm.F64Load];
const STORES = [Wasm.Store8, Wasm.Store8, Wasm.Store16, Wasm.Store16, Wasm.Store, Wasm.F32Store, Wasm.F64Store];

/** Writes one WebAssembly function whose parameters are all words. */
export class FunctionWriter extends CodeWriter {
  private readonly localTypes: WasmType[] = [];
  private readonly hints: number[] = [];
  private depth = 0;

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
    return ++this.depth;
  }

  if(likelihood = Likelihood.Unknown, result = WasmType.Void): this {
    this.hint(likelihood).byte(Wasm.If).byte(result).depth++;
    return this;
  }

  end(): this {
    this.depth--;
    return this.byte(Wasm.End);
  }

  br(label: Label): this {
    return this.op(Wasm.Br, this.depth - label);
  }

  brIf(label: Label, likelihood = Likelihood.Unknown): this {
    return this.hint(likelihood).op(Wasm.BrIf, this.depth - label);
  }

  brTable(labels: readonly Label[], otherwise: Label): this {
    this.op(Wasm.BrTable, labels.length);
    for (const label of labels) this.unsigned(this.depth - label);
    return this.unsigned(this.depth - otherwise);
  }

  finish(): FunctionBody {
    const body = new CodeWriter().unsigned(this.localTypes.length);
    for (const type of this.localTypes) body.byte(1).byte(type);
    const hints = this.hints.map((entry, index) => (index & 1 ? entry : entry + body.length));
    return { bytes: body.bytes(this.contents()).byte(Wasm.End).contents(), hints };
  }

  private hint(likelihood: Likelihood): this {
    if (likelihood !== Likelihood.Unknown) this.hints.push(this.length, likelihood === Likelihood.Likely ? 1 : 0);
    return this;
  }
}
