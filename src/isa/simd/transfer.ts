import { bit } from '../../bits.js';
import type { Builder } from '../../engine/ir/builder.js';
import { coprocessor, type Encoding } from '../encoding.js';
import { rejectPc } from '../integer/unpredictable.js';
import { undefinedIf } from '../replacement.js';
import { requireSimd, requireVfp } from '../system/extension-access.js';
import { Lanes, Size } from './lanes.js';
import { readElement, write, writeElement } from './registers.js';

/** Transfers between core registers and elements (DDI 0406 A7.8). */

/** Decodes opc1:opc2 and checks access. A word needs only VFP. */
function scalar(b: Builder, opc: number, t: number, U = 0): [Lanes, number] {
  const size = bit(opc, 3) ? Size.Byte : bit(opc, 0) ? Size.Half : Size.Word;
  undefinedIf(size === Size.Word && (bit(opc, 1) || U === 1));
  rejectPc(t);
  if (size === Size.Word) requireVfp(b);
  else requireSimd(b);
  return [new Lanes(b, size, U === 1), (opc % 8) >> size];
}

export const TRANSFER_ENCODINGS: Encoding[][] = [
  coprocessor(
    'VMOV (core to scalar)',
    'simd',
    '1110 0 opc:2 0 Vd:4 t:4 1011 D opc:2 1 0000',
    (b, { opc, Vd, t, D }) => {
      const [lanes, index] = scalar(b, opc, t);
      writeElement(lanes, (D << 4) | Vd, index, b.register(t));
    },
  ),
  coprocessor('VMOV (scalar to core)', 'simd', '1110 U opc:2 1 Vn:4 t:4 1011 N opc:2 1 0000', (b, fields) => {
    const { U, opc, Vn, t, N } = fields;
    const [lanes, index] = scalar(b, opc, t, U);
    b.setRegister(t, readElement(lanes, (N << 4) | Vn, index));
  }),
  coprocessor('VDUP (core)', 'simd', '1110 1 be Q 0 Vd:4 t:4 1011 D 0 be 1 0000', (b, { be, Q, Vd, t, D }) => {
    undefinedIf(be > Size.Word);
    rejectPc(t);
    write(b, (D << 4) | Vd, Q === 1, new Lanes(b, Size.Word - be).splat(b.register(t)));
    requireSimd(b);
  }),
];
