import { bit, bits } from '../../bits.js';
import { BYTE_BIT_COUNT } from '../../engine/ir/vector.js';
import type { Encoding } from '../encoding.js';
import { undefinedIf } from '../replacement.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { read, write } from './registers.js';
import { type Meaning, row, sameLength, threeSame, twoRegisters, unary } from './rows.js';

/** Bitwise operations, immediates and bit counts. */

/** Values of cmode above those that shift a byte within a word or a halfword. */
const enum Cmode {
  FirstHalfword = 0b1000,
  OneByteOfOnes = 0b1100,
  TwoBytesOfOnes = 0b1101,
  Bytes = 0b1110,
  Float = 0b1111,
}

/** AdvSIMDExpandImm(), as an element and its size. A zero that is shifted is UNPREDICTABLE, and is zero here. */
function expandImmediate(op: boolean, cmode: Cmode, imm8: number): [Size, number | bigint] {
  if (cmode < Cmode.FirstHalfword) return [Size.Word, imm8 << (8 * bits(cmode, 2, 1))];
  if (cmode < Cmode.OneByteOfOnes) return [Size.Half, imm8 << (8 * bits(cmode, 1, 1))];
  if (cmode === Cmode.OneByteOfOnes) return [Size.Word, (imm8 << 8) | 0xff];
  if (cmode === Cmode.TwoBytesOfOnes) return [Size.Word, (imm8 << 16) | 0xffff];
  if (cmode === Cmode.Float) {
    undefinedIf(op);
    return [
      Size.Word,
      (bits(imm8, 7, 7) << 31) | ((bit(imm8, 6) ? 0b011111 : 0b100000) << 25) | (bits(imm8, 5, 0) << 19),
    ];
  }
  if (!op) return [Size.Byte, imm8];
  let mask = 0n;
  for (let place = 0; place < 8; place++) if (bit(imm8, place)) mask |= 0xffn << BigInt(8 * place);
  return [Size.Double, mask];
}

/** One register and a modified immediate (DDI 0406 A7.4.6). `op` holds cmode and the manual's op. */
const withImmediate: Meaning = ({ b, lanes, quad, d, op, imm }) => {
  const cmode = op >> 1;
  const [size, element] = expandImmediate(bit(op, 0), cmode, imm);
  const inverted = bit(op, 0) && cmode !== Cmode.Bytes;
  const value = lanes.as(size).constant(inverted ? ~element : element);
  if (cmode >= Cmode.OneByteOfOnes || !bit(cmode, 0)) write(b, d, quad, value);
  else write(b, d, quad, inverted ? lanes.and(read(b, d, quad), value) : lanes.or(read(b, d, quad), value));
};

function countOnes(v: Lanes, x: Vector): Vector {
  if (v.size === Size.Byte) return v.b.host(BYTE_BIT_COUNT, x);
  const halves = v.as(v.size - 1, true);
  return halves.addPairs(countOnes(halves, x));
}

function countLeadingZeros(lanes: Lanes, x: Vector): Vector {
  const v = lanes.as(lanes.size, true);
  let smeared = x;
  for (let count = 1; count < v.bits; count *= 2) smeared = v.or(smeared, v.shiftRight(smeared, count));
  return countOnes(v, v.not(smeared));
}

function countLeadingSignBits(v: Lanes, x: Vector): Vector {
  return v.sub(countLeadingZeros(v, v.xor(x, v.negative(x))), v.constant(1));
}

// prettier-ignore
export const LOGIC_ENCODINGS: Encoding[][] = [
  threeSame('VAND', '0 0001 1 00', sameLength((v, n, m) => v.and(n, m))),
  threeSame('VBIC', '0 0001 1 01', sameLength((v, n, m) => v.andNot(n, m))),
  threeSame('VORR', '0 0001 1 10', sameLength((v, n, m) => v.or(n, m))),
  threeSame('VORN', '0 0001 1 11', sameLength((v, n, m) => v.or(n, v.not(m)))),
  threeSame('VEOR', '1 0001 1 00', sameLength((v, n, m) => v.xor(n, m))),
  threeSame('VBSL', '1 0001 1 01', sameLength((v, n, m, d) => v.select(d(), n, m))),
  threeSame('VBIT', '1 0001 1 10', sameLength((v, n, m, d) => v.select(m, n, d()))),
  threeSame('VBIF', '1 0001 1 11', sameLength((v, n, m, d) => v.select(m, d(), n))),

  twoRegisters('VCLS', '00 1000 Q', unary(countLeadingSignBits)),
  twoRegisters('VCLZ', '00 1001 Q', unary(countLeadingZeros)),
  twoRegisters('VCNT', '00 1010 Q', unary(countOnes), '00'),
  twoRegisters('VMVN', '00 1011 Q', unary((v, m) => v.not(m)), '00'),

  row('VMOV, VMVN, VORR, VBIC (immediate)', 'imm 1 d 000 imm:3 d:4 op:4 0 Q op 1 imm:4', withImmediate),
];
