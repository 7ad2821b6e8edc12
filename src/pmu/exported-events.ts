import type { Core } from '../cpu/core.js';
import { eventOnBus, type PmuEvent } from './events.js';
import { Pmcr } from './layout.js';
import type { Plan } from './plan.js';
import { PMCR } from './registers.js';
import { Tap } from './tap.js';
import { getVariable, Instrumentation, Variable } from './totals.js';

/** The event bus to the PTM, whose two extended external inputs each select an event (DDI 0438 11.8.2). */
export class ExportedEvents {
  /** Called between instructions, right after the one at `address` has caused `count` events. */
  listener: ((input: number, count: number, address: number) => void) | undefined;
  private readonly taps: readonly Tap[];
  private readonly state: { selected: (PmuEvent | undefined)[] };

  constructor(private readonly core: Core) {
    this.taps = [new Tap(core), new Tap(core)];
    this.state = core.machine.snapshots.track({ selected: [undefined, undefined] });
  }

  /** Whether any event is selected and exported. */
  get inUse(): boolean {
    return (this.core.get(PMCR) & Pmcr.X) !== 0 && this.state.selected.some((event) => event !== undefined);
  }

  get needs(): Instrumentation {
    // Precise code notes the address of each instruction.
    return this.inUse
      ? this.state.selected.reduce((all, event) => all | (event?.needs ?? 0), Instrumentation.Precise)
      : 0;
  }

  /** Chooses a bit of the bus for an input. No reset changes the choice, which is the PTM's. */
  select(input: number, busBit: number | undefined): void {
    const event = busBit === undefined ? undefined : eventOnBus(busBit);
    if (event !== this.state.selected[input]) this.core.pmu.change(() => (this.state.selected[input] = event));
  }

  /** Sets PMCR.X, without which nothing is exported. */
  enable(): void {
    const { core } = this;
    core.pmu.change(() => core.set(PMCR, core.get(PMCR) | Pmcr.X));
  }

  /** Returns what each input has seen, and takes up the settings and the core's mode. */
  latch(plan: Plan): number[] {
    const live = this.inUse && this.core.debug.authentication.nonInvasivePermitted;
    return this.taps.map((tap, input) => {
      const seen = tap.take();
      tap.follow(live ? this.state.selected[input] : undefined);
      if (tap.event) plan.stopAfter(tap.event, 1);
      return seen;
    });
  }

  announce(counts: readonly number[]): void {
    const address = getVariable(this.core, Variable.Address);
    counts.forEach((count, input) => count > 0 && this.listener?.(input, count, address));
  }
}
