import type { Builder } from '../../../engine/ir/builder.js';
import { Format } from '../../../engine/ir/op.js';
import { a32, type Encoding } from '../../encoding.js';
import { unpredictableIf } from '../../replacement.js';
import { loadMultiple, storeMultiple } from '../load-store-multiple.js';
import {
  type DualTransfer,
  type IntegerFormat,
  load,
  loadDual,
  preload,
  store,
  storeDual,
  type Transfer,
} from '../load-store.js';
import { loadExclusive, storeExclusive, swap } from '../synchronization.js';
import { withRegisterPair } from '../unpredictable.js';

type Kind = 'load' | 'store';
const L_BIT = { load: '1', store: '0' } as const;

/** Post-indexing always writes back, so there W selects the unprivileged form. */
function single(kind: Kind, format: IntegerFormat) {
  return (b: Builder, f: Transfer): void =>
    (kind === 'load' ? load : store)(b, format, { ...f, unprivileged: f.P === 0 && f.W === 1 });
}

function dual(semantics: (b: Builder, transfer: DualTransfer) => void) {
  return (b: Builder, f: Transfer): void => {
    unpredictableIf(f.P === 0 && f.W === 1);
    semantics(b, withRegisterPair(f));
  };
}

/** DDI 0406 A5.3. */
function wordOrByte(name: string, kind: Kind, B: '0' | '1'): Encoding[] {
  const semantics = single(kind, B === '1' ? Format.U8 : Format.I32);
  const middle = `P U ${B} W ${L_BIT[kind]} Rn:4 Rt:4` as const;
  return [
    a32(`${name} (immediate)`, kind, `cond:4 010 ${middle} imm:12`, semantics),
    a32(`${name} (register)`, kind, `cond:4 011 ${middle} imm5:5 type:2 0 Rm:4`, semantics),
  ];
}

/** DDI 0406 A5.2.8 and A5.2.9. */
function extra(
  name: string,
  kind: Kind,
  L: '0' | '1',
  op: '1011' | '1101' | '1111',
  semantics: (b: Builder, f: Transfer) => void,
): Encoding[] {
  return [
    a32(`${name} (immediate)`, kind, `cond:4 000 P U 1 W ${L} Rn:4 Rt:4 imm:4 ${op} imm:4`, semantics),
    a32(`${name} (register)`, kind, `cond:4 000 P U 0 W ${L} Rn:4 Rt:4 0000 ${op} Rm:4`, semantics),
  ];
}

// prettier-ignore
export const A32_LOAD_STORE: readonly Encoding[] = [
  ...wordOrByte('STR, STRT', 'store', '0'),
  ...wordOrByte('LDR, LDRT', 'load', '0'),
  ...wordOrByte('STRB, STRBT', 'store', '1'),
  ...wordOrByte('LDRB, LDRBT', 'load', '1'),
  ...extra('STRH, STRHT', 'store', '0', '1011', single('store', Format.U16)),
  ...extra('LDRH, LDRHT', 'load', '1', '1011', single('load', Format.U16)),
  ...extra('LDRD', 'load', '0', '1101', dual(loadDual)),
  ...extra('LDRSB, LDRSBT', 'load', '1', '1101', single('load', Format.S8)),
  ...extra('STRD', 'store', '0', '1111', dual(storeDual)),
  ...extra('LDRSH, LDRSHT', 'load', '1', '1111', single('load', Format.S16)),
  a32('STM', 'store', 'cond:4 100 P U 0 W 0 Rn:4 list:16', storeMultiple),
  a32('LDM', 'load', 'cond:4 100 P U 0 W 1 Rn:4 list:16', loadMultiple),

  a32('SWP, SWPB', 'swap', 'cond:4 00010 B 00 Rn:4 Rt:4 00001001 Rt2:4', swap),
  a32('STREX', 'store-exclusive', 'cond:4 00011000 Rn:4 Rd:4 11111001 Rt:4', storeExclusive(Format.I32)),
  a32('LDREX', 'load-exclusive', 'cond:4 00011001 Rn:4 Rt:4 111110011111', loadExclusive(Format.I32)),
  a32('STREXD', 'store-exclusive', 'cond:4 00011010 Rn:4 Rd:4 11111001 Rt:4',
    (b, f) => storeExclusive(Format.I32)(b, withRegisterPair(f))),
  a32('LDREXD', 'load-exclusive', 'cond:4 00011011 Rn:4 Rt:4 111110011111',
    (b, f) => loadExclusive(Format.I32)(b, withRegisterPair(f))),
  a32('STREXB', 'store-exclusive', 'cond:4 00011100 Rn:4 Rd:4 11111001 Rt:4', storeExclusive(Format.U8)),
  a32('LDREXB', 'load-exclusive', 'cond:4 00011101 Rn:4 Rt:4 111110011111', loadExclusive(Format.U8)),
  a32('STREXH', 'store-exclusive', 'cond:4 00011110 Rn:4 Rd:4 11111001 Rt:4', storeExclusive(Format.U16)),
  a32('LDREXH', 'load-exclusive', 'cond:4 00011111 Rn:4 Rt:4 111110011111', loadExclusive(Format.U16)),

  a32('Memory hint (immediate)', 'hint', '11110100 U 001 Rn:4 ---- imm:12', preload),
  a32('PLI (immediate)', 'hint', '11110100 U 101 Rn:4 1111 imm:12', preload),
  a32('PLD, PLDW (immediate)', 'hint', '11110101 U R 01 Rn:4 1111 imm:12', preload),
  a32('Memory hint (register)', 'hint', '11110110 U 001 Rn:4 ---- imm5:5 type:2 0 ----', preload),
  a32('PLI (register)', 'hint', '11110110 U 101 Rn:4 1111 imm5:5 type:2 0 Rm:4', preload),
  a32('PLD, PLDW (register)', 'hint', '11110111 U R 01 Rn:4 1111 imm5:5 type:2 0 Rm:4', preload),
];
