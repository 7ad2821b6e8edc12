import { ContextBit } from '../../cpu/context.js';
import { State } from '../../cpu/state-layout.js';
import { Access } from '../../memory/access.js';
import { TlbTable, tlbEntry } from '../../memory/fast-tlb.js';
import { branchKind } from '../instruction.js';
import { BranchKind, type Helper, Likelihood, Op } from '../ir/op.js';
import { type Edge, FALL_THROUGH, type Node } from '../region/graph.js';
import { ExtensionCache } from './extension-cache.js';
import { FlagEmitter, Known } from './flag-emitter.js';
import { type FixedAddresses, Frame } from './frame.js';
import type { FunctionBody, FunctionWriter, Label } from './function-writer.js';
import { InstructionEmitter, type Surroundings } from './instruction-emitter.js';
import { Wasm, WasmType } from './opcodes.js';
import { Import, LISTED_EXIT } from './runtime.js';

// prettier-ignore
export const enum ExitReason {
  /** The instruction needs the interpreter: a device, a fault, a watchpoint or a system helper. */
  Restart,
  Budget,
  /** The instruction was marked when the region was made. */
  Marked,
  /** The next page is not in the TLB, or is mapped otherwise now. */
  OtherPage,
}

/** An exit list has these words for each exit that goes back to TypeScript. */
// prettier-ignore
export const enum ExitField { Location, ItState, Spent, Reason, Count }

/** `State.Exit` has the region's index above the exit's. */
export const EXIT_BITS = 16;

export interface EmittedRegion {
  readonly body: FunctionBody;
  readonly exits: Int32Array;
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
  readonly frame: Frame;
  readonly flags: FlagEmitter;
  readonly extension: ExtensionCache;
  readonly checksAlignment: boolean;
  spent = 0;
  private readonly code: FunctionWriter;
  private readonly exits: number[] = [];
  private readonly helpers: Helper[] = [];
  /** By the order of their nodes. */
  private readonly joinLabels: Label[] = [];
  private readonly loopLabels: Label[] = [];
  private readonly knownAtJoin: Known[] = [];
  private leave: Label = 0;
  private leaveListed: Label = 0;
  private node!: Node;

  constructor(
    private readonly index: number,
    context: number,
    fixed: FixedAddresses | undefined,
  ) {
    this.frame = new Frame(fixed);
    this.flags = new FlagEmitter(this.frame);
    this.extension = new ExtensionCache(this.frame);
    this.code = this.frame.code;
    this.checksAlignment = (context & ContextBit.CheckAlignment) !== 0;
  }

  emit(entry: Node): EmittedRegion {
    const { code, frame } = this;
    this.leave = code.open(Wasm.Block, WasmType.I32);
    this.leaveListed = code.open(Wasm.Block, WasmType.I32);
    this.tree(entry);
    const exit = frame.temporary();
    code.end().set(exit);
    frame
      .stateBase()
      .get(exit)
      .with(Wasm.Or, this.index << EXIT_BITS);
    frame.storeState(State.Exit).constant(LISTED_EXIT).end();
    frame.writeStores();
    // Only now is it known which words the region uses.
    const body = code.finish(() => frame.writeLoads());
    return { body, exits: Int32Array.from(this.exits), helpers: this.helpers };
  }

  restart(): void {
    this.listedExit(this.node, this.spent, ExitReason.Restart);
  }

  branch(irNode: number): void {
    const { node, spent } = this;
    const edges = node.edges.filter((edge) => edge.branch === irNode);
    this.spent++;
    if (node.instruction.code[node.instruction.start + irNode] === Op.Branch) this.follow(edges[0]);
    else
      this.branchIndirectly(
        edges.filter((edge) => edge.node),
        branchKind(node.instruction, irNode) !== BranchKind.Return,
      );
    this.node = node;
    this.spent = spent;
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
    const { code } = this;
    /** What must follow the code written so far, innermost last: a join, or the end of a loop. */
    const closing: (Node | undefined)[] = [];
    let next: Node | undefined = root;
    while (next || closing.length > 0) {
      if (next) {
        next = this.place(next, closing);
        continue;
      }
      code.end();
      next = closing.pop();
      this.extension.known = [];
      this.spent = 0;
      if (next) this.flags.known = this.knownAtJoin[next.order] ?? Known.Nothing;
      else code.byte(Wasm.Unreachable);
    }
  }

