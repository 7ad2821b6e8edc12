import type { Core } from '../cpu/core.js';
import { InputError } from '../input-error.js';
import type { Machine } from '../machine/machine.js';
import { findEvent, type PmuEvent } from './events.js';
import { COUNTER_NUMBERS, CYCLE_COUNTER, EVENT_COUNTERS, Filter, Pmcr } from './layout.js';
import { counterBits, PMCNTENSET, PMCR, PMINTENSET, PMOVSR, TYPES } from './registers.js';

const USEFUL_SIX = ['inst_retired', 'l1d_cache', 'l1d_cache_refill', 'l2d_cache_refill', 'br_pred', 'br_mis_pred'];

/** Events by name or number, also separated by commas. None gives a useful six. */
export function chooseEvents(words: readonly string[]): PmuEvent[] {
  const names = words.flatMap((word) => word.split(',')).filter((name) => name !== '');
  const events = [...new Set((names.length > 0 ? names : USEFUL_SIX).map(findEvent))];
  if (events.length <= EVENT_COUNTERS) return events;
  throw new InputError(`a core has ${EVENT_COUNTERS} event counters, so it cannot count ${events.length} events`);
}

/** Programs the counters of every core for the user, and again after each reset until it is stopped. */
export class HostCounting {
  private readonly state: { events: PmuEvent[]; running: boolean; strict: boolean };

  constructor(private readonly machine: Machine) {
    this.state = machine.snapshots.track({ events: [], running: false, strict: false });
  }

  /** Most small programs never turn the MMU on, and on the chip nothing of theirs would be cached or predicted. */
  get assumesCaches(): boolean {
    return this.state.running && !this.state.strict;
  }

  /** Counts from zero in every mode, with cold models. `strict` turns `assumesCaches` off. */
  start(events: readonly PmuEvent[], strict = false): void {
    Object.assign(this.state, { events: [...events], running: true, strict });
    this.machine.pmu.l2.clear();
    for (const core of this.machine.cores) {
      core.pmu.clearModels();
      core.pmu.change(() => this.program(core));
      core.pmu.contextChanged();
    }
  }

  stop(): void {
    this.state.running = false;
    for (const core of this.machine.cores) core.pmu.change(() => core.set(PMCR, core.get(PMCR) & ~Pmcr.E));
  }

  /** Zeroes the counts, and leaves the models warm. */
  zero(): void {
    for (const core of this.machine.cores) core.pmu.change(() => zeroCounts(core));
  }

  coreWasReset(core: Core): void {
    if (this.state.running) this.program(core);
  }

  /** Whether the counters are no longer as `start` has left them. */
  wasOverridden(core: Core): boolean {
    const { events, running } = this.state;
    const retyped = events.some(({ number }, n) => core.get(TYPES.get(n)!) !== (Filter.NSH | number));
    return running && (retyped || core.pmu.counters.enabled !== counterBits(events.length));
  }

  private program(core: Core): void {
    const { events } = this.state;
    events.forEach(({ number }, n) => core.set(TYPES.get(n)!, Filter.NSH | number));
    core.set(TYPES.get(CYCLE_COUNTER)!, Filter.NSH);
    core.set(PMCNTENSET, counterBits(events.length));
    core.set(PMINTENSET, 0);
    core.set(PMCR, (core.get(PMCR) & Pmcr.X) | Pmcr.E);
    zeroCounts(core);
  }
}

function zeroCounts(core: Core): void {
  for (const n of COUNTER_NUMBERS) core.pmu.counters.set(n, 0);
  core.set(PMOVSR, 0);
}
