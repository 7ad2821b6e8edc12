import { Condition } from '../../cpu/flags.js';
import type { Builder, Word } from '../../engine/ir/builder.js';
import { BranchKind } from '../../engine/ir/op.js';
import { carries, overflowed } from './lanes.js';
import { baseRegister, LR, PC } from './registers.js';
import type { ShifterOperand } from './shifter.js';
import { rejectInsideItBlock, rejectPc } from './unpredictable.js';

/** The fields of a data-processing encoding besides its second operand. */
export interface DataFields {
  /** Absent from comparisons. */
  readonly Rd?: number;
  /** Absent from MOV and MVN. */
  readonly Rn?: number;
  /** Absent from comparisons, which always set the flags. */
  readonly S?: number;
}

/** Gives the result of `x` and `y`, and sets the flags if asked to. */
export type Operation = (b: Builder, x: Word, y: ShifterOperand, setFlags: boolean) => Word;

function invert(b: Builder, value: Word): Word {
  return typeof value === 'number' ? ~value : b.not(value);
}

function logical(compute: (b: Builder, x: Word, y: Word) => Word): Operation {
  return (b, x, y, setFlags) => {
    const result = compute(b, x, y.value);
    if (setFlags && y.carry) b.setCarry(y.carry());
    if (setFlags) b.setNZ(result);
    return result;
  };
}

function subtract(b: Builder, x: Word, y: Word, setFlags: boolean): Word {
  if (setFlags) b.setFlagsOfSub(x, y);
  return b.sub(x, y);
}

/** AddWithCarry() of DDI 0406 A2.2.1, with APSR.C as the carry in. */
function addWithCarry(b: Builder, x: Word, y: Word, setFlags: boolean): Word {
  const sum = b.add(b.add(x, y), b.condition(Condition.CS));
  if (setFlags) {
    b.setCarry(b.shrU(carries(b, x, y, sum), 31));
    b.setOverflow(overflowed(b, x, y, sum));
    b.setNZ(sum);
  }
  return sum;
}

/** AND{S} Rd, Rn, <operand>; TST Rn, <operand> */
export const AND = logical((b, x, y) => b.and(x, y));
/** EOR{S} Rd, Rn, <operand>; TEQ Rn, <operand> */
export const EOR = logical((b, x, y) => b.xor(x, y));
/** ORR{S} Rd, Rn, <operand> */
export const ORR = logical((b, x, y) => b.or(x, y));
/** ORN{S} Rd, Rn, <operand> */
export const ORN = logical((b, x, y) => b.or(x, invert(b, y)));
/** BIC{S} Rd, Rn, <operand> */
export const BIC = logical((b, x, y) => b.and(x, invert(b, y)));
/** MOV{S} Rd, <operand>, which is also LSL, LSR, ASR, ROR and RRX */
export const MOV = logical((_b, _x, y) => y);
/** MVN{S} Rd, <operand> */
export const MVN = logical((b, _x, y) => invert(b, y));

/** ADD{S} Rd, Rn, <operand>; CMN Rn, <operand> */
export const ADD: Operation = (b, x, y, setFlags) => {
  if (setFlags) b.setFlagsOfAdd(x, y.value);
  return b.add(x, y.value);
};
/** SUB{S} Rd, Rn, <operand>; CMP Rn, <operand> */
export const SUB: Operation = (b, x, y, setFlags) => subtract(b, x, y.value, setFlags);
/** RSB{S} Rd, Rn, <operand> */
export const RSB: Operation = (b, x, y, setFlags) => subtract(b, y.value, x, setFlags);
/** ADC{S} Rd, Rn, <operand> */
export const ADC: Operation = (b, x, y, setFlags) => addWithCarry(b, x, y.value, setFlags);
/** SBC{S} Rd, Rn, <operand> */
export const SBC: Operation = (b, x, y, setFlags) => addWithCarry(b, x, invert(b, y.value), setFlags);
/** RSC{S} Rd, Rn, <operand> */
export const RSC: Operation = (b, x, y, setFlags) => addWithCarry(b, invert(b, x), y.value, setFlags);

/** ALUWritePC() of DDI 0406 A2.3.2: only in ARM state can the result change the instruction set. */
function aluWritePc(b: Builder, target: Word, kind: BranchKind): void {
  rejectInsideItBlock(b);
  b.branchExchange(b.context.thumb ? b.or(target, 1) : target, kind);
}

/** Forms that set the flags and write the PC return from exceptions, and have rows of their own. */
export function dataProcessing(
  b: Builder,
  operation: Operation,
  { Rd, Rn, Rm, S = 1 }: DataFields & { readonly Rm?: number },
  operand: ShifterOperand,
): void {
  const result = operation(b, Rn === undefined ? 0 : b.register(Rn), operand, S !== 0);
  if (Rd === PC) aluWritePc(b, result, operation === MOV && Rm === LR ? BranchKind.Return : BranchKind.Jump);
  else if (Rd !== undefined) b.setRegister(Rd, result);
}

/** ADDW Rd, Rn, #imm; SUBW Rd, Rn, #imm; ADR Rd, label; ADD Rd, SP, #imm; SUB SP, SP, #imm */
export function addOffset(b: Builder, Rd: number, Rn: number, offset: number): void {
  rejectPc(Rd);
  b.setRegister(Rd, b.add(baseRegister(b, Rn), offset));
}

export interface WideImmediate {
  readonly Rd: number;
  readonly imm16: number;
}

/** MOVW Rd, #imm16 */
export function moveWide(b: Builder, { Rd, imm16 }: WideImmediate): void {
  rejectPc(Rd);
  b.setRegister(Rd, imm16);
}

/** MOVT Rd, #imm16 */
export function moveTop(b: Builder, { Rd, imm16 }: WideImmediate): void {
  rejectPc(Rd);
  b.setRegister(Rd, b.or(b.and(b.register(Rd), 0xffff), imm16 << 16));
}
