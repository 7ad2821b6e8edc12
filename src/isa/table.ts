import type { Encoding } from './encoding.js';
import { INTEGER_ENCODINGS } from './integer/table.js';
import { SIMD_ENCODINGS } from './simd/table.js';
import { SYSTEM_ENCODINGS } from './system/table.js';
import { VFP_ENCODINGS } from './vfp/table.js';

/** Every instruction of the Cortex-A15. A word that matches no row is Undefined. */
export const ENCODINGS: readonly Encoding[] = [
  ...INTEGER_ENCODINGS,
  ...SYSTEM_ENCODINGS,
  ...VFP_ENCODINGS,
  ...SIMD_ENCODINGS,
];
