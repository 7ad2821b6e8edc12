/**
 * The host's scalar floating-point operations, rounding to nearest. A NaN that arithmetic gives has an unspecified
 * pattern, so it must not reach a register; `negate`, `absolute` and the word operations keep every bit.
 */
import type { HostEmitter, HostOperation, Temporaries } from './host-operation.js';
import type { ValueType } from './op.js';

export type FloatType = 'f32' | 'f64';

export interface FloatOperations<T extends FloatType> {
  readonly add: HostOperation<[T, T], T>;
  readonly subtract: HostOperation<[T, T], T>;
  readonly multiply: HostOperation<[T, T], T>;
  readonly divide: HostOperation<[T, T], T>;
  readonly squareRoot: HostOperation<[T], T>;
  readonly negate: HostOperation<[T], T>;
  readonly absolute: HostOperation<[T], T>;
  readonly equal: HostOperation<[T, T], 'i32'>;
  readonly less: HostOperation<[T, T], 'i32'>;
  /** The 32 bits that hold the sign and the exponent. */
  readonly topWord: HostOperation<[T], 'i32'>;
  /** The 32 bits that end the fraction. */
  readonly bottomWord: HostOperation<[T], 'i32'>;
  constant(value: number): HostOperation<[], T>;
}

// prettier-ignore
const enum Opcode {
  I64Const = 0x42, I64Or = 0x84, I64Shl = 0x86, I64ShrU = 0x88, I32WrapI64 = 0xa7, I64ExtendI32U = 0xad,
  F32DemoteF64 = 0xb6, F64ConvertI32S = 0xb7, F64ConvertI32U = 0xb8, F64PromoteF32 = 0xbb,
  I32ReinterpretF32 = 0xbc, I64ReinterpretF64 = 0xbd, F64ReinterpretI64 = 0xbf, Saturating = 0xfc,
  /** These follow `Saturating`. */
  I32TruncF64S = 2, I32TruncF64U = 3,
}

// prettier-ignore
const OPCODES = {
  f32: { constant: 0x43, eq: 0x5b, lt: 0x5d, abs: 0x8b, neg: 0x8c, sqrt: 0x91, add: 0x92, sub: 0x93, mul: 0x94, div: 0x95 },
  f64: { constant: 0x44, eq: 0x61, lt: 0x63, abs: 0x99, neg: 0x9a, sqrt: 0x9f, add: 0xa0, sub: 0xa1, mul: 0xa2, div: 0xa3 },
};

const SIGN = 1 << 31;

function read(values: Temporaries, type: ValueType, offset: number): number {
  if (type === 'f64') return values.f64[offset >> 3];
  return type === 'f32' ? values.f32[offset >> 2] : values.s32[offset >> 2];
}

function write(values: Temporaries, type: ValueType, offset: number, value: number): void {
  if (type === 'f64') values.f64[offset >> 3] = value;
  else if (type === 'f32') values.f32[offset >> 2] = value;
  else values.s32[offset >> 2] = value;
}

function onBits<const Operands extends ValueType[], Result extends ValueType>(
  operands: Operands,
  result: Result,
  code: number[],
  evaluate: HostOperation['evaluate'],
): HostOperation<Operands, Result> {
  const emit = (emitter: HostEmitter): void => {
    operands.forEach((_, index) => emitter.push(index));
    emitter.code.bytes(code);
  };
  return { operands, result, evaluate, emit };
}

function onNumbers<const Operands extends ValueType[], Result extends ValueType>(
  operands: Operands,
  result: Result,
  code: number[],
  compute: (a: number, b: number) => number,
): HostOperation<Operands, Result> {
  const [first, second] = operands;
  return onBits(operands, result, code, (values, to, a, b) =>
    write(values, result, to, compute(first ? read(values, first, a) : 0, second ? read(values, second, b) : 0)),
  );
}

