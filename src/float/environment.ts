import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import { Fpscr, type Rounding } from './fpscr.js';

/** The modes that an operation works under, and the place where its exception flags accumulate. */
export class FloatEnvironment {
  constructor(
    /** The modes, laid out as in FPSCR. */
    private readonly control: number,
    /** A core's state block. */
    private readonly state: Int32Array,
  ) {}

  get rounding(): Rounding {
    return this.control & Fpscr.RMode;
  }

  has(mode: Fpscr): boolean {
    return (this.control & mode) !== 0;
  }

  raise(flags: Fpscr): void {
    this.state[State.Fpscr >> 2] |= flags;
  }

  withRounding(rounding: Rounding): FloatEnvironment {
    return new FloatEnvironment((this.control & ~Fpscr.RMode) | rounding, this.state);
  }
}

export function currentEnvironment({ words }: Pick<Core, 'words'>): FloatEnvironment {
  return new FloatEnvironment(words[State.Fpscr >> 2], words);
}

/** StandardFPSCRValue(), which Advanced SIMD works under. */
export function standardEnvironment({ words }: Pick<Core, 'words'>): FloatEnvironment {
  return new FloatEnvironment((words[State.Fpscr >> 2] & Fpscr.AHP) | Fpscr.DN | Fpscr.FZ, words);
}
