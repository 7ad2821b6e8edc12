import { branchKind, branchTarget, controlFlow } from '../instruction.js';
import { BranchKind, Op } from '../ir/op.js';
import type { Profile } from '../profile.js';
import type { CodeReader } from './code-reader.js';
import { type Edge, FALL_THROUGH, Node } from './graph.js';

/** How far a region reaches. */
export interface Reach {
  readonly instructions: number;
  /** The most targets of an indirect call that are followed; a site with more is left to the dispatcher. */
  readonly callTargets: number;
  /** Whether a function is copied into the region, at a call this many calls deep. */
  readonly inlines: (location: number, depth: number) => boolean;
  /** Whether other functions are called and waited for. If not, a call leaves the region. */
  readonly awaitsCalls: boolean;
  /** Whether a branch to this location is followed. */
  readonly follows: (location: number) => boolean;
}

/** A call that the region has inlined. */
interface Frame {
  readonly returnTo: number;
  readonly caller: Frame | undefined;
  readonly depth: number;
  readonly nodes: Map<number, Node>;
  readonly callees: Map<number, Frame>;
}

interface Pending {
  readonly edge: Edge;
  readonly frame: Frame;
}

/** An edge is rare if its sibling has been taken this many times as often. */
const RARE = 8;
/** A path that has never run is taken in if it is this short. Left out, it would later split the code after it. */
const LONGEST_DETOUR = 8;
/** Detours come last, and may take a region this far past its reach. */
const WITH_DETOURS = 1.5;

function newFrame(returnTo: number, caller?: Frame): Frame {
  return { returnTo, caller, depth: caller ? caller.depth + 1 : 0, nodes: new Map(), callees: new Map() };
}

/** Collects the instructions of a region by following the paths that have run, the common ones first. */
export class Explorer {
  /** How many instructions it has collected, and whether any is a call. */
  count = 0;
  foundCall = false;
  private readonly common: Pending[] = [];
  private readonly rare: Pending[] = [];
  /** Edges that were not followed, but may yet meet a node that another path adds. */
  private readonly deferred: Pending[] = [];
  private readonly detours = new Set<number>();

  constructor(
    private readonly reader: CodeReader,
    private readonly profile: Profile,
    private readonly reach: Reach,
  ) {}

  /** Undefined if the first instruction must be interpreted. */
  explore(location: number): Node | undefined {
    const entry = newEdge(location, 0, FALL_THROUGH);
    this.followAll({ edge: entry, frame: newFrame(0) });
    for (const pending of this.deferred.slice()) {
      const { edge, frame } = pending;
      if (!existing(edge, frame) && this.profile.heat(edge.location) === 0 && this.isDetour(pending)) {
        this.followAll(pending);
      }
    }
    for (const { edge, frame } of this.deferred) {
      const inDetour = edge.node !== undefined;
      edge.node ??= existing(edge, frame);
      if ((inDetour || !edge.node) && this.profile.heat(edge.location) === 0) edge.end ??= 'untaken';
    }
    return entry.node;
  }

  private followAll(first: Pending): void {
    for (let next: Pending | undefined = first; next; next = this.common.pop() ?? this.rare.shift()) this.follow(next);
  }

  private follow({ edge, frame }: Pending): void {
    edge.node = existing(edge, frame);
    const most = this.reach.instructions * (this.detours.size > 0 ? WITH_DETOURS : 1);
    if (edge.node || (this.count >= most && edge.itState === 0)) return;
    const node = this.reader.read(edge.location, edge.itState);
    if (node === 'unmapped') return;
    if (node === 'interpreted') return void (edge.end = node);
    const { instruction } = node;
    const { fallsThrough, branches } = controlFlow(instruction);
    if (!fallsThrough && branches.length === 0) edge.end = 'interpreted';
    else if (this.reader.core.machine.marks.marksInstruction(edge.location & ~1, instruction.size)) edge.end = 'marked';
    if (edge.end) return;

    frame.nodes.set(edge.location, (edge.node = node));
    this.count++;
    const found: Pending[] = [];
    for (const branch of branches) this.addBranch(node, branch, frame, found);
    if (fallsThrough) found.push({ edge: addEdge(node, node.following, FALL_THROUGH), frame });
    if (branches.length === 0) this.common.push(found[0]);
    else this.schedule(found);
  }

