import { hex } from '../../../src/bits.js';
import { InputError } from '../../../src/input-error.js';
import { type Format, parseFormat } from './printf.js';

/** For all the expressions of one breakpoint together. */
export const MAX_EXPRESSION_BYTES = 4096;

/** The bytecodes that conditions and `dprintf` use, from the appendix on agent expressions in GDB's manual. */
export const enum Opcode {
  Add = 0x02,
  Sub,
  Mul,
  DivSigned,
  DivUnsigned,
  RemSigned,
  RemUnsigned,
  Lsh,
  RshSigned,
  RshUnsigned,
  LogNot = 0x0e,
  BitAnd,
  BitOr,
  BitXor,
  BitNot,
  Equal,
  LessSigned,
  LessUnsigned,
  Ext,
  Ref8,
  Ref16,
  Ref32,
  Ref64,
  IfGoto = 0x20,
  Goto,
  Const8,
  Const16,
  Const32,
  Const64,
  Reg,
  End,
  Dup,
  Pop,
  ZeroExt,
  Swap,
  Pick = 0x32,
  Rot,
  Printf,
}

const OPERAND_BYTES = new Map([
  [Opcode.Ext, 1],
  [Opcode.IfGoto, 2],
  [Opcode.Goto, 2],
  [Opcode.Const8, 1],
  [Opcode.Const16, 2],
  [Opcode.Const32, 4],
  [Opcode.Const64, 8],
  [Opcode.Reg, 2],
  [Opcode.ZeroExt, 1],
  [Opcode.Pick, 1],
  [Opcode.Printf, 1],
]);

const KNOWN_RANGES = [
  [Opcode.Add, Opcode.RshUnsigned],
  [Opcode.LogNot, Opcode.Ref64],
  [Opcode.IfGoto, Opcode.Swap],
  [Opcode.Pick, Opcode.Printf],
];

export interface Instruction {
  readonly opcode: Opcode;
  readonly constant: bigint;
  /** The constant as a number; for a jump, the index of its target. */
  readonly operand: number;
  readonly format?: Format;
}

export type Expression = readonly Instruction[];

/** Admits only forward jumps, which are all that GDB makes, so every expression ends. */
export function decodeExpression(bytes: Buffer): Expression {
  const instructions: Instruction[] = [];
  const indexAt = new Map<number, number>();
  let position = 0;
  const take = (count: number): Buffer => {
    if (position + count > bytes.length) throw new InputError('the agent expression is cut short');
    return bytes.subarray(position, (position += count));
  };
  do {
    indexAt.set(position, instructions.length);
    const [opcode] = take(1);
    if (!KNOWN_RANGES.some(([first, last]) => opcode >= first && opcode <= last)) {
      throw new InputError(`agent bytecode ${hex(opcode, 2)} is not supported`);
    }
    const constant = BigInt(`0x0${take(OPERAND_BYTES.get(opcode) ?? 0).toString('hex')}`);
    const format = opcode === Opcode.Printf ? parseFormat(take(take(2).readUInt16BE()).toString('latin1')) : undefined;
    instructions.push({ opcode, constant, operand: Number(constant), format });
  } while (position < bytes.length);
  return instructions.map((instruction, index) => {
    if (instruction.opcode !== Opcode.Goto && instruction.opcode !== Opcode.IfGoto) return instruction;
    const target = indexAt.get(instruction.operand) ?? -1;
    if (target <= index) throw new InputError('an agent expression may only jump forwards, to an instruction');
    return { ...instruction, operand: target };
  });
}
