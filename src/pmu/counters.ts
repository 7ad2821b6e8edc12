import { bit } from '../bits.js';
import { Hdcr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HDCR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { EventNumber, eventNumbered, type PmuEvent } from './events.js';
import { ALL_COUNTERS, COUNTER_NUMBERS, CYCLE_COUNTER, EVENT_COUNTERS, Filter, Pmcr } from './layout.js';
import type { Plan } from './plan.js';
import { counterBits, guestCounters, PMCNTENSET, PMCR, PMINTENSET, PMOVSR, TYPES } from './registers.js';
import { Tap } from './tap.js';
import { Instrumentation, raise, Total } from './totals.js';

const WRAP = 2 ** 32;
/** With PMCR.D set, PMCCNTR counts this many cycles as one. */
const DIVIDER = 64;

/** Whether a counter's filter lets it count in the core's mode and security state (DDI 0406 B4.1.126). */
function passesFilter(core: Core, type: number): boolean {
  if (core.mode === Mode.Hyp) return (type & Filter.NSH) !== 0;
  const user = core.mode === Mode.User;
  const excluded = (type & (user ? Filter.U : Filter.P)) !== 0;
  return excluded === (!core.secure && (type & (user ? Filter.NSU : Filter.NSK)) !== 0);
}

/** One counter. It is as wide as a number can be; the guest sees the low word. */
class Counter {
  readonly tap: Tap;
  private readonly state: { total: number; divider: number; remainder: number };

  constructor(
    private readonly core: Core,
    readonly number: number,
  ) {
    this.tap = new Tap(core);
    this.state = core.machine.snapshots.track({ total: 0, divider: 1, remainder: 0 });
  }

  get type(): number {
    return this.core.get(TYPES.get(this.number)!);
  }

  get event(): PmuEvent | undefined {
    return eventNumbered(this.number === CYCLE_COUNTER ? EventNumber.Cycles : this.type & EventNumber.Mask);
  }

  get total(): number {
    const { total, divider, remainder } = this.state;
    return total + Math.floor((remainder + this.tap.pending) / divider);
  }

  /** Events that the tap must bring for the low word to wrap. */
  get untilOverflow(): number {
    const { total, divider, remainder } = this.state;
    return (WRAP - (total >>> 0)) * divider - remainder;
  }

  /** Returns whether the low word has wrapped. */
  add(events: number): boolean {
    const { state } = this;
    const overflows = events >= this.untilOverflow;
    state.total += Math.floor((state.remainder + events) / state.divider);
    state.remainder = (state.remainder + events) % state.divider;
    return overflows;
  }

  set(total: number): void {
    this.state.total = total;
    this.state.remainder = 0;
  }

  follow(event: PmuEvent | undefined, divider: number): void {
    this.tap.follow(event);
    this.state.divider = divider;
    this.state.remainder %= divider;
  }
}

/** The six event counters and the cycle counter: when they count, and when they overflow (DDI 0406 C12). */
export class Counters {
  private readonly all: readonly Counter[];

  constructor(private readonly core: Core) {
    this.all = COUNTER_NUMBERS.map((number) => new Counter(core, number));
  }

  /** The bits of the counters that PMCR.E or HDCR.HPME enables. */
  private get switchedOn(): number {
    const { core } = this;
    const guest = counterBits(guestCounters(core));
    return (core.get(PMCR) & Pmcr.E ? guest : 0) | (core.get(HDCR) & Hdcr.HPME ? ALL_COUNTERS & ~guest : 0);
  }

  get enabled(): number {
    return this.switchedOn & this.core.get(PMCNTENSET);
  }

  /** PMOVSR, with the overflows that have not been collected yet. */
  get overflows(): number {
    let flags = this.core.get(PMOVSR);
    for (const { tap, untilOverflow, number } of this.all) if (tap.pending >= untilOverflow) flags |= 1 << number;
    return flags;
  }

  get requestsInterrupt(): boolean {
    return (this.core.get(PMOVSR) & this.core.get(PMINTENSET) & this.switchedOn) !== 0;
  }

  /** What the events of the enabled counters need. A model runs in every mode, whatever the filters say. */
  get needs(): Instrumentation {
    const { enabled } = this;
    let needs = Instrumentation.None;
    for (const counter of this.all) if (bit(enabled, counter.number)) needs |= counter.event?.needs ?? 0;
    return needs;
  }

  total(number: number): number {
    return this.numbered(number).total;
  }

  set(number: number, total: number): void {
    this.numbered(number).set(total);
  }

  /** A write of PMSWINC. */
  incrementBySoftware(chosen: number): void {
    if (this.core.debug.halted) return;
    const counted = this.all.filter(
      (counter) => bit(chosen, counter.number) && counter.event?.number === EventNumber.SoftwareIncrement,
    );
    for (const counter of counted) if (this.counts(counter, this.enabled)) this.add(counter, 1);
    if (chosen & ~(1 << CYCLE_COUNTER)) raise(this.core, Total.SoftwareIncrements);
  }

  /** Adds what has occurred, under the settings that `latch` found. */
  collect(): void {
    for (const counter of this.all) if (counter.tap.event) this.add(counter, counter.tap.take());
  }

  /** Takes up the settings and the core's mode. Only an overflow that would interrupt has to end a slice. */
  latch(plan: Plan): void {
    const { core, enabled } = this;
    const armed = core.get(PMINTENSET) & ~core.get(PMOVSR);
    for (const counter of this.all) {
      const { number } = counter;
      const selected = this.counts(counter, enabled) ? counter.event : undefined;
      // PMSWINC names the counters that it increments.
      const event = selected?.number === EventNumber.SoftwareIncrement ? undefined : selected;
      counter.follow(event, number === CYCLE_COUNTER && core.get(PMCR) & Pmcr.D ? DIVIDER : 1);
      if (event && bit(armed, number)) plan.stopAfter(event, counter.untilOverflow);
    }
  }

  reset(): void {
    for (const counter of this.all) {
      counter.follow(undefined, 1);
      counter.set(0);
    }
  }

  private counts(counter: Counter, enabled: number): boolean {
    const { core } = this;
    if (!bit(enabled, counter.number) || !passesFilter(core, counter.type)) return false;
    const ignoresProhibition = counter.number === CYCLE_COUNTER && !(core.get(PMCR) & Pmcr.DP);
    return ignoresProhibition || core.debug.authentication.nonInvasivePermitted;
  }

  private add(counter: Counter, events: number): void {
    if (counter.add(events)) this.core.set(PMOVSR, this.core.get(PMOVSR) | (1 << counter.number));
  }

  private numbered(number: number): Counter {
    return this.all[Math.min(number, EVENT_COUNTERS)];
  }
}
