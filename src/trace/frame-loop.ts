import { Format } from '../engine/ir/op.js';
import { FunctionWriter } from '../engine/wasm/function-writer.js';
import { instantiate } from '../engine/wasm/module-writer.js';
import { Simd, Wasm, WasmType } from '../engine/wasm/opcodes.js';
import { Frame, FRAME_PAYLOAD, sourceByte } from './formatter.js';

/** As `format`, for one or more whole frames of one source. It takes host addresses. */
export type FrameLoop = (source: number, from: number, to: number, frames: number) => void;

// prettier-ignore
const enum Parameter { SourceByte, From, To, Frames, Count }
// prettier-ignore
const enum Lanes { And = 0x4e, Bitmask16 = 0x84, ShiftLeft16 = 0x8b }

/** All but bit 0 of the even bytes. */
const DATA_BITS = Array.from({ length: Frame.Size }, (_, index) => 0xfe | (index % 2));

export function compileFrameLoop(memory: WebAssembly.Memory): FrameLoop {
  const code = new FunctionWriter(Parameter.Count);
  const frame = code.newLocal(WasmType.V128);
  const loop = code.open(Wasm.Loop);
  code.get(Parameter.To).get(Parameter.From).load(0, Format.V128).tee(frame);
  code.simd(Simd.Const).bytes(DATA_BITS).simd(Lanes.And).store(0, Format.V128);
  code.get(Parameter.To).get(Parameter.SourceByte).store(0, Format.U8);
  code.get(Parameter.To).get(frame).constant(15).simd(Lanes.ShiftLeft16).simd(Lanes.Bitmask16);
  code.with(Wasm.And, ~1).store(Frame.Auxiliary, Format.U8);
  code.get(Parameter.From).with(Wasm.Add, FRAME_PAYLOAD).set(Parameter.From);
  code.get(Parameter.To).with(Wasm.Add, Frame.Size).set(Parameter.To);
  code.get(Parameter.Frames).with(Wasm.Sub, 1).tee(Parameter.Frames).brIf(loop).end().constant(0);
  const [run] = instantiate({ memory, imports: [], functions: [{ parameters: Parameter.Count, body: code.finish() }] });
  // Loading from a byte earlier puts the payload in its place, after the source.
  return (source, from, to, frames) => run(sourceByte(source), from - 1, to, frames);
}
