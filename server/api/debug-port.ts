import { hex } from '../../src/bits.js';

/** A core's inputs that say what debug may do (DDI 0438 10.6). */
export type DebugSignal = 'DBGEN' | 'NIDEN' | 'SPIDEN' | 'SPNIDEN' | 'DBGSWENABLE';

/** The debug APB of a Cortex-A15 MPCore as an external debugger sees it. Offsets are those of DDI 0438 table 10-25. */
export interface DebugPort {
  /** Resolves with an unsigned word. Rejects with an `ApbError` on an error response. */
  read(offset: number): Promise<number>;
  /** Rejects with an `ApbError` on an error response. */
  write(offset: number, value: number): Promise<void>;
  /** Lets the cores run for a moment. Only a target that does not run by itself has it. */
  advance?(): Promise<void>;
  /** Drives one of a core's inputs. */
  setSignal?(core: number, signal: DebugSignal, high: boolean): Promise<void>;
  /** Asks the power controller to turn a core off, or on again from reset. */
  setPower?(core: number, on: boolean): Promise<void>;
}

export interface RemoteDebugPort extends DebugPort {
  close(): Promise<void>;
}

/** The target has answered an access with an error: the register is locked, has no power, or is not there. */
export class ApbError extends Error {
  override readonly name = 'ApbError';

  constructor(readonly offset: number) {
    super(`the access at ${hex(offset, 5)} of the debug APB got an error response`);
  }
}
