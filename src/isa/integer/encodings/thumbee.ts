import { Format } from '../../../engine/ir/op.js';
import { type Encoding, t16 } from '../../encoding.js';
import { undefinedIf } from '../../replacement.js';
import { FRAME_POINTER, load, store } from '../load-store.js';
import { checkArray, handlerBranch } from '../thumbee.js';
import { scaledOffset } from './t16-load-store.js';

const LITERAL_POOL_POINTER = 10;

/** What ThumbEE has in the place of the 16-bit LDM and STM (DDI 0406 A9.2.1). */
// prettier-ignore
export const THUMBEE: readonly Encoding[] = [
  t16('HBP', 'branch', '11000000 parameter:3 handler:5', (b, f) => handlerBranch(b, { ...f, L: 0 })),
  t16('Unallocated (ThumbEE)', 'integer', '11000001 --------', () => undefinedIf(true)),
  t16('HB, HBL', 'branch', '1100001 L handler:8', handlerBranch),
  t16('HBLP', 'branch', '110001 parameter:5 handler:5', (b, f) => handlerBranch(b, { ...f, L: 1 })),
  t16('LDR (array)', 'load', '1100100 imm:3 Rn:3 Rt:3', (b, f) => scaledOffset(load, Format.I32)(b, { ...f, U: 0 })),
  t16('CHKA', 'integer', '11001010 Rn:1 Rm:4 Rn:3', checkArray),
  t16('LDR (literal pool)', 'load', '11001011 imm:5 Rt:3', scaledOffset(load, Format.I32, LITERAL_POOL_POINTER)),
  t16('LDR (frame)', 'load', '1100110 imm:6 Rt:3', scaledOffset(load, Format.I32, FRAME_POINTER)),
  t16('STR (frame)', 'store', '1100111 imm:6 Rt:3', scaledOffset(store, Format.I32, FRAME_POINTER)),
].map((row) => ({ ...row, thumbEE: true }));
