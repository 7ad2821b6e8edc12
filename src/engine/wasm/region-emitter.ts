import { State } from '../../cpu/state-layout.js';
import { Access } from '../../memory/access.js';
import { TlbTable, tlbEntry } from '../../memory/fast-tlb.js';
import { branchKind } from '../instruction.js';
import { BranchKind, type Helper, Likelihood, Op } from '../ir/op.js';
import { type Edge, FALL_THROUGH, type Loop, type Node, Words } from '../region/graph.js';
import { emitCall, type Linker } from './call-emitter.js';
import { ExtensionCache } from './extension-cache.js';
import { FlagEmitter, Known } from './flag-emitter.js';
import type { Frame } from './frame.js';
import type { FunctionBody, FunctionWriter, Label } from './function-writer.js';
import { InstructionEmitter, type Surroundings } from './instruction-emitter.js';
import { Wasm, WasmType } from './opcodes.js';
import { Path } from './path.js';
import { LISTED_EXIT, Service } from './runtime.js';
import type { SpanEmitter } from './span-emitter.js';

// prettier-ignore
export const enum ExitReason {
  /** The instruction needs the interpreter. */
  Restart,
  /** Its access does: for a device, a fault, a watchpoint, or in compact code for any page not in the fast TLB. */
  Access,
  Budget,
  /** The instruction was marked when the region was made. */
  Marked,
  /** The next page is not in the TLB, or is mapped otherwise now. */
  OtherPage,
  /** An instrument has asked for attention, and has left the next location in the state. */
  Attention,
}

/** An exit list has these words for each exit that goes back to TypeScript. */
// prettier-ignore
export const enum ExitField { Location, ItState, Spent, Reason, Count }

/** `State.Exit` has the region's index above the exit's. */
export const EXIT_BITS = 16;

export interface EmittedRegion {
  readonly body: FunctionBody;
  readonly exits: readonly number[];
  readonly helpers: readonly Helper[];
}

/** From this many known targets on, an indirect branch goes through a table if they lie close enough. */
const TABLE_TARGETS = 5;
const LONGEST_TABLE = 4096;

/**
 * Writes a region as one function. Every node is written inside its immediate dominator: in place if one edge leads
 * to it, and otherwise after a block that its edges branch out of.
 */
export class RegionEmitter implements Surroundings {
  readonly flags: FlagEmitter;
  readonly extension: ExtensionCache;
  private readonly code: FunctionWriter;
  private readonly exits: number[] = [];
  private readonly helpers: Helper[] = [];
  /** By the order of their nodes. */
  private readonly joinLabels: Label[] = [];
  private readonly loopLabels: Label[] = [];
  private readonly ownLoopLabels: Label[] = [];
  private readonly knownAtJoin: Known[] = [];
  /** By the order of their headers: where a listed exit from a loop stores the loop's words. */
  private readonly loopExits: Label[] = [];
  private leaveListed: Label = 0;
  private node!: Node;

  constructor(
    private readonly index: number,
    readonly frame: Frame,
    readonly spans: SpanEmitter,
    private readonly link: Linker,
  ) {
    this.flags = new FlagEmitter(this.frame);
    this.extension = new ExtensionCache(this.frame);
    this.code = this.frame.code;
  }

  emit(entry: Node): EmittedRegion {
    const { code, frame } = this;
    this.leaveListed = code.open(Wasm.Block, WasmType.I32);
    this.tree(entry);
    const exit = frame.temporary();
    code
      .end()
      .with(Wasm.Or, this.index << EXIT_BITS)
      .set(exit);
    frame.stateBase().get(exit);
    frame.storeState(State.Exit).constant(LISTED_EXIT);
    return { body: code.finish(), exits: this.exits, helpers: this.helpers };
  }

  restart(): void {
    this.listedExit(this.node, ExitReason.Restart);
  }

  missed(): void {
    this.listedExit(this.node, ExitReason.Access);
  }

  leaveAfter(): void {
    const { path } = this.frame;
    path.spent++;
    this.listedExit({ location: 0, itState: this.node.instruction.nextItState }, ExitReason.Attention);
    path.spent--;
  }

  branch(irNode: number): void {
    const { node, frame } = this;
    const edges = node.edges.filter((edge) => edge.branch === irNode);
    frame.path.spent++;
    const call = edges.find((edge) => edge.callees);
    if (node.instruction.code[node.instruction.start + irNode] !== Op.Branch) {
      const inside = edges.filter((edge) => edge.node && edge !== call);
      return this.branchIndirectly(inside, call, branchKind(node.instruction, irNode) !== BranchKind.Return);
    }
    if (!call) return this.follow(edges[0]);
    const target = frame.temporary();
    this.code.constant(call.callees![0]).set(target);
    this.call(call, target, true);
  }

