import type { HostOperation, Temporaries } from './host-operation.js';
import type { ValueType } from './op.js';

/**
 * The integer instructions of SIMD128, one host operation each. A list is indexed by the size of a lane, log2 of its
 * bytes, and ends at the largest size for which WebAssembly has the instruction.
 */

export type Unary = HostOperation<readonly ['v128'], 'v128'>;
export type Binary = HostOperation<readonly ['v128', 'v128'], 'v128'>;
export type Shift = HostOperation<readonly ['v128', 'i32'], 'v128'>;
export type BySign<Operation> = Readonly<Record<'signed' | 'unsigned', readonly Operation[]>>;

export const VECTOR_BYTES = 16;
export const UNARY = ['v128'] as const;
export const BINARY = ['v128', 'v128'] as const;
const SHIFT = ['v128', 'i32'] as const;

/** A host operation that is one SIMD128 instruction on its operands. */
export function instruction<const Operands extends readonly ValueType[], Result extends ValueType>(
  opcode: number,
  operands: Operands,
  result: Result,
  evaluate: HostOperation['evaluate'],
  immediates: readonly number[] = [],
): HostOperation<Operands, Result> {
  return {
    operands,
    result,
    evaluate,
    emit(emitter) {
      operands.forEach((_, index) => emitter.push(index));
      emitter.code.simd(opcode).bytes(immediates);
    },
  };
}

/** The view for lanes of up to 32 bits. */
export function laneView(values: Temporaries, size: number, signed = false): Record<number, number> {
  if (size === 2) return signed ? values.s32 : values.u32;
  if (size === 1) return signed ? values.s16 : values.u16;
  return signed ? values.s8 : values.u8;
}

type Lane = (x: number, y: number, size: number) => number;
type LongLane = (x: bigint, y: bigint) => bigint;

/** `long` gives the meaning for 64-bit lanes. */
function laneWise(opcodes: number[], signed: boolean, lane: Lane, long?: LongLane): Binary[] {
  return opcodes.map((opcode, size) =>
    instruction(opcode, BINARY, 'v128', (values, result, a, b) => {
      if (long && size === 3) {
        const { s64 } = values;
        for (let i = 0; i < 2; i++) s64[(result >> 3) + i] = long(s64[(a >> 3) + i], s64[(b >> 3) + i]);
        return;
      }
      const view = laneView(values, size, signed);
      for (let i = 0; i < VECTOR_BYTES >> size; i++) {
        view[(result >> size) + i] = lane(view[(a >> size) + i], view[(b >> size) + i], size);
      }
    }),
  );
}

/** WebAssembly numbers each unsigned instruction a fixed distance after its signed twin. */
function bySign<Operation>(
  opcodes: number[],
  distance: number,
  make: (opcodes: number[], signed: boolean) => Operation[],
): BySign<Operation> {
  const unsigned = opcodes.map((opcode) => opcode + distance);
  return { signed: make(opcodes, true), unsigned: make(unsigned, false) };
}

function ordered(opcodes: number[], lane: Lane): BySign<Binary> {
  return bySign(opcodes, 1, (codes, signed) => laneWise(codes, signed, lane));
}

function clamp(value: number, size: number, signed: boolean): number {
  const range = 1 << (8 << size);
  const lowest = signed ? -range / 2 : 0;
  return Math.max(lowest, Math.min(value, lowest + range - 1));
}

function saturating(opcodes: number[], lane: Lane): BySign<Binary> {
  return bySign(opcodes, 1, (codes, signed) =>
    laneWise(codes, signed, (x, y, size) => clamp(lane(x, y, size), size, signed)),
  );
}

/** An operation on 32-bit words that has no lanes of its own. */
function bitwise<const Operands extends readonly 'v128'[]>(
  opcode: number,
  operands: Operands,
  word: (x: number, y: number, z: number) => number,
): HostOperation<Operands, 'v128'> {
  return instruction(opcode, operands, 'v128', ({ s32 }, result, a, b, c) => {
    for (let i = 0; i < 4; i++) s32[(result >> 2) + i] = word(s32[(a >> 2) + i], s32[(b >> 2) + i], s32[(c >> 2) + i]);
  });
}

function shifts(opcodes: number[], signed: boolean, lane: Lane, long: LongLane): Shift[] {
  return opcodes.map((opcode, size) =>
    instruction(opcode, SHIFT, 'v128', (values, result, a, b) => {
      const count = values.s32[b >> 2] & ((8 << size) - 1);
      if (size === 3) {
        const view = signed ? values.s64 : values.u64;
        for (let i = 0; i < 2; i++) view[(result >> 3) + i] = long(view[(a >> 3) + i], BigInt(count));
        return;
      }
      const view = laneView(values, size, signed);
      for (let i = 0; i < VECTOR_BYTES >> size; i++)
        view[(result >> size) + i] = lane(view[(a >> size) + i], count, size);
    }),
  );
}

type Source = (view: Record<number, number>, a: number, b: number, lane: number) => number;

