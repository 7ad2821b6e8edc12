import type { Alarm } from '../machine/clock.js';
import type { Core } from './core.js';

export interface FirstFault {
  /** Such as `undefined instruction` or `data abort (translation fault)`. */
  readonly cause: string;
  readonly pc: number;
  /** The address that an abort failed to reach. */
  readonly address?: number;
}

/** Exceptions in a row, each on the first instruction of the last one's vector, that count as a loop. */
const LOOP_LENGTH = 8;
/** How many words of zeros a core must execute from a vector on: two tables' worth. */
const SLIDE_LENGTH = 16;
const TABLE_BYTES = 32;
const NONE = 1;

/**
 * Notices a core that has no vectors. Either the vectors fault in their turn, or they are empty memory, which executes
 * as ANDEQ until the core slides into whatever follows.
 */
export class FaultLoopDetector {
  /** Addresses are signed words here, so that storing one allocates nothing. */
  private readonly state = {
    cause: 'no fault',
    pc: 0,
    address: 0,
    hasAddress: false,
    vector: NONE,
    chain: 0,
    filledTable: NONE,
  };
  private readonly slideAlarm: Alarm;
  private readonly bytes = new Uint8Array(4 * SLIDE_LENGTH);

  constructor(private readonly core: Core) {
    core.machine.snapshots.track(this.state);
    this.slideAlarm = core.machine.clock.createAlarm(() => this.checkSlide());
  }

  get first(): FirstFault {
    const { cause, pc, address, hasAddress } = this.state;
    return hasAddress ? { cause, pc: pc >>> 0, address: address >>> 0 } : { cause, pc: pc >>> 0 };
  }

  reset(): void {
    Object.assign(this.state, { vector: NONE, chain: 0, filledTable: NONE });
    this.slideAlarm.set(Infinity);
  }

  /** The core stands on the vector of an exception that it took at `pc`. */
  exceptionTaken(cause: string, pc: number, address: number | undefined): void {
    const { core, state } = this;
    if ((pc | 0) !== state.vector) {
      state.cause = cause;
      state.pc = pc | 0;
      state.address = (address ?? 0) | 0;
      state.hasAddress = address !== undefined;
      state.chain = 0;
    }
    state.vector = core.pc | 0;
    if (++state.chain % LOOP_LENGTH === 0) core.machine.stop({ kind: 'fault-loop', core });
    const table = state.vector & -TABLE_BYTES;
    if (table === state.filledTable) return;
    if (this.vectorIsEmpty()) this.slideAlarm.set(core.machine.clock.now + SLIDE_LENGTH);
    else state.filledTable = table;
  }

  private vectorIsEmpty(): boolean {
    const { bytes, core, state } = this;
    return core.mmu.peek(state.vector >>> 0, bytes) === bytes.length && bytes.every((byte) => byte === 0);
  }

  /** A debugger may have moved the core or written the vectors meanwhile. */
  private checkSlide(): void {
    const { core, state } = this;
    const distance = (core.pc - state.vector) | 0;
    if (distance > 0 && distance <= this.bytes.length && this.vectorIsEmpty())
      core.machine.stop({ kind: 'fault-loop', core });
  }
}

/** The exception with which the core's fault loop began. */
export function firstFault(core: Core): FirstFault {
  return core.faultLoop.first;
}