  /** Writes one node, and returns the next if it can follow in place. */
  private place(node: Node, closing: (Node | undefined)[]): Node | undefined {
    const { code } = this;
    this.node = node;
    if (node.checksPage) this.checkPage(node);
    if (node.isLoopHeader) {
      this.pay();
      this.flags.known = Known.Nothing;
      this.extension.known = [];
      this.loopLabels[node.order] = code.open(Wasm.Loop);
      closing.push(undefined);
    }
    if (node.needs > 0) {
      this.frame
        .get(State.Budget)
        .with(Wasm.LtS, this.spent + node.needs)
        .if(Likelihood.Unlikely);
      this.listedExit(node, this.spent, ExitReason.Budget);
      code.end();
    }
    for (let index = node.joins.length - 1; index >= 0; index--) {
      this.joinLabels[node.joins[index].order] = code.open(Wasm.Block);
      closing.push(node.joins[index]);
    }
    if (!new InstructionEmitter(this, node.instruction, node.location).emit()) return undefined;
    this.spent++;
    return this.take(node.edges[node.edges.length - 1]);
  }

  private follow(edge: Edge): void {
    const next = this.take(edge);
    if (next) this.tree(next);
  }

  /** Writes the jump along an edge, or returns its target if that is to be written in place. */
  private take(edge: Edge): Node | undefined {
    const { code } = this;
    const target = edge.node;
    if (!target) {
      if (edge.end === 'marked') this.listedExit(edge, this.spent, ExitReason.Marked);
      else if (edge.end === 'interpreted' || edge.itState !== 0) this.listedExit(edge, this.spent, ExitReason.Restart);
      else this.pay().constant(edge.location).br(this.leave);
    } else if (target.order <= this.node.order) {
      this.pay().br(this.loopLabels[target.order]);
    } else if (target.predecessors.length > 1) {
      this.knownAtJoin[target.order] = (this.knownAtJoin[target.order] ?? Known.Everything) & this.flags.known;
      this.pay();
      code.br(this.joinLabels[target.order]);
    } else {
      return target;
    }
    return undefined;
  }

  private branchIndirectly(edges: readonly Edge[], profiled: boolean): void {
    const { code, frame, node, spent, flags } = this;
    const { known } = flags;
    const copies = this.extension.known;
    const target = frame.temporary();
    const follow = (edge: Edge): void => {
      this.follow(edge);
      this.node = node;
      this.spent = spent;
      flags.known = known;
      this.extension.known = copies;
    };
    const leave = (): void => {
      if (profiled) {
        frame.stateBase().constant(node.location);
        frame.storeState(State.BranchSite);
        frame.stateBase().get(target);
        frame.storeState(State.BranchTarget);
      }
      this.pay().get(target).br(this.leave);
      this.spent = spent;
    };
    code.set(target);
    const lowest = Math.min(...edges.map(({ location }) => location));
    const length = (Math.max(...edges.map(({ location }) => location)) - lowest) / 2 + 1;
    const tabular = length <= LONGEST_TABLE && edges.every(({ location }) => ((location ^ lowest) & 1) === 0);
    if (edges.length < TABLE_TARGETS || !tabular) {
      for (const edge of edges) {
        code
          .get(target)
          .with(Wasm.Eq, edge.location)
          .if(edge === edges.at(-1) ? Likelihood.Likely : Likelihood.Unknown);
        follow(edge);
        code.end();
      }
      return leave();
    }
    const labels = edges.map(() => code.open(Wasm.Block));
    const unknown = code.open(Wasm.Block);
    const table = new Array<Label>(length).fill(unknown);
    edges.forEach(({ location }, index) => (table[(location - lowest) / 2] = labels[index]));
    code.get(target).with(Wasm.Sub, lowest).with(Wasm.Rotr, 1).brTable(table, unknown).end();
    leave();
    for (const edge of edges.toReversed()) {
      code.end();
      follow(edge);
    }
  }

  /** Leaves unless the node's page is still the one that was compiled, and may be executed. */
  private checkPage(node: Node): void {
    const { code, frame } = this;
    const address = node.location & ~1;
    const entry = tlbEntry(address, node.host);
    frame.lookUpConstant(TlbTable.Execute, address).with(Wasm.Ne, entry).if(Likelihood.Unlikely);
    frame.stateAddress().constant(address).constant(Access.Execute).op(Wasm.Call, Import.Resolve);
    code.with(Wasm.Ne, entry).if();
    this.listedExit(node, this.spent, ExitReason.OtherPage);
    code.end().end();
  }

  private pay(): FunctionWriter {
    if (this.spent > 0) {
      this.frame.get(State.Budget).with(Wasm.Sub, this.spent);
      this.frame.set(State.Budget);
      this.spent = 0;
    }
    return this.code;
  }

  private listedExit({ location, itState }: Node | Edge, spent: number, reason: ExitReason): void {
    this.code.constant(this.exits.length / ExitField.Count).br(this.leaveListed);
    this.exits.push(location, itState, spent, reason);
  }
}
