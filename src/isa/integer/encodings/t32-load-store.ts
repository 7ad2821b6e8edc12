import { bit } from '../../../bits.js';
import type { Builder } from '../../../engine/ir/builder.js';
import { Format } from '../../../engine/ir/op.js';
import { type Encoding, t32 } from '../../encoding.js';
import { undefinedIf, unpredictableIf } from '../../replacement.js';
import {
  DECREMENT_BEFORE,
  INCREMENT_AFTER,
  loadMultiple,
  type MultipleTransfer,
  storeMultiple,
} from '../load-store-multiple.js';
import { type IntegerFormat, load, loadDual, preload, store, storeDual, type Transfer } from '../load-store.js';
import { LR, PC, SP } from '../registers.js';
import { loadExclusive, storeExclusive } from '../synchronization.js';

type Sign = '0' | '1';
type Size = '00' | '01' | '10';

/** The addressing forms that loads and stores share. The PC is no base in any of them. */
function forms(name: string, kind: 'load' | 'store', sign: Sign, size: Size, format: IntegerFormat): Encoding[] {
  const semantics = (b: Builder, f: Transfer): void => {
    undefinedIf(f.Rn === PC || (f.P === 0 && f.W === 0));
    (kind === 'load' ? load : store)(b, format, f);
  };
  const rest = `${size}${kind === 'load' ? '1' : '0'} Rn:4 Rt:4` as const;
  return [
    t32(`${name} (immediate)`, kind, `1111100${sign}1${rest} imm:12`, semantics),
    t32(`${name} (indexed)`, kind, `1111100${sign}0${rest} 1 P U W imm:8`, semantics),
    t32(`${name}T`, kind, `1111100${sign}0${rest} 1110 imm:8`, (b, f) => semantics(b, { ...f, unprivileged: true })),
    t32(`${name} (register)`, kind, `1111100${sign}0${rest} 000000 imm5:2 Rm:4`, semantics),
  ];
}

/** A load of less than a word into the PC is a hint. */
function hints(name: string, sign: Sign, size: Size): Encoding[] {
  return [
    t32(`${name} (immediate)`, 'hint', `1111100${sign}1${size}1 Rn:4 1111 imm:12`, preload),
    t32(`${name} (negative immediate)`, 'hint', `1111100${sign}0${size}1 Rn:4 11111100 imm:8`, preload),
    t32(`${name} (register)`, 'hint', `1111100${sign}0${size}1 Rn:4 1111000000 imm5:2 Rm:4`, preload),
  ];
}

function loads(name: string, sign: Sign, size: Size, format: IntegerFormat, hint?: string): Encoding[] {
  const rows = [...forms(name, 'load', sign, size, format), ...(hint ? hints(hint, sign, size) : [])];
  const literal = { before: rows.map((row) => row.name) };
  const start = `1111100${sign} U ${size}1 1111` as const;
  rows.push(
    t32(`${name} (literal)`, 'load', `${start} Rt:4 imm:12`, (b, f) => load(b, format, { ...f, Rn: PC }), literal),
  );
  if (hint) rows.push(t32(`${hint} (literal)`, 'hint', `${start} 1111 imm:12`, preload, literal));
  return rows;
}

function multiple(kind: 'load' | 'store', direction: Pick<MultipleTransfer, 'P' | 'U'>) {
  return (b: Builder, f: Omit<MultipleTransfer, 'P' | 'U'>): void => {
    unpredictableIf(bit(f.list, SP) || (bit(f.list, PC) && (kind === 'store' || bit(f.list, LR))));
    (kind === 'load' ? loadMultiple : storeMultiple)(b, { ...f, ...direction });
  };
}

/** With neither P nor W, the space of LDRD and STRD holds the exclusives and the table branches. */
const DUAL = { where: ({ P, W }: Record<'P' | 'W', number>): boolean => P === 1 || W === 1 };

/** DDI 0406 A6.3.5 to A6.3.10. */
// prettier-ignore
export const T32_LOAD_STORE: readonly Encoding[] = [
  ...forms('STRB', 'store', '0', '00', Format.U8),
  ...forms('STRH', 'store', '0', '01', Format.U16),
  ...forms('STR', 'store', '0', '10', Format.I32),
  ...loads('LDRB', '0', '00', Format.U8, 'PLD'),
  ...loads('LDRH', '0', '01', Format.U16, 'PLDW'),
  ...loads('LDR', '0', '10', Format.I32),
  ...loads('LDRSB', '1', '00', Format.S8, 'PLI'),
  ...loads('LDRSH', '1', '01', Format.S16, 'Memory hint'),
  t32('STRD', 'store', '1110100 P U 1 W 0 Rn:4 Rt:4 Rt2:4 imm8:8',
    (b, f) => storeDual(b, { ...f, imm: 4 * f.imm8 }), DUAL),
  t32('LDRD', 'load', '1110100 P U 1 W 1 Rn:4 Rt:4 Rt2:4 imm8:8',
    (b, f) => loadDual(b, { ...f, imm: 4 * f.imm8 }), DUAL),
  t32('STM', 'store', '1110100010 W 0 Rn:4 list:16', multiple('store', INCREMENT_AFTER)),
  t32('LDM', 'load', '1110100010 W 1 Rn:4 list:16', multiple('load', INCREMENT_AFTER)),
  t32('STMDB', 'store', '1110100100 W 0 Rn:4 list:16', multiple('store', DECREMENT_BEFORE)),
  t32('LDMDB', 'load', '1110100100 W 1 Rn:4 list:16', multiple('load', DECREMENT_BEFORE)),

  t32('STREX', 'store-exclusive', '111010000100 Rn:4 Rt:4 Rd:4 imm8:8', storeExclusive(Format.I32)),
  t32('LDREX', 'load-exclusive', '111010000101 Rn:4 Rt:4 1111 imm8:8', loadExclusive(Format.I32)),
  t32('STREXB', 'store-exclusive', '111010001100 Rn:4 Rt:4 11110100 Rd:4', storeExclusive(Format.U8)),
  t32('STREXH', 'store-exclusive', '111010001100 Rn:4 Rt:4 11110101 Rd:4', storeExclusive(Format.U16)),
  t32('STREXD', 'store-exclusive', '111010001100 Rn:4 Rt:4 Rt2:4 0111 Rd:4', storeExclusive(Format.I32)),
  t32('LDREXB', 'load-exclusive', '111010001101 Rn:4 Rt:4 111101001111', loadExclusive(Format.U8)),
  t32('LDREXH', 'load-exclusive', '111010001101 Rn:4 Rt:4 111101011111', loadExclusive(Format.U16)),
  t32('LDREXD', 'load-exclusive', '111010001101 Rn:4 Rt:4 Rt2:4 01111111', loadExclusive(Format.I32)),
];
