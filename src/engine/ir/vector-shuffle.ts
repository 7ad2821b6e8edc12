import type { HostOperation } from './host-operation.js';
import { BINARY, type Binary, instruction, laneView, VECTOR_BYTES } from './vector.js';

/** The SIMD128 instructions that make vectors and move their lanes. */

function memoised<Operation>(
  make: (immediates: readonly number[]) => Operation,
): (immediates: readonly number[]) => Operation {
  const made = new Map<string, Operation>();
  return (immediates) => {
    const key = String.fromCharCode(...immediates);
    const operation = made.get(key) ?? make(immediates);
    made.set(key, operation);
    return operation;
  };
}

/** The vector of these 16 bytes. */
export const constantOf = memoised((bytes) =>
  instruction(0x0c, [], 'v128', ({ u8 }, result) => u8.set(bytes, result), bytes),
);

/** Picks 16 bytes by their places in the two operands, 0 to 31. */
export const shuffleOf = memoised((places): Binary => {
  const evaluate: HostOperation['evaluate'] = ({ u8 }, result, a, b) => {
    for (let i = 0; i < VECTOR_BYTES; i++) {
      u8[result + i] = u8[places[i] < VECTOR_BYTES ? a + places[i] : b + places[i] - VECTOR_BYTES];
    }
  };
  return instruction(0x0d, BINARY, 'v128', evaluate, places);
});

/** Picks bytes of the first operand by those of the second; a place outside gives zero. */
export const SWIZZLE = instruction(0x0e, BINARY, 'v128', ({ u8 }, result, a, b) => {
  for (let i = 0; i < VECTOR_BYTES; i++) u8[result + i] = u8[b + i] < VECTOR_BYTES ? u8[a + u8[b + i]] : 0;
});

export const SPLAT = [0x0f, 0x10, 0x11].map((opcode, size) =>
  instruction(opcode, ['i32'], 'v128', (values, result, a) => {
    const view = laneView(values, size);
    for (let i = 0; i < VECTOR_BYTES >> size; i++) view[(result >> size) + i] = values.s32[a >> 2];
  }),
);

const REPLACE_LANE_OPCODES = [0x17, 0x1a, 0x1c];

/** Given `[size, lane]`, puts a word in that lane. */
export const replaceLaneOf = memoised(([size, lane]) => {
  const evaluate: HostOperation['evaluate'] = (values, result, a, b) => {
    values.u8.copyWithin(result, a, a + VECTOR_BYTES);
    laneView(values, size)[(result >> size) + lane] = values.s32[b >> 2];
  };
  return instruction(REPLACE_LANE_OPCODES[size], ['v128', 'i32'], 'v128', evaluate, [lane]);
});
