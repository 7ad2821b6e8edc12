import { a32, type Encoding } from '../../encoding.js';
import * as alu from '../data-processing.js';
import { armImmediate, shiftByImmediate, shiftByRegister } from '../shifter.js';
import { rejectPc } from '../unpredictable.js';

type Registers = 'S Rn:4 Rd:4' | 'S 0000 Rd:4' | '1 Rn:4 0000';

/** One operation with each of its three kinds of second operand. */
function forms(
  name: string,
  opcode: `${0 | 1}${0 | 1}${0 | 1}${0 | 1}`,
  registers: Registers,
  operation: alu.Operation,
): Encoding[] {
  const middle = `${opcode} ${registers}` as 'S Rn:4 Rd:4';
  return [
    a32(`${name} (immediate)`, 'integer', `cond:4 001 ${middle} imm12:12`, (b, f) =>
      alu.dataProcessing(b, operation, f, armImmediate(f.imm12)),
    ),
    a32(`${name} (register)`, 'integer', `cond:4 000 ${middle} imm5:5 type:2 0 Rm:4`, (b, f) =>
      alu.dataProcessing(b, operation, f, shiftByImmediate(b, b.register(f.Rm), f.type, f.imm5)),
    ),
    a32(`${name} (register-shifted register)`, 'integer', `cond:4 000 ${middle} Rs:4 0 type:2 1 Rm:4`, (b, f) => {
      rejectPc(f.Rd, f.Rn, f.Rm, f.Rs);
      alu.dataProcessing(b, operation, f, shiftByRegister(b, f.Rm, f.type, f.Rs));
    }),
  ];
}

/** DDI 0406 A5.2.1 to A5.2.3. */
export const A32_DATA_PROCESSING: readonly Encoding[] = [
  ...forms('AND', '0000', 'S Rn:4 Rd:4', alu.AND),
  ...forms('EOR', '0001', 'S Rn:4 Rd:4', alu.EOR),
  ...forms('SUB', '0010', 'S Rn:4 Rd:4', alu.SUB),
  ...forms('RSB', '0011', 'S Rn:4 Rd:4', alu.RSB),
  ...forms('ADD', '0100', 'S Rn:4 Rd:4', alu.ADD),
  ...forms('ADC', '0101', 'S Rn:4 Rd:4', alu.ADC),
  ...forms('SBC', '0110', 'S Rn:4 Rd:4', alu.SBC),
  ...forms('RSC', '0111', 'S Rn:4 Rd:4', alu.RSC),
  ...forms('TST', '1000', '1 Rn:4 0000', alu.AND),
  ...forms('TEQ', '1001', '1 Rn:4 0000', alu.EOR),
  ...forms('CMP', '1010', '1 Rn:4 0000', alu.SUB),
  ...forms('CMN', '1011', '1 Rn:4 0000', alu.ADD),
  ...forms('ORR', '1100', 'S Rn:4 Rd:4', alu.ORR),
  ...forms('MOV', '1101', 'S 0000 Rd:4', alu.MOV),
  ...forms('BIC', '1110', 'S Rn:4 Rd:4', alu.BIC),
  ...forms('MVN', '1111', 'S 0000 Rd:4', alu.MVN),
  a32('MOVW', 'integer', 'cond:4 00110000 imm16:4 Rd:4 imm16:12', alu.moveWide),
  a32('MOVT', 'integer', 'cond:4 00110100 imm16:4 Rd:4 imm16:12', alu.moveTop),
];
