import type { Core } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import { isWideThumb } from '../../isa/decoder.js';
import { Page } from '../../memory/arena.js';
import { tlbEntry } from '../../memory/fast-tlb.js';
import { type InstructionCache, variantOf } from '../instruction-cache.js';
import type { RegionKey } from '../jump-cache.js';
import { Node } from './graph.js';

/** Reads the code that a core could execute now, and leaves no trace in its TLB. */
export class CodeReader {
  constructor(
    readonly core: Core,
    private readonly instructions: InstructionCache,
  ) {
    // Nothing that has been read may be dropped before it is compiled.
    instructions.makeRoom();
  }

  /** Undefined if the location is not in the TLB. */
  keyAt(location: number): RegionKey | undefined {
    const host = this.hostOf(location & ~1);
    const context = this.core.words[State.Context >> 2];
    return host === 0 ? undefined : { location, context, page: tlbEntry(location & ~1, host) };
  }

  /** A node with no edges yet; or why there is none, if part of the instruction is not in the TLB. */
  read(location: number, itState: number): Node | 'unmapped' | 'interpreted' {
    const { view } = this.core.machine.arena;
    const host = this.hostOf(location & ~1);
    if (host === 0) return 'unmapped';
    let word = location & 1 ? view.getUint16(host, true) : view.getInt32(host, true);
    let secondHost = 0;
    if (location & 1 && isWideThumb(word)) {
      if ((host + 2) % Page.Size === 0 && (secondHost = this.hostOf(location + 1)) === 0) return 'interpreted';
      word = (word << 16) | view.getUint16(secondHost || host + 2, true);
    }
    const variant = variantOf(this.core.words[State.Context >> 2], location, itState);
    return new Node(location, itState, host, this.instructions.get(word, variant), secondHost);
  }

  private hostOf(address: number): number {
    return this.core.mmu.resolveCode(address >>> 0);
  }
}
