import type { PmuEvent } from './events.js';
import { Instrumentation, Total } from './totals.js';

/** In a slice this long no total can go all the way round. */
const LONGEST_SLICE = 1 << 20;
/** Slices shorter than this cost more than comparing after every instruction does. */
const SHORTEST_SLICE = 4096;
const FAR = 1 << 30;

/** A bound on what one instruction adds to a total. */
function mostPerInstruction(total: Total): number {
  return total === Total.Stalls ? 2048 : total > Total.Mispredictions ? 64 : 2;
}

/**
 * Works out how a core must run for a slice to end right after the instruction at which an event reaches a count.
 * While the count is far away it is enough to keep slices short; near it, code compares totals with their limits.
 */
export class Plan {
  instrumentation = Instrumentation.None;
  /** The most instructions in the next slice. */
  headroom = LONGEST_SLICE;
  /** How far each total may rise. */
  readonly distances = new Int32Array(Total.Count);

  begin(instrumentation: Instrumentation): void {
    this.instrumentation = instrumentation;
    this.headroom = LONGEST_SLICE;
    this.distances.fill(FAR);
  }

  /** A sum of n totals cannot rise by `count` before one of them has risen by an nth of that. */
  stopAfter({ plus }: PmuEvent, count: number): void {
    const stalls = (this.instrumentation & Instrumentation.Models) !== 0;
    const live = stalls ? plus : plus.filter((total) => total !== Total.Stalls);
    const share = Math.min(FAR, Math.ceil(count / live.length));
    for (const total of live) {
      this.distances[total] = Math.min(this.distances[total], share);
      if (total <= Total.Attempts) this.headroom = Math.min(this.headroom, share);
      if (total < Total.Reads) continue;
      const instructions = Math.floor(share / mostPerInstruction(total));
      if (instructions < SHORTEST_SLICE) this.instrumentation |= Instrumentation.Precise;
      else this.headroom = Math.min(this.headroom, instructions);
    }
  }
}
