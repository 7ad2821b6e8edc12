import type { Builder, Value } from '../../engine/ir/builder.js';
import { carries, joinLanes, merge, splitLanes } from './lanes.js';
import { readGE, type ThreeRegisters, writeGE } from './registers.js';
import { saturate } from './saturating.js';
import { rejectPc } from './unpredictable.js';

/** What happens in each lane, lowest first. */
export interface LaneOperation {
  readonly signs: readonly ('+' | '-')[];
  /** The halves of Rm change places. */
  readonly exchange?: boolean;
}

export const ADD16: LaneOperation = { signs: ['+', '+'] };
export const SUB16: LaneOperation = { signs: ['-', '-'] };
export const ASX: LaneOperation = { signs: ['-', '+'], exchange: true };
export const SAX: LaneOperation = { signs: ['+', '-'], exchange: true };
export const ADD8: LaneOperation = { signs: ['+', '+', '+', '+'] };
export const SUB8: LaneOperation = { signs: ['-', '-', '-', '-'] };

/** What becomes of a result that is too wide for its lane. Only the modular forms set APSR.GE. */
export type Narrowing = 'modular' | 'saturating' | 'halving';

const BYTE_SIGNS = 0x80808080;
const BYTE_ONES = 0x01010101;
/** Multiplying by this moves between four adjacent bits and one bit of each byte. */
const BYTE_SPREAD = 0x00204081;

/** UADD8 is the inner loop of the C library's string functions, so its four lanes are added at once. */
function addUnsignedBytes(b: Builder, n: Value, m: Value): Value {
  const withoutSigns = b.add(b.and(n, ~BYTE_SIGNS), b.and(m, ~BYTE_SIGNS));
  const sum = b.xor(withoutSigns, b.and(b.xor(n, m), BYTE_SIGNS));
  writeGE(b, b.shrU(b.mul(b.and(carries(b, n, m, sum), BYTE_SIGNS), BYTE_SPREAD), 28));
  return sum;
}

function addLanes(b: Builder, operands: Value[], operation: LaneOperation, signed: boolean, how: Narrowing): Value {
  const { signs, exchange } = operation;
  const width = 32 / signs.length;
  const [n, m] = operands.map((operand) => splitLanes(b, operand, width, signed));
  if (exchange) m.reverse();
  const exact = signs.map((sign, lane) => (sign === '+' ? b.add(n[lane], m[lane]) : b.sub(n[lane], m[lane])));
  if (how !== 'modular') {
    const narrowed = exact.map((lane) => (how === 'halving' ? b.shrS(lane, 1) : saturate(b, lane, width, signed)));
    return joinLanes(b, narrowed, width);
  }
  const threshold = (lane: number): number => (signed || signs[lane] === '-' ? 0 : 2 ** width);
  const ge = exact.map((result, lane) => b.select(b.ltS(result, threshold(lane)), 0, -1));
  writeGE(b, joinLanes(b, ge, width / 8));
  return joinLanes(b, exact, width);
}

/** {S,Q,SH,U,UQ,UH}{ADD16,ASX,SAX,SUB16,ADD8,SUB8} Rd, Rn, Rm */
export function parallel(operation: LaneOperation, signed: boolean, how: Narrowing) {
  const isUadd8 = operation === ADD8 && !signed && how === 'modular';
  return (b: Builder, { Rd, Rn, Rm }: ThreeRegisters): void => {
    rejectPc(Rd, Rn, Rm);
    const [n, m] = [b.register(Rn), b.register(Rm)];
    b.setRegister(Rd, isUadd8 ? addUnsignedBytes(b, n, m) : addLanes(b, [n, m], operation, signed, how));
  };
}

/** SEL Rd, Rn, Rm */
export function selectBytes(b: Builder, { Rd, Rn, Rm }: ThreeRegisters): void {
  rejectPc(Rd, Rn, Rm);
  const mask = b.mul(b.and(b.mul(readGE(b), BYTE_SPREAD), BYTE_ONES), 0xff);
  b.setRegister(Rd, merge(b, mask, b.register(Rn), b.register(Rm)));
}
