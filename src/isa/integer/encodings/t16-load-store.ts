import { bit } from '../../../bits.js';
import { ContextBit } from '../../../cpu/context.js';
import type { Builder } from '../../../engine/ir/builder.js';
import { Format, FORMAT_BYTES } from '../../../engine/ir/op.js';
import { type Encoding, t16 } from '../../encoding.js';
import { DECREMENT_BEFORE, INCREMENT_AFTER, loadMultiple, storeMultiple } from '../load-store-multiple.js';
import { type IntegerFormat, load, store } from '../load-store.js';
import { LR, PC, SP } from '../registers.js';

/** ThumbEE scales the offset register by the size of the access (DDI 0406 A9.4). */
function registerOffset(transfer: typeof load, format: IntegerFormat) {
  return (b: Builder, f: Record<'Rt' | 'Rn' | 'Rm', number>): void =>
    transfer(b, format, { ...f, imm5: b.context.has(ContextBit.ThumbEE) ? Math.log2(FORMAT_BYTES[format]) : 0 });
}

/** The offset counts in units of the access. `base` is for the encodings that have no Rn. */
export function scaledOffset(transfer: typeof load, format: IntegerFormat, base = SP) {
  return (b: Builder, { Rt, Rn = base, imm, U }: { Rt: number; Rn?: number; imm: number; U?: number }): void =>
    transfer(b, format, { Rt, Rn, U, imm: imm * FORMAT_BYTES[format] });
}

/** DDI 0406 A6.2.4 and A6.2.5. */
// prettier-ignore
export const T16_LOAD_STORE: readonly Encoding[] = [
  t16('LDR (literal)', 'load', '01001 Rt:3 imm:8', scaledOffset(load, Format.I32, PC)),
  t16('STR (register)', 'store', '0101000 Rm:3 Rn:3 Rt:3', registerOffset(store, Format.I32)),
  t16('STRH (register)', 'store', '0101001 Rm:3 Rn:3 Rt:3', registerOffset(store, Format.U16)),
  t16('STRB (register)', 'store', '0101010 Rm:3 Rn:3 Rt:3', registerOffset(store, Format.U8)),
  t16('LDRSB (register)', 'load', '0101011 Rm:3 Rn:3 Rt:3', registerOffset(load, Format.S8)),
  t16('LDR (register)', 'load', '0101100 Rm:3 Rn:3 Rt:3', registerOffset(load, Format.I32)),
  t16('LDRH (register)', 'load', '0101101 Rm:3 Rn:3 Rt:3', registerOffset(load, Format.U16)),
  t16('LDRB (register)', 'load', '0101110 Rm:3 Rn:3 Rt:3', registerOffset(load, Format.U8)),
  t16('LDRSH (register)', 'load', '0101111 Rm:3 Rn:3 Rt:3', registerOffset(load, Format.S16)),
  t16('STR (immediate)', 'store', '01100 imm:5 Rn:3 Rt:3', scaledOffset(store, Format.I32)),
  t16('LDR (immediate)', 'load', '01101 imm:5 Rn:3 Rt:3', scaledOffset(load, Format.I32)),
  t16('STRB (immediate)', 'store', '01110 imm:5 Rn:3 Rt:3', scaledOffset(store, Format.U8)),
  t16('LDRB (immediate)', 'load', '01111 imm:5 Rn:3 Rt:3', scaledOffset(load, Format.U8)),
  t16('STRH (immediate)', 'store', '10000 imm:5 Rn:3 Rt:3', scaledOffset(store, Format.U16)),
  t16('LDRH (immediate)', 'load', '10001 imm:5 Rn:3 Rt:3', scaledOffset(load, Format.U16)),
  t16('STR (SP)', 'store', '10010 Rt:3 imm:8', scaledOffset(store, Format.I32, SP)),
  t16('LDR (SP)', 'load', '10011 Rt:3 imm:8', scaledOffset(load, Format.I32, SP)),
  t16('PUSH', 'store', '1011010 lr list:8',
    (b, f) => storeMultiple(b, { ...DECREMENT_BEFORE, Rn: SP, W: 1, list: f.list | (f.lr << LR) })),
  t16('POP', 'load', '1011110 pc list:8',
    (b, f) => loadMultiple(b, { ...INCREMENT_AFTER, Rn: SP, W: 1, list: f.list | (f.pc << PC) })),
  t16('STM', 'store', '11000 Rn:3 list:8', (b, f) => storeMultiple(b, { ...INCREMENT_AFTER, ...f, W: 1 })),
  t16('LDM', 'load', '11001 Rn:3 list:8',
    (b, f) => loadMultiple(b, { ...INCREMENT_AFTER, ...f, W: +!bit(f.list, f.Rn) })),
];
