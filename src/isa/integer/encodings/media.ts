import { a32, type Encoding, t32 } from '../../encoding.js';
import * as bitwise from '../bit-manipulation.js';
import { ADD16, ADD8, ASX, type LaneOperation, parallel, SAX, selectBytes, SUB16, SUB8 } from '../parallel.js';
import { saturateHalfwords, saturateWord, saturatingAdd } from '../saturating.js';

type Opcode = `${0 | 1}${0 | 1}${0 | 1}`;

const PARALLEL_PREFIXES = [
  { prefix: 'S', a32Code: '001', t32Code: '000', signed: true, how: 'modular' },
  { prefix: 'Q', a32Code: '010', t32Code: '001', signed: true, how: 'saturating' },
  { prefix: 'SH', a32Code: '011', t32Code: '010', signed: true, how: 'halving' },
  { prefix: 'U', a32Code: '101', t32Code: '100', signed: false, how: 'modular' },
  { prefix: 'UQ', a32Code: '110', t32Code: '101', signed: false, how: 'saturating' },
  { prefix: 'UH', a32Code: '111', t32Code: '110', signed: false, how: 'halving' },
] as const;

function parallelForms(name: string, a32Opcode: Opcode, t32Opcode: Opcode, operation: LaneOperation): Encoding[] {
  return PARALLEL_PREFIXES.flatMap(({ prefix, a32Code, t32Code, signed, how }) => {
    const semantics = parallel(operation, signed, how);
    return [
      a32(prefix + name, 'integer', `cond:4 01100 ${a32Code} Rn:4 Rd:4 1111 ${a32Opcode} 1 Rm:4`, semantics),
      t32(prefix + name, 'integer', `111110101 ${t32Opcode} Rn:4 1111 Rd:4 0 ${t32Code} Rm:4`, semantics),
    ];
  });
}

/** DDI 0406 A5.2.6 and A5.4; A6.3.3 and A6.3.12 to A6.3.15. A name without S or U stands for both. */
// prettier-ignore
export const MEDIA: readonly Encoding[] = [
  ...parallelForms('ADD16', '000', '001', ADD16),
  ...parallelForms('ASX', '001', '010', ASX),
  ...parallelForms('SAX', '010', '110', SAX),
  ...parallelForms('SUB16', '011', '101', SUB16),
  ...parallelForms('ADD8', '100', '000', ADD8),
  ...parallelForms('SUB8', '111', '100', SUB8),

  a32('QADD, QSUB, QDADD, QDSUB', 'integer', 'cond:4 00010 double subtract 0 Rn:4 Rd:4 00000101 Rm:4', saturatingAdd),
  a32('CLZ', 'integer', 'cond:4 000101101111 Rd:4 11110001 Rm:4', bitwise.countLeadingZeros),
  a32('PKH', 'integer', 'cond:4 01101000 Rn:4 Rd:4 imm5:5 tb 01 Rm:4', bitwise.packHalfwords),
  a32('SEL', 'integer', 'cond:4 01101000 Rn:4 Rd:4 11111011 Rm:4', selectBytes),
  a32('SAT', 'integer', 'cond:4 01101 U 1 satImm:5 Rd:4 imm5:5 sh 01 Rn:4', saturateWord),
  a32('SAT16', 'integer', 'cond:4 01101 U 10 satImm:4 Rd:4 11110011 Rn:4', saturateHalfwords),
  a32('XTAB16, XTB16', 'integer', 'cond:4 01101 U 00 Rn:4 Rd:4 rotate:2 000111 Rm:4', bitwise.extendTwoBytes),
  a32('XTAB, XTB', 'integer', 'cond:4 01101 U 10 Rn:4 Rd:4 rotate:2 000111 Rm:4', bitwise.extend(8)),
  a32('XTAH, XTH', 'integer', 'cond:4 01101 U 11 Rn:4 Rd:4 rotate:2 000111 Rm:4', bitwise.extend(16)),
  a32('REV', 'integer', 'cond:4 011010111111 Rd:4 11110011 Rm:4', bitwise.reverseBytes),
  a32('REV16', 'integer', 'cond:4 011010111111 Rd:4 11111011 Rm:4', bitwise.reverseHalfwordBytes),
  a32('RBIT', 'integer', 'cond:4 011011111111 Rd:4 11110011 Rm:4', bitwise.reverseBits),
  a32('REVSH', 'integer', 'cond:4 011011111111 Rd:4 11111011 Rm:4', bitwise.reverseSignedHalfword),
  a32('BFX', 'integer', 'cond:4 01111 U 1 widthm1:5 Rd:4 lsb:5 101 Rn:4', bitwise.extractBitField),
  a32('BFI, BFC', 'integer', 'cond:4 0111110 msb:5 Rd:4 lsb:5 001 Rn:4', bitwise.insertBitField),

  t32('PKH', 'integer', '111010101100 Rn:4 0 imm5:3 Rd:4 imm5:2 tb 0 Rm:4', bitwise.packHalfwords),
  t32('SAT', 'integer', '11110011 U 0 sh 0 Rn:4 0 imm5:3 Rd:4 imm5:2 0 satImm:5', saturateWord),
  t32('SAT16', 'integer', '11110011 U 010 Rn:4 0000 Rd:4 0000 satImm:4', saturateHalfwords),
  t32('BFX', 'integer', '11110011 U 100 Rn:4 0 lsb:3 Rd:4 lsb:2 0 widthm1:5', bitwise.extractBitField),
  t32('BFI, BFC', 'integer', '111100110110 Rn:4 0 lsb:3 Rd:4 lsb:2 0 msb:5', bitwise.insertBitField),
  t32('XTAH, XTH', 'integer', '11111010000 U Rn:4 1111 Rd:4 10 rotate:2 Rm:4', bitwise.extend(16)),
  t32('XTAB16, XTB16', 'integer', '11111010001 U Rn:4 1111 Rd:4 10 rotate:2 Rm:4', bitwise.extendTwoBytes),
  t32('XTAB, XTB', 'integer', '11111010010 U Rn:4 1111 Rd:4 10 rotate:2 Rm:4', bitwise.extend(8)),
  t32('QADD, QSUB, QDADD, QDSUB', 'integer', '111110101000 Rn:4 1111 Rd:4 10 subtract double Rm:4', saturatingAdd),
  t32('REV', 'integer', '111110101001 Rm2:4 1111 Rd:4 1000 Rm:4', bitwise.reverseBytes),
  t32('REV16', 'integer', '111110101001 Rm2:4 1111 Rd:4 1001 Rm:4', bitwise.reverseHalfwordBytes),
  t32('RBIT', 'integer', '111110101001 Rm2:4 1111 Rd:4 1010 Rm:4', bitwise.reverseBits),
  t32('REVSH', 'integer', '111110101001 Rm2:4 1111 Rd:4 1011 Rm:4', bitwise.reverseSignedHalfword),
  t32('SEL', 'integer', '111110101010 Rn:4 1111 Rd:4 1000 Rm:4', selectBytes),
  t32('CLZ', 'integer', '111110101011 Rm2:4 1111 Rd:4 1000 Rm:4', bitwise.countLeadingZeros),
];
