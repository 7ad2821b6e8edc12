import { Page } from '../../memory/arena.js';
import type { Node } from './graph.js';

/** The most instructions between two checks of the budget, and so about the most that end a slice interpreted. */
const LONGEST_UNCHECKED = 48;

/**
 * Finds the loops and joins that WebAssembly's structured control flow needs, and places the checks.
 * Returns the nodes in reverse postorder. An edge into the middle of a loop becomes an exit from the region.
 */
export function structure(entry: Node): Node[] {
  const nodes = reversePostorder(entry);
  for (const node of nodes) {
    node.dominator = node.predecessors.length > 0 ? node.predecessors.reduce(commonDominator) : undefined;
    if (node.predecessors.length > 1) node.dominator!.joins.push(node);
    node.checksPage = node !== entry && !dominatedFromSamePage(node);
    for (const edge of node.edges) {
      const target = edge.node;
      if (!target) continue;
      if (target.order > node.order) target.predecessors.push(node);
      else if (commonDominator(node, target) === target) target.latches.push(node);
      else edge.node = undefined;
    }
  }
  placeBudgetChecks(nodes);
  return nodes;
}

function reversePostorder(entry: Node): Node[] {
  const finished: Node[] = [];
  const path = [entry];
  // While the search runs, `order` counts the edges that it has taken from a node.
  entry.order = 0;
  while (path.length > 0) {
    const node = path[path.length - 1];
    if (node.order === node.edges.length) {
      finished.push(path.pop()!);
      continue;
    }
    const next = node.edges[node.order++].node;
    if (next?.order !== -1) continue;
    next.order = 0;
    path.push(next);
  }
  finished.reverse().forEach((node, index) => (node.order = index));
  return finished;
}

function commonDominator(first: Node, second: Node): Node {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.order > b.order) a = a.dominator!;
    else b = b.dominator!;
  }
  return a;
}

function dominatedFromSamePage(node: Node): boolean {
  for (let above = node.dominator; above; above = above.dominator) {
    if ((above.location ^ node.location) >>> Page.Shift === 0) return true;
  }
  return false;
}

function followsCall(node: Node): boolean {
  return node.predecessors.some(({ edges }) => edges.some((edge) => edge.node === node && edge.callees));
}

function placeBudgetChecks(nodes: readonly Node[]): void {
  const sinceCheck = new Int32Array(nodes.length);
  for (const node of nodes) {
    let distance = 0;
    for (const { order } of node.predecessors) distance = Math.max(distance, sinceCheck[order] + 1);
    const checks = node.order === 0 || node.latches.length > 0 || distance >= LONGEST_UNCHECKED || followsCall(node);
    sinceCheck[node.order] = checks ? 0 : distance;
  }
  const toCheck = new Int32Array(nodes.length);
  for (let order = nodes.length - 1; order >= 0; order--) {
    let longest = 0;
    for (const { node } of nodes[order].edges) {
      if (node && sinceCheck[node.order] !== 0) longest = Math.max(longest, toCheck[node.order]);
    }
    toCheck[order] = longest + 1;
    if (sinceCheck[order] === 0) nodes[order].needs = longest + 1;
  }
}
