import type { Builder } from '../../engine/ir/builder.js';
import { a32, coprocessor, type Encoding, type InstructionClass, t16, t32 } from '../encoding.js';
import * as data from '../integer/data-processing.js';
import { DECREMENT_BEFORE, INCREMENT_AFTER } from '../integer/load-store-multiple.js';
import { LR } from '../integer/registers.js';
import { armImmediate, shiftByImmediate, type ShifterOperand } from '../integer/shifter.js';
import { moveFromBanked, moveToBanked } from './banked-transfer.js';
import * as calls from './calls.js';
import { moveCoprocessor, moveCoprocessorPair, transferDebugData } from './coprocessor.js';
import * as returns from './exception-return.js';
import { moveFloatingPointRegister } from './floating-point-registers.js';
import * as hints from './hints.js';
import * as status from './status-register.js';

type Plain = (b: Builder) => void;

/** `number` is the hint's four low bits; with `----` the row takes all that have no row of their own. */
function hint(name: string, number: string, semantics: Plain): Encoding[] {
  const wide = number === '----' ? '--------' : `0000${number}`;
  return [
    a32(name, 'hint', `cond:4 00110010 0000 1111 0000 ${wide}`, semantics),
    t32(name, 'hint', `111100111010 1111 10000000 ${wide}`, semantics),
    t16(name, 'hint', `10111111 ${number} 0000`, semantics),
  ];
}

function barrier(name: string, kind: InstructionClass, opcode: string): Encoding[] {
  return [
    a32(name, kind, `1111 01010111 1111 1111 0000 ${opcode} ----`, hints.noOperation),
    t32(name, kind, `111100111011 1111 1000 1111 ${opcode} ----`, hints.noOperation),
  ];
}

/** The A32 data-processing instructions that have a destination. */
// prettier-ignore
const RETURN_OPCODES = {
  AND: '0000', EOR: '0001', SUB: '0010', RSB: '0011', ADD: '0100', ADC: '0101',
  SBC: '0110', RSC: '0111', ORR: '1100', MOV: '1101', BIC: '1110', MVN: '1111',
} as const;

function dataProcessingReturns(name: keyof typeof RETURN_OPCODES): Encoding[] {
  const opcode = RETURN_OPCODES[name];
  const first = (name === 'MOV' || name === 'MVN' ? '0000' : 'Rn:4') as 'Rn:4';
  const perform = (b: Builder, Rn: number | undefined, operand: ShifterOperand): void =>
    returns.returnTo(b, data[name](b, Rn === undefined ? 0 : b.register(Rn), operand, false));
  return [
    a32(
      `${name}S PC (immediate)`,
      'exception-return',
      `cond:4 001 ${opcode} 1 ${first} 1111 imm12:12`,
      (b, { Rn, imm12 }) => perform(b, Rn, armImmediate(imm12)),
    ),
    a32(
      `${name}S PC (register)`,
      'exception-return',
      `cond:4 000 ${opcode} 1 ${first} 1111 imm5:5 type:2 0 Rm:4`,
      (b, { Rn, imm5, type, Rm }) => perform(b, Rn, shiftByImmediate(b, b.register(Rm), type, imm5)),
    ),
  ];
}

const ALWAYS = { unconditional: true };

