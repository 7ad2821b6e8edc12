/** The host's fused multiply-add. Relaxed SIMD offers one that may round once or twice, so it is tried before use. */
import { FloatEnvironment } from '../../float/environment.js';
import { DOUBLE, SINGLE } from '../../float/format.js';
import { multiplyAdd } from '../../float/quick.js';
import { State } from '../../cpu/state-layout.js';
import { FunctionWriter } from '../wasm/function-writer.js';
import { instantiate } from '../wasm/module-writer.js';
import { F32, F64, type FloatType } from './float.js';
import type { HostEmitter, HostOperation } from './host-operation.js';

const OPCODES = {
  f32: { splat: 0x13, multiplyAdd: 0x105, extractLane: 0x1f },
  f64: { splat: 0x14, multiplyAdd: 0x107, extractLane: 0x21 },
};

/** Its flags go nowhere. */
const NEAREST = new FloatEnvironment(0, new Int32Array((State.Fpscr >> 2) + 1));

function fused<T extends FloatType>(type: T): HostOperation<[T, T, T], T> {
  const opcodes = OPCODES[type];
  const [format, shift] = type === 'f64' ? [DOUBLE, 3] : [SINGLE, 2];
  return {
    operands: [type, type, type],
    result: type,
    evaluate(values, to, x, y, addend) {
      const view = values[type];
      view[to >> shift] = multiplyAdd(format, view[addend >> shift], view[x >> shift], view[y >> shift], NEAREST);
    },
    emit(emitter) {
      for (let operand = 0; operand < 3; operand++) {
        emitter.push(operand);
        emitter.code.simd(opcodes.splat);
      }
      emitter.code.simd(opcodes.multiplyAdd).simd(opcodes.extractLane).byte(0);
    },
  };
}

/** `x * y + addend`. Near the ends of the range the interpreter gives a NaN instead, which no caller accepts. */
export const FUSED = { f32: fused('f32'), f64: fused('f64') };

/** With e = 2 ** -bits, (1 + e) * (1 - e) - 1 is -e * e, or 0 if the product is rounded first. */
function roundsOnce(type: FloatType, bits: number): boolean {
  const code = new FunctionWriter(0);
  const { constant, less } = type === 'f64' ? F64 : F32;
  const operands = [1 + 2 ** -bits, 1 - 2 ** -bits, -1];
  const emitter = (push: HostEmitter['push']): HostEmitter => ({ code, push, scratch: () => 0 });
  const push = (value: number): void => constant(value).emit(emitter(() => {}));
  less.emit(
    emitter((operand) => (operand === 1 ? push(0) : FUSED[type].emit(emitter((index) => push(operands[index]))))),
  );
  const memory = new WebAssembly.Memory({ initial: 0 });
  return instantiate({ memory, imports: [], functions: [{ parameters: 0, body: code.finish() }] })[0]() === 1;
}

let available: boolean | undefined;

export function hostFuses(): boolean {
  try {
    return (available ??= roundsOnce('f32', 15) && roundsOnce('f64', 30));
  } catch {
    // The engine has no relaxed SIMD.
    return (available = false);
  }
}
