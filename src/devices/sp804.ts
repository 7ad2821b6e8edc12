import { type Alarm, type Clock, TICKS_PER_SECOND } from '../machine/clock.js';
import type { Machine } from '../machine/machine.js';
import { type InterruptLine, Peripheral, primeCellId } from './peripheral.js';

const PERIPHERAL_ID = 0x00141804;
const TIMCLK_PERIOD = TICKS_PER_SECOND / 1_000_000;
const COUNTER_STRIDE = 0x20;

const enum Register {
  Load = 0x00,
  Value = 0x04,
  Control = 0x08,
  IntClr = 0x0c,
  RIS = 0x10,
  MIS = 0x14,
  BGLoad = 0x18,
}

const enum Control {
  OneShot = 1 << 0,
  Size32 = 1 << 1,
  PrescaleShift = 2,
  IntEnable = 1 << 5,
  Periodic = 1 << 6,
  Enable = 1 << 7,
  Writable = 0xef,
}

/** One down-counter. Its value follows from the time, so only an interrupt needs an alarm. */
class Counter {
  /** The counter held `start` at the time `since`. */
  private readonly state: { control: number; load: number; start: number; since: number; expired: boolean };
  private readonly clock: Clock;
  private readonly alarm: Alarm;

  constructor(
    machine: Machine,
    private readonly changed: () => void,
  ) {
    this.state = machine.snapshots.track({ control: 0, load: 0, start: 0, since: 0, expired: false });
    this.clock = machine.clock;
    this.alarm = machine.clock.createAlarm(() => {
      this.state.expired = true;
      changed();
    });
  }

  reset(): void {
    Object.assign(this.state, { control: Control.IntEnable, load: 0, start: 0xffffffff, expired: false });
    this.schedule();
  }

  get interrupting(): boolean {
    return this.state.expired && (this.state.control & Control.IntEnable) !== 0;
  }

  read(offset: number): number {
    switch (offset) {
      case Register.Load:
      case Register.BGLoad:
        return this.state.load;
      case Register.Value:
        return this.value;
      case Register.Control:
        return this.state.control;
      case Register.RIS:
        return Number(this.state.expired);
      case Register.MIS:
        return Number(this.interrupting);
      default:
        return 0;
    }
  }

  write(offset: number, value: number): void {
    const { state, clock } = this;
    const wasEnabled = this.enabled;
    state.start = this.value;
    state.since = wasEnabled ? state.since + this.elapsed * this.period : clock.now;
    if (offset === Register.Load) Object.assign(state, { load: value, start: value, since: clock.now });
    else if (offset === Register.BGLoad) state.load = value;
    else if (offset === Register.IntClr) state.expired = false;
    else if (offset === Register.Control) this.setControl(value & Control.Writable);
    const started = this.enabled && (offset === Register.Load || !wasEnabled);
    if (started && this.value === 0) state.expired = true;
    this.schedule();
  }

  private setControl(control: number): void {
    const { period } = this;
    this.state.control = control;
    if (this.period !== period) this.state.since = this.clock.now;
  }

  private get enabled(): boolean {
    return (this.state.control & Control.Enable) !== 0;
  }

  private get period(): number {
    return TIMCLK_PERIOD * 16 ** Math.min(2, (this.state.control >> Control.PrescaleShift) & 3);
  }

  private get elapsed(): number {
    return Math.floor((this.clock.now - this.state.since) / this.period);
  }

  private truncate(count: number): number {
    return this.state.control & Control.Size32 ? count >>> 0 : count & 0xffff;
  }

  /** Counts from one zero to the next. */
  private get cycle(): number {
    return this.truncate(this.state.control & Control.Periodic ? this.state.load : -1) + 1;
  }

  private get value(): number {
    if (!this.enabled) return this.state.start;
    const left = this.truncate(this.state.start) - this.elapsed;
    if (left >= 0) return left;
    return this.state.control & Control.OneShot ? 0 : this.cycle - 1 - ((-left - 1) % this.cycle);
  }

  private schedule(): void {
    const { state } = this;
    const counts = this.truncate(state.start) || (state.control & Control.OneShot ? Infinity : this.cycle);
    this.alarm.set(this.enabled && !state.expired ? state.since + counts * this.period : Infinity);
    this.changed();
  }
}

/** The SP804 dual timer (DDI 0271), clocked at 1 MHz, with its combined interrupt. */
export class Sp804 extends Peripheral {
  private readonly counters: readonly Counter[];

  constructor(machine: Machine, interrupt: InterruptLine) {
    super();
    const changed = (): void => interrupt(this.counters.some((counter) => counter.interrupting));
    this.counters = [new Counter(machine, changed), new Counter(machine, changed)];
  }

  reset(): void {
    for (const counter of this.counters) counter.reset();
  }

  protected readWord(offset: number): number {
    return this.counterAt(offset)?.read(offset % COUNTER_STRIDE) ?? primeCellId(offset, PERIPHERAL_ID);
  }

  protected writeWord(offset: number, value: number): void {
    this.counterAt(offset)?.write(offset % COUNTER_STRIDE, value);
  }

  private counterAt(offset: number): Counter | undefined {
    return this.counters.at(Math.floor(offset / COUNTER_STRIDE));
  }
}
