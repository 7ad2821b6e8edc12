import { State } from '../../cpu/state-layout.js';
import type { Instruction } from '../instruction.js';

/** A way on from an instruction. Without a node it leaves the region. */
export interface Edge {
  readonly location: number;
  readonly itState: number;
  /** The offset of the IR node that takes it, or `FALL_THROUGH`. */
  readonly branch: number;
  /** Set if the edge goes through a call to the instruction after it: the functions that are known to be called. */
  readonly callees: readonly number[] | undefined;
  node: Node | undefined;
  /** Its target has never run; or it has no node because the target needs the interpreter, or is marked. */
  end: 'untaken' | 'interpreted' | 'marked' | undefined;
}

export const FALL_THROUGH = -1;

/** A set of the first 32 words of the core's state has this bit for the word at an offset. */
export function wordBit(offset: State): number {
  return 1 << (offset >> 2);
}

export const enum Words {
  Registers = 0x7fff,
  Flags = 0xf << (State.FlagResult >> 2),
  All = -1,
}

/** A loop that keeps the state words that it uses in locals. */
export interface Loop {
  readonly header: Node;
  used: number;
  written: number;
}

/** An instruction at its place in a region. A function that is called from two places is there twice. */
export class Node {
  readonly edges: Edge[] = [];
  /** Position in reverse postorder. */
  order = -1;
  /** The sources of forward edges, once for each edge. */
  readonly predecessors: Node[] = [];
  dominator: Node | undefined;
  /** The nodes that it immediately dominates and that several edges lead to, in reverse postorder. */
  readonly joins: Node[] = [];
  /** The sources of the edges that lead back to it; it is a loop's header if there are any. */
  readonly latches: Node[] = [];
  loop: Loop | undefined;
  /** If not 0, the budget is checked here, and must cover this many instructions. */
  needs = 0;
  /** Its page may not have been checked on the way here. */
  checksPage = false;

  constructor(
    readonly location: number,
    readonly itState: number,
    /** Host address of its first byte. */
    readonly host: number,
    readonly instruction: Instruction,
    /** Host address of its second halfword if that lies in another page, else 0. */
    readonly secondHost: number,
  ) {}

  /** The location of the next instruction in memory. */
  get following(): number {
    return (this.location + this.instruction.size) | 0;
  }
}
