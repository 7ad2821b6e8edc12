import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { Access, accessBytes, isPlain, naturalAlignMask, requiredAlignMask } from '../../memory/access.js';
import { Page } from '../../memory/arena.js';
import { Identity, tableFor } from '../../memory/fast-tlb.js';
import { Likelihood } from '../ir/op.js';
import { wordBit, Words } from '../region/graph.js';
import type { Frame } from './frame.js';
import type { FunctionWriter } from './function-writer.js';
import { Wasm } from './opcodes.js';
import { Service } from './runtime.js';

const SP = 13;

/** An instruction's access. The functions write code. */
export interface Span {
  readonly access: Access;
  readonly onStack: boolean;
  readonly pushAddress: () => unknown;
  /** For a speculative access: pushes whether it counts. */
  readonly pushWanted: (() => unknown) | undefined;
  /** Writes an exit. */
  readonly fail: () => void;
}

/** Writes the code that finds a run of guest memory: in the fast TLB, else through the MMU, else not at all. */
export class SpanEmitter {
  private readonly checksAlignment: boolean;
  /** Present if the core's data has mostly been in RAM at its own address. */
  private readonly identityEntry: number | undefined;
  /** A stack often ends where RAM does, and then its top page has no pair. */
  private readonly stackIsPaired: boolean;

  constructor(
    private readonly frame: Frame,
    core: Core,
  ) {
    const { fast } = core.mmu;
    this.checksAlignment = core.hasContext(ContextBit.CheckAlignment);
    this.identityEntry = fast.identityLead > 0 ? core.mmu.identityEntry : undefined;
    this.stackIsPaired = fast.identityOf(core.words[SP] + Page.Size / 2) >> Identity.PairShift !== 0;
  }

  /** Whether an access may be made even when its instruction's condition fails. */
  maySpeculate(access: Access): boolean {
    return !this.frame.compact && isPlain(access) && !(access & Access.Write);
  }

  /** Returns the local that has the host address less the TLB's bias. */
  emit(span: Span): number {
    const { frame } = this;
    const address = frame.temporary();
    const pointer = frame.temporary();
    span.pushAddress();
    frame.code.set(address);
    if (frame.compact && isPlain(span.access)) this.lookUpOrFail(span, address, pointer);
    else this.lookUpOrResolve(span, address, pointer);
    return pointer;
  }

  /** Makes no call, for which baseline code would save its values. */
  private lookUpOrFail(span: Span, address: number, pointer: number): void {
    const { code } = this.frame;
    if (this.pushInBounds(span, address)) code.guard(span.fail);
    this.pushAdmitted(span, address, pointer).guard(span.fail);
    this.pushPointer(address, pointer).set(pointer);
  }

  private lookUpOrResolve(span: Span, address: number, pointer: number): void {
    const { frame } = this;
    const { code } = frame;
    const { access } = span;
    frame.flush(Words.Registers);
    frame.load(wordBit(State.Tlb));
    const found = code.open(Wasm.Block);
    if (isPlain(access)) {
      const missed = code.open(Wasm.Block);
      if (this.pushInBounds(span, address)) code.byte(Wasm.Eqz).brIf(missed, Likelihood.Unlikely);
      this.pushAdmitted(span, address, pointer).byte(Wasm.Eqz).brIf(missed, Likelihood.Unlikely);
      this.pushPointer(address, pointer).set(pointer).br(found).end();
    }
    if (span.pushWanted) {
      // What is read from the start of the arena is not used.
      code.constant(0).set(pointer);
      frame.aside(span.pushWanted);
      code.byte(Wasm.Eqz).brIf(found);
    }
    frame.stateAddress().get(address).constant(access).call(Service.Locate).tee(pointer).brIf(found, Likelihood.Likely);
    span.fail();
    code.end();
  }

  /** Pushes whether the access is aligned and stays in its page. Returns false if that is known. */
  private pushInBounds(span: Span, address: number): boolean {
    const { code } = this.frame;
    const mask = this.alignMask(span.access);
    if (this.isPaired(span) || !this.mayCross(span.access)) {
      if (mask !== 0) code.get(address).with(Wasm.And, mask).byte(Wasm.Eqz);
      return mask !== 0;
    }
    // The rotation makes a misaligned offset a large one.
    const shift = 32 - Math.clz32(mask);
    code.get(address).with(Wasm.And, Page.OffsetMask);
    if (shift !== 0) code.with(Wasm.Rotr, shift);
    code.with(Wasm.LeU, (Page.Size - accessBytes(span.access)) >> shift);
    return true;
  }

  /** Pushes whether the fast TLB has the page, and keeps in `entry` what `pushPointer` needs. */
  private pushAdmitted(span: Span, address: number, entry: number): FunctionWriter {
    const { frame } = this;
    frame.code.get(address);
    if (this.identityEntry === undefined) return frame.lookUp(tableFor(span.access)).tee(entry);
    return frame
      .lookUpIdentity()
      .with(Wasm.And, (span.access & Access.Swap) << (this.isPaired(span) ? Identity.PairShift : 0));
  }

  private pushPointer(address: number, entry: number): FunctionWriter {
    const { code } = this.frame;
    if (this.identityEntry === undefined) return code.get(address).get(entry).byte(Wasm.Add);
    return code.get(address).with(Wasm.Add, this.identityEntry);
  }

  private isPaired({ access, onStack }: Span): boolean {
    return this.identityEntry !== undefined && this.mayCross(access) && (!onStack || this.stackIsPaired);
  }

  private alignMask(access: Access): number {
    return this.checksAlignment ? naturalAlignMask(access) : requiredAlignMask(access);
  }

  private mayCross(access: Access): boolean {
    return accessBytes(access) > this.alignMask(access) + 1;
  }
}
