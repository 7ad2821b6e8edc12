import { State } from '../../cpu/state-layout.js';
import type { Instruction } from '../instruction.js';
import { NODE_WORDS, Op } from '../ir/op.js';
import { type Loop, type Node, wordBit, Words } from './graph.js';

/** A longer loop uses more values than the host has registers, so locals would only be spilled. */
const LONGEST_LOOP = 120;
/** In a longer nest, the inner loops do better with only their own registers in locals. */
const LONGEST_NEST = 32;

/** Chooses the outermost loops that are short enough, and free of calls, to keep their registers in locals. */
export function findLoops(nodes: readonly Node[]): void {
  for (const header of nodes) {
    if (header.latches.length === 0 || header.loop) continue;
    // A region that starts at an inner loop has the outer loop come back to the same header.
    const body = bodyOf(
      header,
      header.latches.filter((latch) => bodyOf(header, [latch])),
    );
    if (!body) continue;
    const loop: Loop = { header, used: wordBit(State.Budget) | wordBit(State.Tlb), written: wordBit(State.Budget) };
    for (const node of body) {
      node.loop = loop;
      addWords(loop, node.instruction);
    }
    loop.used |= loop.written;
  }
}

/** The nodes on the ways from a header to some of its latches, if they suit a `Loop`. */
function bodyOf(header: Node, latches: readonly Node[]): Set<Node> | undefined {
  const body = new Set([header, ...latches]);
  let nested = false;
  for (const node of body) {
    if (body.size > LONGEST_LOOP || node.edges.some((edge) => edge.callees)) return undefined;
    if (node === header) continue;
    nested ||= node.latches.length > 0;
    for (const source of node.predecessors) body.add(source);
    for (const source of node.latches) body.add(source);
  }
  return latches.length === 0 || (nested && body.size > LONGEST_NEST) ? undefined : body;
}

function addWords(loop: Loop, { code, start }: Instruction): void {
  for (let at = start; code[at] !== Op.End; at += NODE_WORDS) {
    const op: Op = code[at];
    if (op === Op.GetRegister) loop.used |= 1 << code[at + 1];
    else if (op === Op.SetRegister) loop.written |= 1 << code[at + 1];
    else if (op >= Op.FlagsOfAdd && op <= Op.SetNZCV) loop.written |= Words.Flags;
    else if (op === Op.Condition) loop.used |= Words.Flags;
  }
}
