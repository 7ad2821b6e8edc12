import type { Encoding } from '../encoding.js';

export const VFP_ENCODINGS: readonly Encoding[] = [];
