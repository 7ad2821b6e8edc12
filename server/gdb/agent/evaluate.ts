import { InputError } from '../../../src/input-error.js';
import { type Expression, Opcode } from './expression.js';
import { formatText, MAX_FIELD } from './printf.js';

/** What an expression can see and do. */
export interface AgentTarget {
  readonly bigEndian: boolean;
  register(number: number): bigint;
  /** Returns how many bytes it could read. */
  read(address: number, data: Uint8Array): number;
  /** `text` has a character for each byte. */
  print(text: string): void;
}

const WIDTH = 64;
const signed = (value: bigint): bigint => BigInt.asIntN(WIDTH, value);
const shiftCount = (value: bigint): bigint => (value < WIDTH ? value : BigInt(WIDTH));
const truth = (value: boolean): bigint => (value ? 1n : 0n);

function divisor(value: bigint): bigint {
  if (value === 0n) throw new InputError('division by zero');
  return value;
}

const BINARY: Partial<Record<Opcode, (a: bigint, b: bigint) => bigint>> = {
  [Opcode.Add]: (a, b) => a + b,
  [Opcode.Sub]: (a, b) => a - b,
  [Opcode.Mul]: (a, b) => a * b,
  [Opcode.DivSigned]: (a, b) => signed(a) / signed(divisor(b)),
  [Opcode.DivUnsigned]: (a, b) => a / divisor(b),
  [Opcode.RemSigned]: (a, b) => signed(a) % signed(divisor(b)),
  [Opcode.RemUnsigned]: (a, b) => a % divisor(b),
  [Opcode.Lsh]: (a, b) => a << shiftCount(b),
  [Opcode.RshSigned]: (a, b) => signed(a) >> shiftCount(b),
  [Opcode.RshUnsigned]: (a, b) => a >> shiftCount(b),
  [Opcode.BitAnd]: (a, b) => a & b,
  [Opcode.BitOr]: (a, b) => a | b,
  [Opcode.BitXor]: (a, b) => a ^ b,
  [Opcode.Equal]: (a, b) => truth(a === b),
  [Opcode.LessSigned]: (a, b) => truth(signed(a) < signed(b)),
  [Opcode.LessUnsigned]: (a, b) => truth(a < b),
};

/** Values are unsigned and of 64 bits. */
class Stack {
  private readonly values: bigint[] = [];

  get top(): bigint | undefined {
    return this.values.at(-1);
  }

  push(value: bigint): void {
    this.values.push(BigInt.asUintN(WIDTH, value));
  }

  pick(depth: number): bigint {
    if (depth >= this.values.length) throw new InputError('the stack of an agent expression is empty');
    return this.values[this.values.length - 1 - depth];
  }

  pop(): bigint {
    const value = this.pick(0);
    this.values.pop();
    return value;
  }

  /** Moves the top value below the `count` values under it. */
  sink(count: number): void {
    this.pick(count);
    this.values.splice(-1 - count, 0, this.pick(0));
    this.values.pop();
  }
}

const LOAD_BUFFERS = [1, 2, 4, 8].map((size) => Buffer.alloc(size));

function toAddress(value: bigint): number {
  return Number(BigInt.asUintN(32, value));
}

function load(target: AgentTarget, address: bigint, data: Buffer): bigint {
  if (target.read(toAddress(address), data) < data.length) throw new InputError('cannot access memory');
  if (target.bigEndian) data.reverse();
  return data.length === 8 ? data.readBigUInt64LE() : BigInt(data.readUIntLE(0, data.length));
}

function loadString(target: AgentTarget, address: bigint): string {
  const data = Buffer.alloc(MAX_FIELD);
  const length = target.read(toAddress(address), data);
  if (length === 0) throw new InputError('cannot access memory');
  return data.toString('latin1', 0, length).split('\0', 1)[0];
}

/** The value that the expression leaves, or 1 if it leaves none. Throws an InputError if it fails. */
export function evaluate(expression: Expression, target: AgentTarget): bigint {
  const stack = new Stack();
  for (let index = 0; index < expression.length;) {
    const { opcode, constant, operand, format = [] } = expression[index++];
    switch (opcode) {
      case Opcode.End:
        return stack.top ?? 1n;
      case Opcode.Const8:
      case Opcode.Const16:
      case Opcode.Const32:
      case Opcode.Const64:
        stack.push(constant);
        break;
      case Opcode.Reg:
        stack.push(target.register(operand));
        break;
      case Opcode.Ref8:
      case Opcode.Ref16:
      case Opcode.Ref32:
      case Opcode.Ref64:
        stack.push(load(target, stack.pop(), LOAD_BUFFERS[opcode - Opcode.Ref8]));
        break;
      case Opcode.Ext:
        stack.push(BigInt.asIntN(operand, stack.pop()));
        break;
      case Opcode.ZeroExt:
        stack.push(BigInt.asUintN(operand, stack.pop()));
        break;
      case Opcode.LogNot:
        stack.push(truth(stack.pop() === 0n));
        break;
      case Opcode.BitNot:
        stack.push(~stack.pop());
        break;
      case Opcode.IfGoto:
        if (stack.pop() !== 0n) index = operand;
        break;
      case Opcode.Goto:
        index = operand;
        break;
      case Opcode.Dup:
      case Opcode.Pick:
        stack.push(stack.pick(operand));
        break;
      case Opcode.Pop:
        stack.pop();
        break;
      case Opcode.Swap:
        stack.sink(1);
        break;
      case Opcode.Rot:
        stack.sink(2);
        break;
      case Opcode.Printf: {
        // The first two choose a function and a channel in the guest, which `dprintf-style agent` leaves at 0.
        const values = Array.from({ length: 2 + operand }, () => stack.pop()).slice(2);
        target.print(formatText(format, values, (address) => loadString(target, address)));
        break;
      }
      default: {
        const right = stack.pop();
        stack.push(BINARY[opcode]!(stack.pop(), right));
      }
    }
  }
  throw new InputError('the agent expression has no end');
}
