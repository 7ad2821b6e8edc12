import { InputError } from '../../input-error.js';
import { Line } from './l1-cache.js';

export const L2_WAYS = 16;
const SIZES = [2 ** 19, 2 ** 20, 2 ** 21, 2 ** 22];

/** The number of sets in an L2 cache of `bytes` (DDI 0438 7.2). */
export function l2Sets(bytes: number): number {
  if (!SIZES.includes(bytes)) throw new InputError(`the L2 cache is 512K, 1M, 2M or 4M, not ${bytes} bytes`);
  return bytes / (L2_WAYS * Line.Bytes);
}