  likelihood(lastNode: number): Likelihood {
    const { edges } = this.node;
    const taken = edges.find((edge) => edge.branch === lastNode);
    const passed = edges.find((edge) => edge.branch === FALL_THROUGH);
    if (!taken || !passed || (taken.end === 'untaken') === (passed.end === 'untaken')) return Likelihood.Unknown;
    return taken.end === 'untaken' ? Likelihood.Unlikely : Likelihood.Likely;
  }

  helperNumber(helper: Helper): number {
    return (this.index << EXIT_BITS) | (this.helpers.push(helper) - 1);
  }

  /** Writes a node and all that it dominates. The code never falls off its end. */
  private tree(root: Node): void {
    /** Each ends a block that the code so far has opened, innermost last, and gives the node that follows it. */
    const closers: (() => Node | undefined)[] = [];
    for (let next: Node | undefined = root; next || closers.length > 0;) {
      next = next ? this.place(next, closers) : closers.pop()!();
    }
  }

  /** Writes one node, and returns the next if it can follow in place. */
  private place(node: Node, closers: (() => Node | undefined)[]): Node | undefined {
    const { code, frame } = this;
    this.node = node;
    if (node.checksPage) this.checkPage(node, node.location & ~1, node.host);
    if (node.latches.some((latch) => latch.loop !== node.loop || !isOwnHeader(node))) closers.push(this.openLoop(node));
    if (isOwnHeader(node)) closers.push(this.openOwnLoop(node));
    if (node.secondHost) this.checkPage(node, node.location + 1, node.secondHost);
    if (node.needs > 0) {
      frame.flush(Words.Registers);
      frame.get(State.Budget).with(Wasm.GeS, frame.path.spent + node.needs);
      code.guard(() => this.listedExit(node, ExitReason.Budget));
    }
    for (let index = node.joins.length - 1; index >= 0; index--) closers.push(this.openJoin(node.joins[index]));
    if (!new InstructionEmitter(this, node.instruction, node.location).emit()) return undefined;
    frame.path.spent++;
    return this.take(node.edges[node.edges.length - 1]);
  }

  private openJoin(join: Node): () => Node {
    this.joinLabels[join.order] = this.code.open(Wasm.Block);
    return () => {
      this.code.end();
      this.frame.path = new Path(loopAround(join));
      this.frame.path.flags = this.knownAtJoin[join.order] ?? Known.Nothing;
      return join;
    };
  }

  private openLoop(header: Node): () => undefined {
    const { code, frame } = this;
    this.pay();
    frame.flush(Words.All);
    frame.path = new Path(loopAround(header));
    this.loopLabels[header.order] = code.open(Wasm.Loop);
    return () => void code.end().byte(Wasm.Unreachable);
  }

  /** Opens the `Loop` of which a node is the header. */
  private openOwnLoop(header: Node): () => undefined {
    const { code, frame } = this;
    const { used, written } = header.loop!;
    this.pay();
    frame.flush(~written);
    frame.load(used);
    this.loopExits[header.order] = code.open(Wasm.Block, WasmType.I32);
    frame.path = new Path(header.loop);
    this.ownLoopLabels[header.order] = code.open(Wasm.Loop);
    return () => {
      code.end().byte(Wasm.Unreachable).end();
      frame.store(written);
      code.br(this.leaveListed);
    };
  }

  /** Writes all that lies along an edge, and comes back to the current path. */
  private follow(edge: Edge): void {
    const { node } = this;
    this.frame.aside(() => {
      const next = this.take(edge);
      if (next) this.tree(next);
    });
    this.node = node;
  }

  /** Writes the jump along an edge, or returns its target if that is to be written in place. */
  private take(edge: Edge): Node | undefined {
    const { code, frame } = this;
    const target = edge.node;
    if (!target) {
      if (edge.end === 'marked') this.listedExit(edge, ExitReason.Marked);
      else if (edge.end === 'interpreted' || edge.itState !== 0) this.listedExit(edge, ExitReason.Restart);
      else this.leave().constant(edge.location).byte(Wasm.Return);
      return undefined;
    }
    if (frame.path.loop !== target.loop) frame.path.loop = undefined;
    const backward = target.order <= this.node.order;
    if (!backward && target.predecessors.length === 1) return target;
    this.pay();
    frame.flush(Words.All);
    if (!backward)
      this.knownAtJoin[target.order] = (this.knownAtJoin[target.order] ?? Known.Everything) & frame.path.flags;
    const loopLabels = frame.path.loop?.header === target ? this.ownLoopLabels : this.loopLabels;
    code.br((backward ? loopLabels : this.joinLabels)[target.order]);
    return undefined;
  }

