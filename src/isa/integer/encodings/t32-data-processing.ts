import { type Encoding, t32 } from '../../encoding.js';
import * as alu from '../data-processing.js';
import { shiftByImmediate, shiftByRegister, thumbImmediate } from '../shifter.js';
import { rejectPc } from '../unpredictable.js';

/** One operation with each of its two kinds of second operand. Moves have no Rn, and comparisons no Rd. */
function forms(name: string, opcodeAndRn: string, destination: 'Rd:4' | '1111', operation: alu.Operation): Encoding[] {
  const [first, Rd] = [opcodeAndRn as 'S Rn:4', destination as 'Rd:4'];
  return [
    t32(`${name} (immediate)`, 'integer', `11110 imm12:1 0 ${first} 0 imm12:3 ${Rd} imm12:8`, (b, f) => {
      rejectPc(f.Rd, f.Rn);
      alu.dataProcessing(b, operation, f, thumbImmediate(f.imm12));
    }),
    t32(`${name} (register)`, 'integer', `1110101 ${first} 0 imm5:3 ${Rd} imm5:2 type:2 Rm:4`, (b, f) => {
      rejectPc(f.Rd, f.Rn, f.Rm);
      alu.dataProcessing(b, operation, f, shiftByImmediate(b, b.register(f.Rm), f.type, f.imm5));
    }),
  ];
}

/** DDI 0406 A6.3.1, A6.3.3 and A6.3.11. */
export const T32_DATA_PROCESSING: readonly Encoding[] = [
  ...forms('AND', '0000 S Rn:4', 'Rd:4', alu.AND),
  ...forms('TST', '0000 1 Rn:4', '1111', alu.AND),
  ...forms('BIC', '0001 S Rn:4', 'Rd:4', alu.BIC),
  ...forms('ORR', '0010 S Rn:4', 'Rd:4', alu.ORR),
  ...forms('MOV', '0010 S 1111', 'Rd:4', alu.MOV),
  ...forms('ORN', '0011 S Rn:4', 'Rd:4', alu.ORN),
  ...forms('MVN', '0011 S 1111', 'Rd:4', alu.MVN),
  ...forms('EOR', '0100 S Rn:4', 'Rd:4', alu.EOR),
  ...forms('TEQ', '0100 1 Rn:4', '1111', alu.EOR),
  ...forms('ADD', '1000 S Rn:4', 'Rd:4', alu.ADD),
  ...forms('CMN', '1000 1 Rn:4', '1111', alu.ADD),
  ...forms('ADC', '1010 S Rn:4', 'Rd:4', alu.ADC),
  ...forms('SBC', '1011 S Rn:4', 'Rd:4', alu.SBC),
  ...forms('SUB', '1101 S Rn:4', 'Rd:4', alu.SUB),
  ...forms('CMP', '1101 1 Rn:4', '1111', alu.SUB),
  ...forms('RSB', '1110 S Rn:4', 'Rd:4', alu.RSB),
  t32('MOV (register-shifted register)', 'integer', '111110100 type:2 S Rm:4 1111 Rd:4 0000 Rs:4', (b, f) => {
    rejectPc(f.Rd, f.Rm, f.Rs);
    alu.dataProcessing(b, alu.MOV, f, shiftByRegister(b, f.Rm, f.type, f.Rs));
  }),
  t32('ADDW', 'integer', '11110 imm12:1 100000 Rn:4 0 imm12:3 Rd:4 imm12:8', (b, f) =>
    alu.addOffset(b, f.Rd, f.Rn, f.imm12),
  ),
  t32('SUBW', 'integer', '11110 imm12:1 101010 Rn:4 0 imm12:3 Rd:4 imm12:8', (b, f) =>
    alu.addOffset(b, f.Rd, f.Rn, -f.imm12),
  ),
  t32('MOVW', 'integer', '11110 i 100100 imm4:4 0 imm11:3 Rd:4 imm11:8', (b, f) => alu.moveWide(b, wideImmediate(f))),
  t32('MOVT', 'integer', '11110 i 101100 imm4:4 0 imm11:3 Rd:4 imm11:8', (b, f) => alu.moveTop(b, wideImmediate(f))),
];

function wideImmediate({ Rd, imm4, i, imm11 }: Record<'Rd' | 'imm4' | 'i' | 'imm11', number>): alu.WideImmediate {
  return { Rd, imm16: (imm4 << 12) | (i << 11) | imm11 };
}
