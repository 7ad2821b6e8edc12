import type { Condition } from '../cpu/flags.js';
import type { Encoding } from '../isa/encoding.js';
import type { HostOperation } from './ir/host-operation.js';
import { type BranchKind, type Helper, NODE_WORDS, Op } from './ir/op.js';
import type { Placement } from './wasm/value-plan.js';

/** A translated instruction word. It holds no address, so it never goes stale. */
export interface Instruction {
  readonly word: number;
  readonly size: number;
  readonly condition: Condition;
  readonly encoding: Encoding | undefined;
  readonly nextItState: number;
  /** The nodes are in `code` from `start` on, up to an `Op.End`. Their operands count from `start`. */
  readonly code: Int32Array;
  readonly start: number;
  readonly helpers: readonly Helper[];
  readonly operations: readonly HostOperation[];
  /** It may branch or call a system helper, so compiled code may start after it. */
  readonly endsBlock: boolean;
  /** Kept here by the WebAssembly back end. */
  plan: readonly Placement[] | undefined;
}

/** Two words in front of an instruction's IR repeat what the interpreter needs, so that it never touches the object. */
export const enum Header {
  Index = -2,
  Summary = -1,
  Words = 2,
  SizeMask = 7,
  EndsBlock = 8,
  ItShift = 8,
}

/** Where compiled code can go from an instruction. */
export interface ControlFlow {
  readonly fallsThrough: boolean;
  /** Offsets of the `Branch` and `BranchIndirect` nodes that it can reach. */
  readonly branches: readonly number[];
}

/** A location is an instruction's address with the Thumb bit, as a signed word. */
export function branchTarget(location: number, distance: number, exchange: number): number {
  const target = (location + distance) | 0;
  return !exchange ? target : location & 1 ? target & ~3 : target | 1;
}

export function branchKind({ code, start }: Instruction, node: number): BranchKind {
  return code[start + node + 2];
}

/** Whether compiled code cannot go on after this node. */
export function leavesInstruction(op: Op): boolean {
  return op === Op.Branch || op === Op.BranchIndirect || op === Op.System;
}

export function controlFlow({ code, start, endsBlock }: Instruction): ControlFlow {
  const branches: number[] = [];
  /** Whether the end of the arm that starts at `node` is reached. */
  const passes = (first: number): boolean => {
    for (let node = first; ;) {
      const op = code[start + node];
      if (op === Op.End || op === Op.Else || op === Op.EndIf) return true;
      if (op === Op.Branch || op === Op.BranchIndirect) branches.push(node);
      if (leavesInstruction(op)) return false;
      if (op !== Op.If) {
        node += NODE_WORDS;
        continue;
      }
      const thenPasses = passes(node + NODE_WORDS);
      node = code[start + node + 2];
      if (code[start + node - NODE_WORDS] !== Op.Else) continue;
      if (!passes(node) && !thenPasses) return false;
      node = code[start + node - NODE_WORDS + 2];
    }
  };
  return { fallsThrough: !endsBlock || passes(0), branches };
}
