import type { Instruction } from '../instruction.js';

/** A way on from an instruction. Without a node it leaves the region. */
export interface Edge {
  readonly location: number;
  readonly itState: number;
  /** The offset of the IR node that takes it, or `FALL_THROUGH`. */
  readonly branch: number;
  node: Node | undefined;
  /** Why it has no node, where that matters: its target has never run, needs the interpreter, or is marked. */
  end: 'untaken' | 'interpreted' | 'marked' | undefined;
}

export const FALL_THROUGH = -1;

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
  isLoopHeader = false;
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
  ) {}
}