  private call(edge: Edge, target: number, certain: boolean): void {
    const { frame } = this;
    frame.aside(() => {
      this.leave();
      emitCall(frame, this.link, this.node, edge, target, certain);
      frame.path = new Path();
      this.follow(edge);
    });
  }

  /** `call` is the way on for a target that none of the edges has. */
  private branchIndirectly(edges: readonly Edge[], call: Edge | undefined, profiled: boolean): void {
    const { code, frame, node } = this;
    const target = frame.temporary();
    const leave = (): void => {
      if (profiled) {
        frame.stateBase().constant(node.location);
        frame.storeState(State.BranchSite);
        frame.stateBase().get(target);
        frame.storeState(State.BranchTarget);
      }
      if (call) this.call(call, target, false);
      else this.leave().get(target).byte(Wasm.Return);
    };
    code.set(target);
    // Storing once is shorter than storing on every way out.
    if (edges.length > (call ? 0 : 1)) frame.flush(Words.All);
    const lowest = Math.min(...edges.map(({ location }) => location));
    const length = (Math.max(...edges.map(({ location }) => location)) - lowest) / 2 + 1;
    const tabular = length <= LONGEST_TABLE && edges.every(({ location }) => ((location ^ lowest) & 1) === 0);
    if (edges.length < TABLE_TARGETS || !tabular) {
      for (const edge of edges) {
        code
          .get(target)
          .with(Wasm.Eq, edge.location)
          .if(edge === edges.at(-1) && !call?.callees?.length ? Likelihood.Likely : Likelihood.Unknown);
        this.follow(edge);
        code.end();
      }
      return frame.aside(leave);
    }
    const labels = edges.map(() => code.open(Wasm.Block));
    const unknown = code.open(Wasm.Block);
    const table = new Array<Label>(length).fill(unknown);
    edges.forEach(({ location }, index) => (table[(location - lowest) / 2] = labels[index]));
    code.get(target).with(Wasm.Sub, lowest).with(Wasm.Rotr, 1).brTable(table, unknown).end();
    frame.aside(leave);
    for (const edge of edges.toReversed()) {
      code.end();
      this.follow(edge);
    }
  }

  /** Leaves unless a page is still the one that was compiled, and may be executed. */
  private checkPage(node: Node, address: number, host: number): void {
    const { code, frame } = this;
    const entry = tlbEntry(address, host);
    if (frame.compact) {
      frame.lookUpConstant(TlbTable.Execute, address).with(Wasm.Eq, entry);
      return code.guard(() => this.listedExit(node, ExitReason.OtherPage));
    }
    frame.flush(Words.Registers);
    frame.lookUpConstant(TlbTable.Execute, address).with(Wasm.Ne, entry).if(Likelihood.Unlikely);
    frame.stateAddress().constant(address).constant(Access.Execute).call(Service.Locate);
    code.with(Wasm.Ne, address + entry).if();
    this.listedExit(node, ExitReason.OtherPage);
    code.end().end();
  }

  private pay(): void {
    const { frame } = this;
    if (frame.path.spent === 0) return;
    frame.get(State.Budget).with(Wasm.Sub, frame.path.spent);
    frame.set(State.Budget);
    frame.path.spent = 0;
    frame.addCounts(frame.path.counts);
    frame.path.counts = [];
  }

  /** Brings all of the state up to date, before a return to the dispatcher. */
  private leave(): FunctionWriter {
    this.pay();
    this.frame.store(this.frame.path.dirty);
    return this.code;
  }

  private listedExit({ location, itState }: Pick<Edge, 'location' | 'itState'>, reason: ExitReason): void {
    const { loop, dirty, spent } = this.frame.path;
    this.frame.addCounts(this.frame.path.counts);
    if (!loop) this.frame.store(dirty);
    this.code
      .constant(this.exits.length / ExitField.Count)
      .br(loop ? this.loopExits[loop.header.order] : this.leaveListed);
    this.exits.push(location, itState, spent, reason);
  }
}

/** The loop that the edges to a join come from. */
function loopAround(join: Node): Loop | undefined {
  return isOwnHeader(join) ? undefined : join.loop;
}

function isOwnHeader(node: Node): boolean {
  return node.loop?.header === node;
}