function operationsOf<T extends FloatType>(type: T): FloatOperations<T> {
  const opcodes = OPCODES[type];
  const top = type === 'f64' ? 1 : 0;
  const arithmetic = (opcode: number, compute: (a: number, b: number) => number): HostOperation<[T, T], T> =>
    onNumbers([type, type], type, [opcode], compute);
  const onSign = (opcode: number, change: (word: number) => number): HostOperation<[T], T> =>
    onBits([type], type, [opcode], ({ s32 }, to, a) => {
      s32[to >> 2] = s32[a >> 2];
      s32[(to >> 2) + top] = change(s32[(a >> 2) + top]);
    });
  const word = (index: number): HostOperation<[T], 'i32'> => {
    const shift = index === 0 ? [] : [Opcode.I64Const, 32, Opcode.I64ShrU];
    const code = type === 'f64' ? [Opcode.I64ReinterpretF64, ...shift, Opcode.I32WrapI64] : [Opcode.I32ReinterpretF32];
    return onBits([type], 'i32', code, ({ s32 }, to, a) => (s32[to >> 2] = s32[(a >> 2) + index]));
  };
  return {
    add: arithmetic(opcodes.add, (a, b) => a + b),
    subtract: arithmetic(opcodes.sub, (a, b) => a - b),
    multiply: arithmetic(opcodes.mul, (a, b) => a * b),
    divide: arithmetic(opcodes.div, (a, b) => a / b),
    squareRoot: onNumbers([type], type, [opcodes.sqrt], Math.sqrt),
    negate: onSign(opcodes.neg, (bits) => bits ^ SIGN),
    absolute: onSign(opcodes.abs, (bits) => bits & ~SIGN),
    equal: onNumbers([type, type], 'i32', [opcodes.eq], (a, b) => +(a === b)),
    less: onNumbers([type, type], 'i32', [opcodes.lt], (a, b) => +(a < b)),
    topWord: word(top),
    bottomWord: word(0),
    constant: (value) => {
      const { buffer } = type === 'f64' ? Float64Array.of(value) : Float32Array.of(value);
      return onNumbers([], type, [opcodes.constant, ...new Uint8Array(buffer)], () => value);
    },
  };
}

export const F32 = operationsOf('f32');
export const F64 = operationsOf('f64');

export const WIDEN = onNumbers(['f32'], 'f64', [Opcode.F64PromoteF32], (a) => a);
export const NARROW = onNumbers(['f64'], 'f32', [Opcode.F32DemoteF64], (a) => a);
export const FROM_SIGNED = onNumbers(['i32'], 'f64', [Opcode.F64ConvertI32S], (a) => a);
export const FROM_UNSIGNED = onNumbers(['i32'], 'f64', [Opcode.F64ConvertI32U], (a) => a >>> 0);

/** These two round towards zero and saturate; a NaN gives zero. */
export const TO_SIGNED = onNumbers(['f64'], 'i32', [Opcode.Saturating, Opcode.I32TruncF64S], (a) =>
  Math.min(Math.max(a, -(2 ** 31)), 2 ** 31 - 1),
);
export const TO_UNSIGNED = onNumbers(['f64'], 'i32', [Opcode.Saturating, Opcode.I32TruncF64U], (a) =>
  Math.min(Math.max(a, 0), 2 ** 32 - 1),
);

/** The double with a given bottom and top word. */
export const JOIN_WORDS: HostOperation<['i32', 'i32'], 'f64'> = {
  operands: ['i32', 'i32'],
  result: 'f64',
  evaluate({ s32 }, to, bottom, top) {
    s32[to >> 2] = s32[bottom >> 2];
    s32[(to >> 2) + 1] = s32[top >> 2];
  },
  emit(emitter) {
    emitter.push(0);
    emitter.code.byte(Opcode.I64ExtendI32U);
    emitter.push(1);
    emitter.code.bytes([
      Opcode.I64ExtendI32U,
      Opcode.I64Const,
      32,
      Opcode.I64Shl,
      Opcode.I64Or,
      Opcode.F64ReinterpretI64,
    ]);
  },
};
