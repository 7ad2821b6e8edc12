import { bit } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { EventNumber, eventNumbered, type Fidelity } from './events.js';
import { CYCLE_COUNTER, EVENT_COUNTERS } from './layout.js';
import { PMCNTENSET, TYPES } from './registers.js';

export interface CounterReport {
  readonly counter: number;
  readonly event: number;
  readonly name: string;
  readonly fidelity: Fidelity;
  /** It goes on past 32 bits, until the guest writes the counter. */
  readonly total: number;
}

export interface CoreReport {
  readonly core: number;
  readonly counting: boolean;
  readonly cycles: number;
  readonly counters: readonly CounterReport[];
  /** The ratios that these events allow. */
  readonly derived: Readonly<Record<string, number>>;
  readonly notes: readonly string[];
}

export interface Ratio {
  /** Its key in `CoreReport.derived`. */
  readonly name: string;
  readonly title: string;
  readonly of: string;
  readonly to: string;
  readonly percent: boolean;
}

function rate(name: string, title: string, of: string, to: string): Ratio {
  return { name, title, of, to, percent: true };
}

export const RATIOS: readonly Ratio[] = [
  { name: 'ipc', title: 'instructions per cycle (IPC)', of: 'inst_retired', to: 'cpu_cycles', percent: false },
  rate('l1dMissRate', 'L1 data cache miss rate', 'l1d_cache_refill', 'l1d_cache'),
  rate('l1dReadMissRate', 'L1 data cache miss rate of reads', 'l1d_cache_refill_ld', 'l1d_cache_ld'),
  rate('l1dWriteMissRate', 'L1 data cache miss rate of writes', 'l1d_cache_refill_st', 'l1d_cache_st'),
  rate('l1iMissRate', 'L1 instruction cache miss rate', 'l1i_cache_refill', 'l1i_cache'),
  rate('l2MissRate', 'L2 cache miss rate', 'l2d_cache_refill', 'l2d_cache'),
  rate('dataTlbMissRate', 'L1 data TLB miss rate', 'l1d_tlb_refill', 'mem_access'),
  rate('branchMissRate', 'branch misprediction rate', 'br_mis_pred', 'br_pred'),
];

function reportCounter(core: Core, counter: number): CounterReport {
  const event = core.get(TYPES.get(counter)!) & EventNumber.Mask;
  const { name = 'reserved', fidelity = 'never' } = eventNumbered(event) ?? {};
  return { counter, event, name, fidelity, total: core.pmu.counters.total(counter) };
}

function notesOn(core: Core): string[] {
  const notes: string[] = [];
  if (core.machine.pmu.counting.wasOverridden(core)) notes.push('The counters have been reprogrammed since the start.');
  if (core.pmu.memory.hasAssumedCaches)
    notes.push('Code that ran with the MMU off is modelled as cached and predicted.');
  return notes;
}

/** The counters that are enabled or hold a count, whoever has programmed them. */
export function reportCore(core: Core): CoreReport {
  const counters = Array.from({ length: EVENT_COUNTERS }, (_, counter) => reportCounter(core, counter)).filter(
    ({ counter, total }) => total > 0 || bit(core.get(PMCNTENSET), counter),
  );
  const cycles = core.pmu.counters.total(CYCLE_COUNTER);
  const totals = new Map([['cpu_cycles', cycles], ...counters.map(({ name, total }) => [name, total] as const)]);
  const known = RATIOS.filter(({ of, to }) => totals.has(of) && totals.get(to));
  const derived = Object.fromEntries(known.map(({ name, of, to }) => [name, totals.get(of)! / totals.get(to)!]));
  return { core: core.id, counting: core.pmu.counters.enabled !== 0, cycles, counters, derived, notes: notesOn(core) };
}
