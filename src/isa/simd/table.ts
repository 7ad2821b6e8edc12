import type { Encoding } from '../encoding.js';
import { ARITHMETIC_ENCODINGS } from './arithmetic.js';
import { CONVERT_ENCODINGS } from './convert.js';
import { FLOAT_ENCODINGS } from './float.js';
import { LOAD_STORE_ENCODINGS } from './load-store.js';
import { LOGIC_ENCODINGS } from './logic.js';
import { MULTIPLY_ENCODINGS } from './multiply.js';
import { PERMUTE_ENCODINGS } from './permute.js';
import { SHIFT_ENCODINGS } from './shift.js';
import { TRANSFER_ENCODINGS } from './transfer.js';

/** Advanced SIMDv2, in ARM and Thumb. */
export const SIMD_ENCODINGS: readonly Encoding[] = [
  ARITHMETIC_ENCODINGS,
  CONVERT_ENCODINGS,
  FLOAT_ENCODINGS,
  LOAD_STORE_ENCODINGS,
  LOGIC_ENCODINGS,
  MULTIPLY_ENCODINGS,
  PERMUTE_ENCODINGS,
  SHIFT_ENCODINGS,
  TRANSFER_ENCODINGS,
].flat(2);