// prettier-ignore
export const SYSTEM_ENCODINGS: readonly Encoding[] = [
  a32('MRS', 'system', 'cond:4 00010 R 00 1111 Rd:4 0000 0000 0000', status.moveFromStatus),
  t32('MRS', 'system', '11110011111 R 1111 1000 Rd:4 0000 0000', status.moveFromStatus),
  a32('MSR (register)', 'system', 'cond:4 00010 R 10 mask:4 1111 0000 0000 Rn:4', status.moveRegisterToStatus),
  t32('MSR (register)', 'system', '11110011100 R Rn:4 1000 mask:4 0000 0000', status.moveRegisterToStatus),
  a32('MSR (immediate)', 'system', 'cond:4 00110 R 10 mask:4 1111 imm12:12',
    (b, fields) => status.moveToStatus(b, fields, armImmediate(fields.imm12).value)),
  a32('MRS (banked)', 'system', 'cond:4 00010 R 00 m1:4 Rd:4 001 m 0000 0000', moveFromBanked),
  t32('MRS (banked)', 'system', '11110011111 R m1:4 1000 Rd:4 001 m 0000', moveFromBanked),
  a32('MSR (banked)', 'system', 'cond:4 00010 R 10 m1:4 1111 001 m 0000 Rn:4', moveToBanked),
  t32('MSR (banked)', 'system', '11110011100 R Rn:4 1000 m1:4 001 m 0000', moveToBanked),
  a32('CPS', 'system', '1111 00010000 imod:2 M 0 0000000 aif:3 0 mode:5', status.changeProcessorState),
  t32('CPS', 'system', '111100111010 1111 10000 imod:2 M aif:3 mode:5', status.changeProcessorState),
  t16('CPS', 'system', '10110110011 disable 0 aif:3',
    (b, { disable, aif }) => status.changeProcessorState(b, { imod: status.Imod.Enable + disable, M: 0, aif, mode: 0 })),
  a32('SETEND', 'system', '1111 00010000 0001 000000 E 0 0000 0000', status.setEndianness),
  t16('SETEND', 'system', '101101100101 E 000', status.setEndianness),
  t32('ENTERX/LEAVEX', 'system', '111100111011 1111 1000 1111 000 J 1111', status.changeThumbEEState),

  a32('SVC', 'system', 'cond:4 1111 imm:24', calls.supervisorCall),
  t16('SVC', 'system', '11011111 imm:8', calls.supervisorCall),
  a32('SMC', 'system', 'cond:4 00010110 000000000000 0111 ----', calls.secureMonitorCall),
  t32('SMC', 'system', '111101111111 ---- 1000 000000000000', calls.secureMonitorCall),
  a32('HVC', 'system', '1110 00010100 imm:12 0111 imm:4', calls.hypervisorCall),
  t32('HVC', 'system', '111101111110 imm:4 1000 imm:12', calls.hypervisorCall),
  a32('BKPT', 'system', '1110 00010010 ------------ 0111 ----', calls.breakpoint),
  t16('BKPT', 'system', '10111110 --------', calls.breakpoint, ALWAYS),
  a32('HLT', 'system', '1110 00010000 111100000000 0111 0000', calls.semihostingHalt),
  t16('HLT', 'system', '1011101010 111100', calls.semihostingHalt, ALWAYS),
  a32('UDF', 'system', '1110 01111111 ------------ 1111 ----', calls.permanentlyUndefined),
  t32('UDF', 'system', '111101111111 ---- 1010 ------------', calls.permanentlyUndefined),
  t16('UDF', 'system', '11011110 --------', calls.permanentlyUndefined),
  a32('BXJ', 'branch', 'cond:4 00010010 1111 1111 1111 0010 Rm:4', calls.branchExchangeJazelle),
  t32('BXJ', 'branch', '111100111100 Rm:4 10001111 00000000', calls.branchExchangeJazelle),

  ...(Object.keys(RETURN_OPCODES) as (keyof typeof RETURN_OPCODES)[]).flatMap(dataProcessingReturns),
  t32('SUBS PC, LR', 'exception-return', '111100111101 1110 10001111 imm8:8',
    (b, { imm8 }) => returns.returnTo(b, b.sub(b.register(LR), imm8))),
  a32('ERET', 'exception-return', 'cond:4 00010110 000000000000 0110 1110', returns.exceptionReturn),
  t32('ERET', 'exception-return', '111100111101 1110 10001111 00000000', returns.exceptionReturn),
  a32('RFE', 'exception-return', '1111 100 P U 0 W 1 Rn:4 0000 1010 00000000', returns.returnFromStack),
  t32('RFEDB', 'exception-return', '1110100000 W 1 Rn:4 1100000000000000',
    (b, fields) => returns.returnFromStack(b, { ...fields, ...DECREMENT_BEFORE })),
  t32('RFEIA', 'exception-return', '1110100110 W 1 Rn:4 1100000000000000',
    (b, fields) => returns.returnFromStack(b, { ...fields, ...INCREMENT_AFTER })),
  a32('SRS', 'store', '1111 100 P U 1 W 0 1101 0000 0101 000 mode:5', returns.storeReturnState),
  t32('SRSDB', 'store', '1110100000 W 0 1101 11000000000 mode:5',
    (b, fields) => returns.storeReturnState(b, { ...fields, ...DECREMENT_BEFORE })),
  t32('SRSIA', 'store', '1110100110 W 0 1101 11000000000 mode:5',
    (b, fields) => returns.storeReturnState(b, { ...fields, ...INCREMENT_AFTER })),
  a32('LDM (exception return)', 'exception-return', 'cond:4 100 P U 1 W 1 Rn:4 1 list:15', returns.loadMultipleAndReturn),
  a32('LDM (User registers)', 'load', 'cond:4 100 P U 1 W 1 Rn:4 0 list:15', returns.loadUserRegisters),
  a32('STM (User registers)', 'store', 'cond:4 100 P U 1 W 0 Rn:4 list:16', returns.storeUserRegisters),

  ...hint('NOP', '0000', hints.noOperation),
  ...hint('YIELD', '0001', hints.yieldToOtherCores),
  ...hint('WFE', '0010', hints.waitForEvent),
  ...hint('WFI', '0011', hints.waitForInterrupt),
  ...hint('SEV', '0100', hints.signalEvent),
  ...hint('DBG and unallocated hints', '----', hints.noOperation),
  ...barrier('DSB', 'dsb', '0100'),
  ...barrier('DMB', 'dmb', '0101'),
  ...barrier('ISB', 'isb', '0110'),
  a32('CLREX', 'system', '1111 01010111 1111 1111 0000 0001 1111', hints.clearExclusive),
  t32('CLREX', 'system', '111100111011 1111 1000 1111 0010 1111', hints.clearExclusive),

  ...coprocessor('MCR/MRC', 'system', '1110 opc1:3 L CRn:4 Rt:4 111 cp15 opc2:3 1 CRm:4', moveCoprocessor),
  ...coprocessor('MCRR/MRRC', 'system', '1100010 L Rt2:4 Rt:4 111 cp15 opc1:4 CRm:4', moveCoprocessorPair),
  ...coprocessor('LDC', 'load', '110 P U 0 W 1 Rn:4 0101 1110 imm8:8', (b, fields) => transferDebugData(b, { ...fields, L: 1 })),
  ...coprocessor('STC', 'store', '110 P U 0 W 0 Rn:4 0101 1110 imm8:8', (b, fields) => transferDebugData(b, { ...fields, L: 0 })),
  ...coprocessor('VMRS/VMSR', 'vfp', '1110 111 L reg:4 Rt:4 1010 0001 0000', moveFloatingPointRegister),
];
