import { Ctlr, Signal } from './cpu-interface.js';
import type { Gic } from './gic.js';
import { indexOf, slotOf } from './interrupt-states.js';
import { Groups, InterruptId } from './interrupt.js';

export interface InterruptDescription {
  readonly id: number;
  readonly kind: 'SGI' | 'PPI' | 'SPI';
  readonly group: number;
  readonly priority: number;
  readonly trigger: 'edge' | 'level';
  /** The cores that it goes to. */
  readonly targets: readonly number[];
  readonly enabled: boolean;
  readonly pending: boolean;
  readonly active: boolean;
  /** Held asserted by `Gic.force`. */
  readonly forced: boolean;
}

/** The GIC as one core's Secure accesses would see it. */
export interface GicDescription {
  readonly distributorGroups: readonly number[];
  readonly cpuInterface: {
    readonly groups: readonly number[];
    readonly fiqEnabled: boolean;
    readonly priorityMask: number;
    readonly runningPriority: number;
    readonly signal: string;
  };
  readonly virtualInterface: { readonly enabled: boolean; readonly signal: string; readonly list: readonly number[] };
  /** Those that are pending, active, or enabled by software. */
  readonly interrupts: readonly InterruptDescription[];
}

const SIGNAL_NAMES = { [Signal.None]: 'none', [Signal.Irq]: 'IRQ', [Signal.Fiq]: 'FIQ' };

function setBits(mask: number): number[] {
  return [0, 1, 2, 3].filter((position) => mask & (1 << position));
}

function describeInterrupt({ states }: Gic, cpu: number, id: number): InterruptDescription {
  const index = indexOf(cpu, id);
  const kind = id < InterruptId.FirstPpi ? 'SGI' : id < InterruptId.FirstSpi ? 'PPI' : 'SPI';
  return {
    id,
    kind,
    group: Number(states.has(states.group1, cpu, id)),
    priority: states.priorities[index],
    trigger: states.has(states.edgeTriggered, cpu, id) ? 'edge' : 'level',
    targets: kind === 'SPI' ? setBits(states.coreMasks[index]) : [cpu],
    enabled: states.has(states.enabled, cpu, id),
    pending: (states.pending(slotOf(cpu, id)) & (1 << id)) !== 0,
    active: states.has(states.active, cpu, id),
    forced: states.has(states.forced, cpu, id),
  };
}

export function describeGic(gic: Gic, cpu: number): GicDescription {
  const { state, runningPriority, signal } = gic.cpuInterfaces[cpu];
  const virtual = gic.virtualControls[cpu];
  const all = Array.from({ length: gic.states.count }, (_, id) => describeInterrupt(gic, cpu, id));
  return {
    distributorGroups: setBits(gic.states.control.groups),
    cpuInterface: {
      groups: setBits(state.control & Groups.Both),
      fiqEnabled: (state.control & Ctlr.FIQEn) !== 0,
      priorityMask: state.priorityMask,
      runningPriority,
      signal: SIGNAL_NAMES[signal],
    },
    virtualInterface: {
      enabled: virtual.enabled,
      signal: SIGNAL_NAMES[virtual.signal],
      list: [...new Uint32Array(virtual.list)],
    },
    interrupts: all.filter(({ kind, enabled, pending, active }) => pending || active || (enabled && kind !== 'SGI')),
  };
}