/** The result has lanes of twice the size. `source` gets the index of each operand's first lane. */
function widening<const Operands extends readonly 'v128'[]>(
  opcodes: number[],
  distance: number,
  operands: Operands,
  source: Source,
  factor?: Source,
): BySign<HostOperation<Operands, 'v128'>> {
  return bySign(opcodes, distance, (codes, signed) =>
    codes.map((opcode, size) =>
      instruction(opcode, operands, 'v128', (values, result, a, b) => {
        const view = laneView(values, size, signed);
        for (let i = 0; i < 8 >> size; i++) {
          const x = source(view, a >> size, b >> size, i);
          const y = factor ? factor(view, a >> size, b >> size, i) : 1;
          if (size === 2) values.s64[(result >> 3) + i] = BigInt(x) * BigInt(y);
          else laneView(values, size + 1)[(result >> (size + 1)) + i] = x * y;
        }
      }),
    ),
  );
}

export const NOT = bitwise(0x4d, UNARY, (x) => ~x);
export const AND = bitwise(0x4e, BINARY, (x, y) => x & y);
export const AND_NOT = bitwise(0x4f, BINARY, (x, y) => x & ~y);
export const OR = bitwise(0x50, BINARY, (x, y) => x | y);
export const XOR = bitwise(0x51, BINARY, (x, y) => x ^ y);
/** Bits of the first operand where the third is set, else of the second. */
export const BIT_SELECT = bitwise(0x52, ['v128', 'v128', 'v128'], (x, y, mask) => (x & mask) | (y & ~mask));
export const BYTE_BIT_COUNT = bitwise(0x62, UNARY, (x) => {
  const pairs = x - ((x >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return (nibbles + (nibbles >>> 4)) & 0x0f0f0f0f;
});
export const ANY_TRUE = instruction(0x53, UNARY, 'i32', ({ s32 }, result, a) => {
  const first = a >> 2;
  s32[result >> 2] = +((s32[first] | s32[first + 1] | s32[first + 2] | s32[first + 3]) !== 0);
});

// prettier-ignore
export const ADD = laneWise([0x6e, 0x8e, 0xae, 0xce], true, (x, y) => x + y, (x, y) => x + y);
// prettier-ignore
export const SUB = laneWise([0x71, 0x91, 0xb1, 0xd1], true, (x, y) => x - y, (x, y) => x - y);
// prettier-ignore
export const EQUAL = laneWise([0x23, 0x2d, 0x37, 0xd6], true, (x, y) => -(x === y), (x, y) => (x === y ? -1n : 0n));
export const GREATER = ordered([0x27, 0x31, 0x3b], (x, y) => -(x > y));
export const GREATER_OR_EQUAL = ordered([0x2b, 0x35, 0x3f], (x, y) => -(x >= y));
export const MIN = ordered([0x76, 0x96, 0xb6], (x, y) => Math.min(x, y));
export const MAX = ordered([0x78, 0x98, 0xb8], (x, y) => Math.max(x, y));
export const ADD_SATURATING = saturating([0x6f, 0x8f], (x, y) => x + y);
export const SUB_SATURATING = saturating([0x72, 0x92], (x, y) => x - y);
export const UNSIGNED_AVERAGE = laneWise([0x7b, 0x9b], false, (x, y) => (x + y + 1) >> 1);

export const ABS = [0x60, 0x80, 0xa0].map((opcode, size) =>
  instruction(opcode, UNARY, 'v128', (values, result, a) => {
    const view = laneView(values, size, true);
    for (let i = 0; i < VECTOR_BYTES >> size; i++) view[(result >> size) + i] = Math.abs(view[(a >> size) + i]);
  }),
);

export const [MUL_16, MUL_32] = [0x95, 0xb5].map((opcode, index) =>
  instruction(opcode, BINARY, 'v128', (values, result, a, b) => {
    const size = index + 1;
    const view = laneView(values, size);
    for (let i = 0; i < VECTOR_BYTES >> size; i++) {
      view[(result >> size) + i] = Math.imul(view[(a >> size) + i], view[(b >> size) + i]);
    }
  }),
);

/** Counts are taken modulo the width of a lane. */
// prettier-ignore
export const SHIFT_LEFT = shifts([0x6b, 0x8b, 0xab, 0xcb], false, (x, n) => x << n, (x, n) => x << n);
export const SHIFT_RIGHT = bySign([0x6c, 0x8c, 0xac, 0xcc], 1, (codes, signed) =>
  shifts(codes, signed, signed ? (x, n) => x >> n : (x, n) => x >>> n, (x, n) => x >> n),
);

/** These two widen the lanes of the low half. */
export const EXTEND = widening([0x87, 0xa7, 0xc7], 2, UNARY, (view, a, _, i) => view[a + i]);
// prettier-ignore
export const MUL_LONG =
  widening([0x9c, 0xbc, 0xdc], 2, BINARY, (view, a, _, i) => view[a + i], (view, _, b, i) => view[b + i]);
export const ADD_PAIRS = widening([0x7c, 0x7e], 1, UNARY, (view, a, _, i) => view[a + 2 * i] + view[a + 2 * i + 1]);

/** Saturates the signed lanes of both operands. The sign and the size are those of the result. */
export const NARROW = bySign([0x65, 0x85], 1, (codes, signed) =>
  codes.map((opcode, size) =>
    instruction(opcode, BINARY, 'v128', (values, result, a, b) => {
      const wide = laneView(values, size + 1, true);
      const narrow = laneView(values, size);
      const count = 8 >> size;
      for (let i = 0; i < count; i++) {
        narrow[(result >> size) + i] = clamp(wide[(a >> (size + 1)) + i], size, signed);
        narrow[(result >> size) + count + i] = clamp(wide[(b >> (size + 1)) + i], size, signed);
      }
    }),
  ),
);
