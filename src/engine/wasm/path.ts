import type { Loop } from '../region/graph.js';
import type { Copy } from './extension-cache.js';
import { Known } from './flag-emitter.js';

/** What holds at the point of a region where code is being written, by whichever way control came there. */
export class Path {
  /** The state words whose locals are current, and those of them that memory lacks; see `wordBit`. */
  valid = 0;
  dirty = 0;
  flags = Known.Nothing;
  /** The extension registers that locals hold. */
  copies: readonly Copy[] = [];
  /** Instructions that the budget has not yet paid for. */
  spent = 0;
  /** The `State` offsets of the counts that have not been added yet, once for each count. */
  counts: readonly number[] = [];

  /** Inside a loop, its words stay in locals until control leaves it. */
  constructor(public loop?: Loop) {
    this.valid = loop?.used ?? 0;
    this.dirty = loop?.written ?? 0;
  }

  fork(): Path {
    const path = new Path(this.loop);
    path.valid = this.valid;
    path.dirty = this.dirty;
    path.flags = this.flags;
    path.copies = this.copies;
    path.spent = this.spent;
    path.counts = this.counts;
    return path;
  }

  /** Joins another arm of the same instruction. A word that is dirty on either must be valid on both. */
  join(other: Path): void {
    this.valid &= other.valid;
    this.dirty |= other.dirty;
    this.flags &= other.flags;
    this.copies = this.copies.filter((copy) => other.copies.includes(copy));
  }
}
