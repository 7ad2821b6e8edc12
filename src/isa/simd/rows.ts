import type { Builder } from '../../engine/ir/builder.js';
import type { Encoding } from '../encoding.js';
import { undefinedIf } from '../replacement.js';
import { requireSimd } from '../system/extension-access.js';
import { Lanes, Size, type Vector } from './lanes.js';
import { read, write } from './registers.js';

/** The groups of Advanced SIMD data-processing encodings (DDI 0406 A7.4), and the shapes of their operands. */

/** The fields of an instruction; one that its pattern lacks is zero. Registers are numbered as doublewords. */
export interface Operands {
  readonly b: Builder;
  /** From the fields `size` and `U`. */
  readonly lanes: Lanes;
  readonly quad: boolean;
  readonly d: number;
  readonly n: number;
  readonly m: number;
  readonly op: number;
  readonly imm: number;
  /** Makes the second source, which is a register or a scalar. */
  readonly second: (quad: boolean) => Vector;
}

export type Meaning = (operands: Operands) => void;

/** What an instruction does to its elements. `d` reads the destination, for those that accumulate. */
export type Operation = (lanes: Lanes, n: Vector, m: Vector, d: () => Vector) => Vector;
export type UnaryOperation = (lanes: Lanes, m: Vector, d: () => Vector) => Vector;

/** The pattern is the one bit that A32 and T32 put in different places, and then bits 23 to 0. */
export function row(name: string, pattern: string, meaning: Meaning, where?: Encoding['where']): Encoding[] {
  const semantics: Encoding['semantics'] = (b, { size = 0, U, Q, d, N = 0, Vn = 0, m = 0, op = 0, imm = 0 }) => {
    const lanes = new Lanes(b, size, U === 1);
    meaning({ b, lanes, quad: Q === 1, d, n: (N << 4) | Vn, m, op, imm, second: (quad) => read(b, m, quad) });
    // Last, because an Undefined encoding is not trapped to Hyp mode.
    requireSimd(b);
  };
  const split = pattern.indexOf(' ');
  return [
    { set: 'a32', name, kind: 'simd', pattern: `1111001 ${pattern}`, semantics, where },
    {
      set: 't32',
      name,
      kind: 'simd',
      pattern: `111 ${pattern.slice(0, split)} 1111${pattern.slice(split)}`,
      semantics,
      where,
    },
  ];
}

const isNotDouble: Encoding['where'] = ({ size }) => size !== Size.Double;

/** Three registers of the same length (A7.4.1). The code is the columns U, A, B and, if it is not the size, C. */
export function threeSame(name: string, code: string, meaning: Meaning): Encoding[] {
  const [U, A, B, C = 'size:2'] = code.split(' ');
  return row(name, `${U} 0 d ${C} Vn:4 d:4 ${A} N Q m ${B} m:4`, meaning);
}

/** Three registers of different lengths (A7.4.2). The code is the columns U and A. */
export function threeDifferent(name: string, code: string, meaning: Meaning): Encoding[] {
  const [U, A] = code.split(' ');
  return row(name, `${U} 1 d size:2 Vn:4 d:4 ${A} N 0 m 0 m:4`, meaning, isNotDouble);
}

/** Two registers and a scalar (A7.4.3). The code is the columns U, which may be Q, and A. */
export function byScalar(name: string, code: string, meaning: Meaning): Encoding[] {
  const [U, A] = code.split(' ');
  const withScalar: Meaning = (operands) => {
    const { b, lanes, m } = operands;
    undefinedIf(lanes.size === Size.Byte);
    const registers = lanes.size === Size.Half ? 8 : 16;
    const second = (): Vector => {
      const holder = read(b, m % registers, false);
      return lanes.shuffle(holder, holder, () => Math.floor(m / registers));
    };
    meaning({ ...operands, second });
  };
  return row(`${name} (by scalar)`, `${U} 1 d size:2 Vn:4 d:4 ${A} N 1 m 0 m:4`, withScalar, isNotDouble);
}

/** Two registers, miscellaneous (A7.4.5). The code is column A, and then column B in any number of tokens. */
export function twoRegisters(name: string, code: string, meaning: Meaning, size = 'size:2'): Encoding[] {
  const [A, ...B] = code.split(' ');
  return row(name, `1 1 d 11 ${size} ${A} d:4 0 ${B.join(' ')} m 0 m:4`, (operands) => {
    undefinedIf(operands.lanes.size === Size.Double);
    meaning(operands);
  });
}

/** Makes the instruction Undefined for elements outside a range of sizes. */
export function sized(smallest: Size, largest: Size, meaning: Meaning): Meaning {
  return (operands) => {
    undefinedIf(operands.lanes.size < smallest || operands.lanes.size > largest);
    meaning(operands);
  };
}

/** Every operand has the length that Q gives. */
export function sameLength(operation: Operation, largest = Size.Word): Meaning {
  return sized(Size.Byte, largest, ({ b, lanes, quad, d, n, second }) => {
    const result = operation(lanes, read(b, n, quad), second(quad), () => read(b, d, quad));
    write(b, d, quad, result);
  });
}

export function unary(operation: UnaryOperation): Meaning {
  return ({ b, lanes, quad, d, m }) => {
    const result = operation(lanes, read(b, m, quad), () => read(b, d, quad));
    write(b, d, quad, result);
  };
}

/** Qd from Dn, or from Qn if `wideFirst`, and Dm. */
export function long(operation: Operation, wideFirst = false): Meaning {
  return ({ b, lanes, d, n, second }) => {
    const result = operation(lanes, read(b, n, wideFirst), second(false), () => read(b, d, true));
    write(b, d, true, result);
  };
}

/** Dd from Qm. `lanes` describes the result. */
export function narrow(operation: (lanes: Lanes, m: Vector) => Vector): Meaning {
  return ({ b, lanes, d, m }) => write(b, d, false, operation(lanes, read(b, m, true)));
}

/** The first and the second elements of the pairs in Dn and Dm, repeated in the high half. */
export function pairsOf({ b, lanes, quad, n, m }: Operands): [Vector, Vector] {
  undefinedIf(quad);
  const both = lanes.join(read(b, n, false), read(b, m, false));
  return [lanes.evens(both), lanes.odds(both)];
}
