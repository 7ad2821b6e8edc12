import type { Builder } from '../../../engine/ir/builder.js';
import { type Encoding, t16 } from '../../encoding.js';
import { unpredictableIf } from '../../replacement.js';
import * as bitwise from '../bit-manipulation.js';
import * as alu from '../data-processing.js';
import { multiply } from '../multiply.js';
import { PC, SP } from '../registers.js';
import { Shift, shiftByImmediate, shiftByRegister, type ShifterOperand } from '../shifter.js';
import { rejectInItBlock, rejectPc } from '../unpredictable.js';

/** `Rdn` is both the destination and the first operand. */
interface Fields extends alu.DataFields {
  readonly Rdn?: number;
  readonly Rm?: number;
  readonly imm?: number;
}

/** Comparisons always set the flags, and the other operations on low registers only outside an IT block. */
function apply(b: Builder, operation: alu.Operation, f: Fields, operand: ShifterOperand): void {
  const { Rdn, Rd = Rdn, Rn = Rdn, Rm, S = +(Rd === undefined || !b.context.inItBlock) } = f;
  alu.dataProcessing(b, operation, { Rd, Rn, Rm, S }, operand);
}

function plain(operation: alu.Operation, implied: Fields = {}) {
  return (b: Builder, f: Fields): void =>
    apply(b, operation, { ...f, ...implied }, { value: f.Rm === undefined ? (f.imm ?? 0) : b.register(f.Rm) });
}

function immediateShift(type: Shift) {
  return (b: Builder, f: Record<'Rd' | 'Rm' | 'imm5', number>): void => {
    if (type === Shift.LSL && f.imm5 === 0) rejectInItBlock(b);
    apply(b, alu.MOV, f, shiftByImmediate(b, b.register(f.Rm), type, f.imm5));
  };
}

function registerShift(type: Shift) {
  return (b: Builder, { Rd, Rs }: Record<'Rd' | 'Rs', number>): void =>
    apply(b, alu.MOV, { Rd }, shiftByRegister(b, Rd, type, Rs));
}

function addHigh(b: Builder, f: Record<'Rdn' | 'Rm', number>): void {
  unpredictableIf(f.Rdn === PC && f.Rm === PC);
  plain(alu.ADD, { S: 0 })(b, f);
}

function compareHigh(b: Builder, f: Record<'Rn' | 'Rm', number>): void {
  rejectPc(f.Rn, f.Rm);
  unpredictableIf(f.Rn < 8 && f.Rm < 8);
  plain(alu.SUB)(b, f);
}

/** DDI 0406 A6.2.1 to A6.2.3 and A6.2.5. */
// prettier-ignore
export const T16_DATA_PROCESSING: readonly Encoding[] = [
  t16('LSL (immediate)', 'integer', '00000 imm5:5 Rm:3 Rd:3', immediateShift(Shift.LSL)),
  t16('LSR (immediate)', 'integer', '00001 imm5:5 Rm:3 Rd:3', immediateShift(Shift.LSR)),
  t16('ASR (immediate)', 'integer', '00010 imm5:5 Rm:3 Rd:3', immediateShift(Shift.ASR)),
  t16('ADD (register)', 'integer', '0001100 Rm:3 Rn:3 Rd:3', plain(alu.ADD)),
  t16('SUB (register)', 'integer', '0001101 Rm:3 Rn:3 Rd:3', plain(alu.SUB)),
  t16('ADD (3-bit immediate)', 'integer', '0001110 imm:3 Rn:3 Rd:3', plain(alu.ADD)),
  t16('SUB (3-bit immediate)', 'integer', '0001111 imm:3 Rn:3 Rd:3', plain(alu.SUB)),
  t16('MOV (immediate)', 'integer', '00100 Rd:3 imm:8', plain(alu.MOV)),
  t16('CMP (immediate)', 'integer', '00101 Rn:3 imm:8', plain(alu.SUB)),
  t16('ADD (8-bit immediate)', 'integer', '00110 Rdn:3 imm:8', plain(alu.ADD)),
  t16('SUB (8-bit immediate)', 'integer', '00111 Rdn:3 imm:8', plain(alu.SUB)),

  t16('AND', 'integer', '0100000000 Rm:3 Rdn:3', plain(alu.AND)),
  t16('EOR', 'integer', '0100000001 Rm:3 Rdn:3', plain(alu.EOR)),
  t16('LSL (register)', 'integer', '0100000010 Rs:3 Rd:3', registerShift(Shift.LSL)),
  t16('LSR (register)', 'integer', '0100000011 Rs:3 Rd:3', registerShift(Shift.LSR)),
  t16('ASR (register)', 'integer', '0100000100 Rs:3 Rd:3', registerShift(Shift.ASR)),
  t16('ADC', 'integer', '0100000101 Rm:3 Rdn:3', plain(alu.ADC)),
  t16('SBC', 'integer', '0100000110 Rm:3 Rdn:3', plain(alu.SBC)),
  t16('ROR (register)', 'integer', '0100000111 Rs:3 Rd:3', registerShift(Shift.ROR)),
  t16('TST', 'integer', '0100001000 Rm:3 Rn:3', plain(alu.AND)),
  t16('RSB', 'integer', '0100001001 Rn:3 Rd:3', plain(alu.RSB)),
  t16('CMP (register)', 'integer', '0100001010 Rm:3 Rn:3', plain(alu.SUB)),
  t16('CMN', 'integer', '0100001011 Rm:3 Rn:3', plain(alu.ADD)),
  t16('ORR', 'integer', '0100001100 Rm:3 Rdn:3', plain(alu.ORR)),
  t16('MUL', 'integer', '0100001101 Rn:3 Rd:3', (b, f) => multiply(b, { ...f, Rm: f.Rd, S: +!b.context.inItBlock })),
  t16('BIC', 'integer', '0100001110 Rm:3 Rdn:3', plain(alu.BIC)),
  t16('MVN', 'integer', '0100001111 Rm:3 Rd:3', plain(alu.MVN)),

  t16('ADD (high registers)', 'integer', '01000100 Rdn:1 Rm:4 Rdn:3', addHigh),
  t16('CMP (high registers)', 'integer', '01000101 Rn:1 Rm:4 Rn:3', compareHigh),
  t16('MOV (register)', 'integer', '01000110 Rd:1 Rm:4 Rd:3', plain(alu.MOV, { S: 0 })),

  t16('ADR', 'integer', '10100 Rd:3 imm8:8', (b, f) => alu.addOffset(b, f.Rd, PC, 4 * f.imm8)),
  t16('ADD (SP plus immediate)', 'integer', '10101 Rd:3 imm8:8', (b, f) => alu.addOffset(b, f.Rd, SP, 4 * f.imm8)),
  t16('ADD (to SP)', 'integer', '101100000 imm7:7', (b, f) => alu.addOffset(b, SP, SP, 4 * f.imm7)),
  t16('SUB (from SP)', 'integer', '101100001 imm7:7', (b, f) => alu.addOffset(b, SP, SP, -4 * f.imm7)),
  t16('XTH', 'integer', '10110010 U 0 Rm:3 Rd:3', bitwise.extend(16)),
  t16('XTB', 'integer', '10110010 U 1 Rm:3 Rd:3', bitwise.extend(8)),
  t16('REV', 'integer', '1011101000 Rm:3 Rd:3', bitwise.reverseBytes),
  t16('REV16', 'integer', '1011101001 Rm:3 Rd:3', bitwise.reverseHalfwordBytes),
  t16('REVSH', 'integer', '1011101011 Rm:3 Rd:3', bitwise.reverseSignedHalfword),
];