  /** Whether the straight path from an edge soon returns, or comes back to the region. */
  private isDetour({ edge, frame }: Pending): boolean {
    const passed: number[] = [];
    let { location, itState } = edge;
    for (let returns = false; !returns && !existing({ location, itState }, frame);) {
      const node = passed.push(location) <= LONGEST_DETOUR && this.reader.read(location, itState);
      if (!(node instanceof Node)) return false;
      const { fallsThrough, branches } = controlFlow(node.instruction);
      const kind = branches.length > 0 ? branchKind(node.instruction, branches[0]) : undefined;
      returns = !fallsThrough && kind === BranchKind.Return;
      const next = fallsThrough ? node.following : kind === undefined ? undefined : directTarget(node, branches[0]);
      if (kind === BranchKind.Call || (next === undefined && !returns)) return false;
      location = next ?? 0;
      itState = node.instruction.nextItState;
    }
    for (const step of passed) this.detours.add(step);
    return true;
  }

  private addBranch(node: Node, branch: number, frame: Frame, found: Pending[]): void {
    const kind = branchKind(node.instruction, branch);
    const direct = directTarget(node, branch);
    let targets: readonly number[];
    if (direct !== undefined) targets = [direct];
    else if (kind === BranchKind.Return) targets = frame.caller ? [frame.returnTo] : [];
    else targets = this.profile.targetsOf(node.location);

    if (kind === BranchKind.Call) return this.addCall(node, branch, targets, frame, found);
    for (const target of targets) {
      const returns = direct === undefined && frame.caller && target === frame.returnTo;
      found.push({ edge: addEdge(node, target, branch), frame: returns ? frame.caller : frame });
    }
  }

  private addCall(node: Node, branch: number, known: readonly number[], frame: Frame, found: Pending[]): void {
    const { reach } = this;
    const direct = directTarget(node, branch) !== undefined;
    const targets = direct || known.length <= reach.callTargets ? known : [];
    const callees: number[] = [];
    this.foundCall = true;
    for (const target of known) this.profile.noteFunction(target);
    for (const target of targets) {
      if (!reach.inlines(target, frame.depth)) callees.push(target);
      else found.push({ edge: addEdge(node, target, branch), frame: enter(frame, node.following) });
    }
    if (direct && callees.length === 0) return;
    if (reach.awaitsCalls && node.instruction.nextItState === 0) {
      found.push({ edge: addEdge(node, node.following, branch, callees), frame });
    } else if (direct) {
      addEdge(node, targets[0], branch);
    }
  }

  private schedule(found: readonly Pending[]): void {
    const { profile, reach } = this;
    const hottest = found.reduce((most, { edge }) => Math.max(most, profile.heat(edge.location)), 0);
    for (const pending of found) {
      const { location, itState } = pending.edge;
      const wanted = this.detours.size > 0 ? this.detours.has(location) : reach.follows(location);
      if (itState === 0 && !wanted) this.deferred.push(pending);
      else (profile.heat(location) * RARE < hottest ? this.rare : this.common).push(pending);
    }
  }
}

function existing({ location, itState }: Pick<Edge, 'location' | 'itState'>, frame: Frame): Node | undefined {
  const node = frame.nodes.get(location);
  return node?.itState === itState ? node : undefined;
}

function enter(frame: Frame, returnTo: number): Frame {
  let callee = frame.callees.get(returnTo);
  if (!callee) frame.callees.set(returnTo, (callee = newFrame(returnTo, frame)));
  return callee;
}

function directTarget({ location, instruction: { code, start } }: Node, branch: number): number | undefined {
  const at = start + branch;
  return code[at] === Op.Branch ? branchTarget(location, code[at + 1], code[at + 3]) : undefined;
}

function newEdge(location: number, itState: number, branch: number, callees?: readonly number[]): Edge {
  return { location, itState, branch, callees, node: undefined, end: undefined };
}

function addEdge(node: Node, location: number, branch: number, callees?: readonly number[]): Edge {
  const edge = newEdge(location, node.instruction.nextItState, branch, callees);
  node.edges.push(edge);
  return edge;
}
