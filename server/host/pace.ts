import { TICKS_PER_SECOND } from '../../src/machine/clock.js';
import type { Machine } from '../../src/machine/machine.js';

const TICKS_PER_MS = TICKS_PER_SECOND / 1000;
/** The most that Node's timers take. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Lets the idle time of a machine pass as on the wall clock. */
export class Pace {
  private asleep: { wallMs: number; ticks: number; timer?: NodeJS.Timeout } | undefined;

  constructor(private readonly machine: Machine) {}

  /** Calls `wake` when the next alarm, if any, is due. */
  sleep(wake: () => void): void {
    const { now, nextDeadline } = this.machine.clock;
    const delay = Math.min(Math.ceil((nextDeadline - now) / TICKS_PER_MS), LONGEST_TIMER_MS);
    const timer = nextDeadline === Infinity ? undefined : setTimeout(wake, delay);
    this.asleep = { wallMs: performance.now(), ticks: now, timer };
  }

  /** Accounts for the time slept, and returns the virtual time up to which idle time has been paid for. */
  endSleep(): number {
    const { asleep } = this;
    const { clock, gate } = this.machine;
    this.cancel();
    if (!asleep) return clock.now;
    const reached = asleep.ticks + Math.floor((performance.now() - asleep.wallMs) * TICKS_PER_MS);
    // The scheduler skips only to alarms, so a sleep that ends before one has to move the clock itself.
    if (reached < clock.nextDeadline) gate.enter(() => clock.skipTo(reached));
    return reached;
  }

  cancel(): void {
    clearTimeout(this.asleep?.timer);
    this.asleep = undefined;
  }
}
