import type { Core } from '../cpu/core.js';
import { DccMode, Dscr } from './layout.js';
import { DBGDTRRXext, DBGDTRTXext, DBGITR } from './rows/control.js';
import type { Status } from './status.js';

/** The most words that may wait for the target to read them. */
export const DCC_QUEUE_LIMIT = 4096;

/** The Debug Communications Channel and the Instruction Transfer Register (DDI 0406 C8). */
export class Dcc {
  /** A host that takes each word as soon as the running target writes it. Set it before the machine first runs. */
  sink: ((word: number) => void) | undefined;
  private readonly state: { queue: number[] };

  constructor(
    private readonly core: Core,
    private readonly status: Status,
  ) {
    this.state = core.machine.snapshots.track({ queue: [] });
  }

  /** DBGDTRRXint. With RXfull clear the value is UNKNOWN; it is the last word. */
  targetRead(): number {
    const word = this.core.get(DBGDTRRXext);
    this.setFlag(Dscr.RXfull, false);
    this.refill();
    return word;
  }

  /** DBGDTRTXint. With TXfull set the result is UNPREDICTABLE; the earlier word is lost. */
  targetWrite(word: number): void {
    const { core, sink } = this;
    core.set(DBGDTRTXext, word);
    if (sink && !core.debug.halted) core.machine.gate.tell(() => sink(word >>> 0));
    else this.setFlag(Dscr.TXfull, true);
  }

  get stallsHostRead(): boolean {
    return this.blocking && !this.abandonsTransfers && !this.status.has(Dscr.TXfull);
  }

  get stallsHostWrite(): boolean {
    return this.blocking && !this.abandonsTransfers && this.status.has(Dscr.RXfull);
  }

  /** A read of DBGDTRTXext on the APB that does not stall. */
  hostRead(): number {
    const word = this.core.get(DBGDTRTXext);
    const ready = this.blocking ? !this.abandonsTransfers : this.status.has(Dscr.TXfull_l);
    if (ready && !this.core.debug.power.osLocked) {
      this.setFlag(Dscr.TXfull | Dscr.TXfull_l, false);
      if (this.fast) this.issue();
    }
    return word;
  }

  /** A write of DBGDTRRXext on the APB that does not stall. */
  hostWrite(word: number): void {
    if (this.core.debug.power.osLocked) return this.core.set(DBGDTRRXext, word);
    if (this.blocking ? this.abandonsTransfers : this.status.has(Dscr.RXfull_l)) return;
    this.core.set(DBGDTRRXext, word);
    this.setFlag(Dscr.RXfull | Dscr.RXfull_l, true);
    if (this.fast) this.issue();
  }

  /** A write of DBGITR. In Fast mode the instruction waits for the data transfers. */
  transferInstruction(word: number): void {
    if (this.status.has(Dscr.SDABORT_l) || !(this.blocking || this.status.has(Dscr.InstrCompl_l))) return;
    this.core.set(DBGITR, word);
    if (!this.fast) this.issue();
  }

  /** Words from the host that the target has yet to see in DBGDTRRX. */
  get queued(): number {
    return this.state.queue.length;
  }

  /** Acts as a host that writes each word as soon as the running target has read the one before. */
  enqueue(words: readonly number[]): void {
    this.state.queue.push(...words);
    this.refill();
  }

  /** Holds back while the channel carries the traffic of a debugger's own instructions. */
  refill(): void {
    const { queue } = this.state;
    const busy = this.status.has(Dscr.RXfull) || (this.core.debug.halted && this.status.has(Dscr.ITRen));
    if (queue.length === 0 || busy) return;
    this.core.set(DBGDTRRXext, queue.shift() ?? 0);
    this.setFlag(Dscr.RXfull, true);
  }

  /** Acts as a host that empties DBGDTRTX, whatever the mode and the locks. */
  take(): number | undefined {
    if (!this.status.has(Dscr.TXfull)) return undefined;
    this.setFlag(Dscr.TXfull | Dscr.TXfull_l, false);
    return this.core.get(DBGDTRTXext);
  }

  /** The reserved mode acts as Non-blocking mode, and so does every mode under the OS Lock. */
  private get blocking(): boolean {
    const mode = this.status.dccMode;
    return (mode === DccMode.Stall || mode === DccMode.Fast) && !this.core.debug.power.osLocked;
  }

  private get fast(): boolean {
    return this.status.dccMode === DccMode.Fast;
  }

  /** After an abort the rest of a block transfer passes without effect, so that the debugger checks only once. */
  private get abandonsTransfers(): boolean {
    return this.fast && this.status.has(Dscr.SDABORT_l);
  }

  private issue(): void {
    const { debug } = this.core;
    if (!debug.halted || debug.inInstruction || debug.power.osLocked || !this.status.has(Dscr.ITRen)) return;
    this.status.update(Dscr.InstrCompl_l, false);
    debug.execute(this.core.get(DBGITR));
  }

  private setFlag(flags: Dscr, set: boolean): void {
    this.status.update(flags, set);
    this.core.debug.wiring.drive();
  }
}
