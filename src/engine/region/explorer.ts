import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { isWideThumb } from '../../isa/decoder.js';
import { Page } from '../../memory/arena.js';
import { type InstructionCache, variantOf } from '../instruction-cache.js';
import { branchKind, branchTarget, controlFlow, type Instruction } from '../instruction.js';
import { BranchKind, Op } from '../ir/op.js';
import type { Profile } from '../profile.js';
import { type Edge, FALL_THROUGH, Node } from './graph.js';

/** How far a region reaches. */
export interface Reach {
  readonly instructions: number;
  /** How deep calls are followed. */
  readonly calls: number;
  /** The most targets of an indirect call that are followed; a site with more is left alone. */
  readonly callTargets: number;
  /** Whether a branch to this location is followed. */
  readonly follows: (location: number) => boolean;
}

/** A call that the region has followed. */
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

function newFrame(returnTo: number, caller?: Frame): Frame {
  return { returnTo, caller, depth: caller ? caller.depth + 1 : 0, nodes: new Map(), callees: new Map() };
}

/** Collects the instructions of a region by following the paths that have run, the common ones first. */
export class Explorer {
  private count = 0;
  private readonly common: Pending[] = [];
  private readonly rare: Pending[] = [];
  /** Edges that were not followed, but may yet meet a node that another path adds. */
  private readonly deferred: Pending[] = [];

  constructor(
    private readonly core: Core,
    private readonly instructions: InstructionCache,
    private readonly profile: Profile,
    private readonly reach: Reach,
  ) {}

  /** Undefined if the first instruction must be interpreted. */
  explore(location: number): Node | undefined {
    this.instructions.makeRoom();
    const entry: Edge = { location, itState: 0, branch: FALL_THROUGH, node: undefined, end: undefined };
    let next: Pending | undefined = { edge: entry, frame: newFrame(0) };
    for (; next; next = this.common.pop() ?? this.rare.shift()) this.follow(next);
    for (const { edge, frame } of this.deferred) {
      edge.node = this.existing(edge, frame);
      if (!edge.node && this.profile.heat(edge.location) === 0) edge.end = 'untaken';
    }
    return entry.node;
  }

  private existing({ location, itState }: Edge, frame: Frame): Node | undefined {
    const node = frame.nodes.get(location);
    return node?.itState === itState ? node : undefined;
  }

  private follow({ edge, frame }: Pending): void {
    edge.node = this.existing(edge, frame);
    if (edge.node || (this.count >= this.reach.instructions && edge.itState === 0)) return;
    const host = this.core.mmu.resolveCode((edge.location & ~1) >>> 0);
    if (host === 0) return;
    const secondHost = this.secondHost(edge, host);
    const instruction = secondHost === undefined ? undefined : this.fetch(edge, host, secondHost);
    const { fallsThrough = false, branches = [] } = instruction ? controlFlow(instruction) : {};
    if (!instruction || (!fallsThrough && branches.length === 0)) edge.end = 'interpreted';
    else if (this.core.machine.marks.marksInstruction(edge.location & ~1, instruction.size)) edge.end = 'marked';
    if (!instruction || edge.end) return;

    const node = (edge.node = new Node(edge.location, edge.itState, host, instruction, secondHost!));
    frame.nodes.set(edge.location, node);
    this.count++;
    const following = (edge.location + instruction.size) | 0;
    const found: Pending[] = [];
    for (const branch of branches) this.addBranch(node, branch, frame, found);
    if (fallsThrough) found.push({ edge: addEdge(node, following, FALL_THROUGH), frame });
    if (branches.length === 0) this.common.push(found[0]);
    else this.schedule(found);
  }

  /** As `Node.secondHost`; undefined if that page is needed and not in the TLB. */
  private secondHost({ location }: Edge, host: number): number | undefined {
    const { mmu, machine } = this.core;
    const straddles =
      location & 1 && (host + 2) % Page.Size === 0 && isWideThumb(machine.arena.view.getUint16(host, true));
    return straddles ? mmu.resolveCode((location + 1) >>> 0) || undefined : 0;
  }

  private fetch({ location, itState }: Edge, host: number, secondHost: number): Instruction {
    const { view } = this.core.machine.arena;
    let word = location & 1 ? view.getUint16(host, true) : view.getInt32(host, true);
    if (location & 1 && isWideThumb(word)) word = (word << 16) | view.getUint16(secondHost || host + 2, true);
    return this.instructions.get(word, variantOf(this.core.words[State.Context >> 2], location, itState));
  }

  private addBranch(node: Node, branch: number, frame: Frame, found: Pending[]): void {
    const { location, instruction } = node;
    const { code, start } = instruction;
    const kind = branchKind(instruction, branch);
    const direct = code[start + branch] === Op.Branch;
    let targets: readonly number[];
    if (direct) targets = [branchTarget(location, code[start + branch + 1], code[start + branch + 3])];
    else if (kind === BranchKind.Return) targets = frame.caller ? [frame.returnTo] : [];
    else targets = this.profile.targetsOf(location);

    if (kind !== BranchKind.Call) {
      for (const target of targets) {
        const returns = !direct && frame.caller && target === frame.returnTo;
        found.push({ edge: addEdge(node, target, branch), frame: returns ? frame.caller : frame });
      }
    } else if (frame.depth < this.reach.calls && (direct || targets.length <= this.reach.callTargets)) {
      const callee = this.enter(frame, (location + instruction.size) | 0);
      for (const target of targets) found.push({ edge: addEdge(node, target, branch), frame: callee });
    } else if (direct) {
      addEdge(node, targets[0], branch);
    }
  }

  private enter(frame: Frame, returnTo: number): Frame {
    let callee = frame.callees.get(returnTo);
    if (!callee) frame.callees.set(returnTo, (callee = newFrame(returnTo, frame)));
    return callee;
  }

  private schedule(found: readonly Pending[]): void {
    const { profile } = this;
    const hottest = found.reduce((most, { edge }) => Math.max(most, profile.heat(edge.location)), 0);
    for (const pending of found) {
      const { location, itState } = pending.edge;
      if (itState === 0 && !this.reach.follows(location)) this.deferred.push(pending);
      else (profile.heat(location) * RARE < hottest ? this.rare : this.common).push(pending);
    }
  }
}

function addEdge(node: Node, location: number, branch: number): Edge {
  const edge = { location, itState: node.instruction.nextItState, branch, node: undefined, end: undefined };
  node.edges.push(edge);
  return edge;
}
