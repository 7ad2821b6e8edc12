import { Context, ContextBit } from '../../cpu/context.js';
import { Mode } from '../../cpu/psr.js';
import { branchTarget } from '../../engine/instruction.js';
import { BranchKind, NODE_WORDS, Op } from '../../engine/ir/op.js';
import { isWideThumb } from '../../isa/decoder.js';
import { translate } from '../../isa/translate.js';
import { Page } from '../../memory/arena.js';

/** The halfword of code at an even address, or undefined where there is none. */
export type CodeReader = (address: number) => number | undefined;

export type WaypointKind = 'branch' | 'call' | 'return' | 'isb' | 'exception-return';

/** Instructions in a row. Addresses are unsigned; `start` and `target` have the Thumb bit. */
export interface Block {
  readonly start: number;
  readonly last: number;
  /** Just past the last instruction. */
  readonly end: number;
  readonly instructions: number;
  /** What the last instruction is, if it is a waypoint. */
  readonly kind?: WaypointKind;
  /** Of a direct branch. */
  readonly target?: number;
}

interface Waypoint {
  readonly kind: WaypointKind;
  readonly distance?: number;
  readonly exchange?: number;
}

const KINDS: Record<BranchKind, WaypointKind> = {
  [BranchKind.Jump]: 'branch',
  [BranchKind.Call]: 'call',
  [BranchKind.Return]: 'return',
};

/** Damaged trace can lead into memory that is no code. A walk gives up after this many bytes. */
const LONGEST_BLOCK = 64 * Page.Size;
const MOST_CACHED = 1 << 20;

/** By instruction set, then by word. */
const classified = [0, 1, 2].map(() => new Map<number, Waypoint | null>());

/** The tables that drive the engines also say what is a waypoint. */
function classify(word: number, size: number, thumb: boolean, thumbEE: boolean): Waypoint | null {
  const context = new Context(Mode.Supervisor | ContextBit.Secure | (thumbEE ? ContextBit.ThumbEE : 0), thumb, 0);
  const { ir, encoding } = translate(word, size, context);
  if (encoding?.kind === 'exception-return') return { kind: encoding.kind };
  if (encoding?.kind === 'isb') return { kind: encoding.kind, distance: size, exchange: 0 };
  for (let node = 0; node < ir.nodes.length; node += NODE_WORDS) {
    const [op, distance, kind, exchange] = ir.nodes.slice(node, node + NODE_WORDS);
    if (op === Op.Branch) return { kind: KINDS[kind as BranchKind], distance, exchange };
    if (op === Op.BranchIndirect) return { kind: KINDS[kind as BranchKind] };
  }
  return null;
}

/** Finds the blocks of a program. */
export class CodeMap {
  private readonly blocks = [0, 1].map(() => new Map<number, Block | null>());

  constructor(private readonly read: CodeReader) {}

  /** From `start` to the next waypoint; null if the code is missing. */
  toWaypoint(start: number, thumbEE: boolean): Block | null {
    const blocks = this.blocks[+thumbEE];
    let block = blocks.get(start | 0);
    if (block === undefined) {
      if (blocks.size === MOST_CACHED) blocks.clear();
      blocks.set(start | 0, (block = this.walk(start, thumbEE)));
    }
    return block;
  }

  /** From `start` up to and including the instruction at `last`; null if the code does not lead there. */
  upTo(start: number, last: number, thumbEE: boolean): Block | null {
    return this.walk(start, thumbEE, (last & ~1) >>> 0);
  }

  private walk(start: number, thumbEE: boolean, until?: number): Block | null {
    const thumb = start & 1;
    const known = classified[thumb ? 1 + +thumbEE : 0];
    const limit = Math.min(until ?? start + LONGEST_BLOCK, 2 ** 32 - 2);
    for (let last = start - thumb, instructions = 1; last <= limit; instructions++) {
      const first = this.read(last);
      if (first === undefined) break;
      const size = thumb && !isWideThumb(first) ? 2 : 4;
      const second = size === 4 ? this.read(last + 2) : 0;
      if (second === undefined) break;
      const end = last + size;
      const word = size === 2 ? first : thumb ? (first << 16) | second : (second << 16) | first;
      let waypoint = known.get(word);
      if (waypoint === undefined) {
        if (known.size === MOST_CACHED) known.clear();
        known.set(word, (waypoint = classify(word >>> 0, size, thumb === 1, thumb === 1 && thumbEE)));
      }
      if (last === until) return { start, last, end, instructions, kind: waypoint?.kind };
      if (waypoint) {
        const { kind, distance, exchange = 0 } = waypoint;
        const target = distance === undefined ? undefined : branchTarget(last | thumb, distance, exchange) >>> 0;
        return until === undefined ? { start, last, end, instructions, kind, target } : null;
      }
      last = end;
    }
    return null;
  }
}
