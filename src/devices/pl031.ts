import { type Alarm, TICKS_PER_SECOND } from '../machine/clock.js';
import type { Machine } from '../machine/machine.js';
import type { Requester } from '../memory/bus.js';
import { type InterruptLine, Peripheral, primeCellId } from './peripheral.js';

const PERIPHERAL_ID = 0x00141031;

const enum Register {
  DR = 0x00,
  MR = 0x04,
  LR = 0x08,
  CR = 0x0c,
  IMSC = 0x10,
  RIS = 0x14,
  MIS = 0x18,
  ICR = 0x1c,
}

/** The PL031 real-time clock (DDI 0224). It takes the host's date when first used, then follows virtual time. */
export class Pl031 extends Peripheral {
  /** `origin` is the count at virtual time 0. */
  private readonly state: { origin: number | undefined; match: number; load: number; mask: number; rawStatus: number };
  private readonly alarm: Alarm;

  constructor(
    private readonly machine: Machine,
    private readonly interrupt: InterruptLine,
  ) {
    super();
    this.state = machine.snapshots.track({ origin: undefined, match: 0, load: 0, mask: 0, rawStatus: 0 });
    this.alarm = machine.clock.createAlarm(() => this.setStatus(1));
  }

  /** The count goes on, as if from a battery. */
  reset(): void {
    Object.assign(this.state, { match: 0, load: 0, mask: 0 });
    this.alarm.set(Infinity);
    this.setStatus(0);
  }

  protected readWord(offset: number, { peek }: Requester): number {
    const { state } = this;
    switch (offset) {
      case Register.DR:
        return peek ? (state.origin ?? this.hostOrigin()) + this.uptime : this.count();
      case Register.MR:
        return state.match;
      case Register.LR:
        return state.load;
      case Register.CR:
        return 1;
      case Register.IMSC:
        return state.mask;
      case Register.RIS:
        return state.rawStatus;
      case Register.MIS:
        return state.rawStatus & state.mask;
      default:
        return primeCellId(offset, PERIPHERAL_ID);
    }
  }

  protected writeWord(offset: number, value: number): void {
    const { state } = this;
    switch (offset) {
      case Register.MR:
        state.match = value;
        return this.awaitMatch();
      case Register.LR:
        state.load = value;
        state.origin = value - this.uptime;
        return this.awaitMatch();
      case Register.IMSC:
        state.mask = value & 1;
        return this.setStatus(state.rawStatus);
      case Register.ICR:
        return this.setStatus(state.rawStatus & ~value);
    }
  }

  private get uptime(): number {
    return Math.floor(this.machine.clock.now / TICKS_PER_SECOND);
  }

  private hostOrigin(): number {
    return Math.floor(this.machine.board.wallClock() / 1000) - this.uptime;
  }

  private count(): number {
    this.state.origin ??= this.machine.gate.ask(() => this.hostOrigin());
    return (this.state.origin + this.uptime) >>> 0;
  }

  private awaitMatch(): void {
    const seconds = (this.state.match - this.count()) >>> 0;
    this.alarm.set((this.uptime + seconds) * TICKS_PER_SECOND);
  }

  private setStatus(rawStatus: number): void {
    this.state.rawStatus = rawStatus;
    this.interrupt((rawStatus & this.state.mask) !== 0);
  }
}
