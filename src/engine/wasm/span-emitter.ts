import { ContextBit } from '../../cpu/context.js';
import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { Access, accessBytes, naturalAlignMask, requiredAlignMask } from '../../memory/access.js';
import { Page } from '../../memory/arena.js';
import { Identity, tableFor } from '../../memory/fast-tlb.js';
import { Likelihood } from '../ir/op.js';
import { wordBit, Words } from '../region/graph.js';
import type { Frame } from './frame.js';
import type { Label } from './function-writer.js';
import { Wasm } from './opcodes.js';
import { Service } from './runtime.js';

const SWAP = Access.Read | Access.Write;
const SP = 13;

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

  /** Returns the local that has the host address less the TLB's bias. `fail` writes an exit. */
  emit(pushAddress: () => unknown, access: Access, onStack: boolean, fail: () => void): number {
    const { frame } = this;
    const { code } = frame;
    const pointer = frame.temporary();
    const plain = !(access & Access.Unprivileged) && (access & SWAP) !== SWAP;
    if (plain && frame.compact) {
      frame.stateAddress();
      pushAddress();
      code.constant(access).op(Wasm.Call, Service.Locate).tee(pointer).byte(Wasm.Eqz).if(Likelihood.Unlikely);
      fail();
      code.end();
      return pointer;
    }
    const address = frame.temporary();
    pushAddress();
    code.set(address);
    frame.flush(Words.Registers);
    frame.load(wordBit(State.Tlb));
    const found = code.open(Wasm.Block);
    if (plain && this.identityEntry !== undefined) {
      const missed = code.open(Wasm.Block);
      const paired = this.mayCross(access) && (!onStack || this.stackIsPaired);
      this.checkBounds(address, access, paired, missed);
      code.get(address);
      frame.lookUpIdentity().with(Wasm.And, (access & SWAP) << (paired ? Identity.PairShift : 0));
      code.byte(Wasm.Eqz).brIf(missed, Likelihood.Unlikely);
      code.get(address).with(Wasm.Add, this.identityEntry).set(pointer).br(found).end();
      frame.stateAddress().get(address).constant(access).op(Wasm.Call, Service.Locate);
      code.tee(pointer).brIf(found, Likelihood.Likely);
      fail();
      code.end();
      return pointer;
    }
    if (plain) {
      const missed = code.open(Wasm.Block);
      this.checkBounds(address, access, false, missed);
      code.get(address);
      frame.lookUp(tableFor(access)).tee(pointer).brIf(found, Likelihood.Likely).end();
    }
    frame.stateAddress().get(address).constant(access).op(Wasm.Call, Service.Resolve);
    code.tee(pointer).brIf(found, Likelihood.Likely);
    fail();
    code.end().get(address).get(pointer).byte(Wasm.Add).set(pointer);
    return pointer;
  }

  private alignMask(access: Access): number {
    return this.checksAlignment ? naturalAlignMask(access) : requiredAlignMask(access);
  }

  private mayCross(access: Access): boolean {
    return accessBytes(access) > this.alignMask(access) + 1;
  }

  private checkBounds(address: number, access: Access, mayUseNextPage: boolean, missed: Label): void {
    const { code } = this.frame;
    const mask = this.alignMask(access);
    if (mask !== 0) code.get(address).with(Wasm.And, mask).brIf(missed, Likelihood.Unlikely);
    if (mayUseNextPage || !this.mayCross(access)) return;
    const lastStart = Page.Size - accessBytes(access);
    code.get(address).with(Wasm.And, Page.OffsetMask).with(Wasm.GtU, lastStart).brIf(missed, Likelihood.Unlikely);
  }
}
