import { RowComponent } from '../debug/component.js';
import { componentOffset } from '../debug/layout.js';
import type { Machine } from '../machine/machine.js';
import { HostCounting } from './host-counting.js';
import { L2Cache } from './models/l2-cache.js';
import { PMU_REGISTERS } from './registers.js';

/** What the cores' PMUs share, and their place on the debug APB. */
export class PmuSystem {
  readonly l2: L2Cache;
  readonly counting: HostCounting;

  constructor(machine: Machine) {
    this.l2 = new L2Cache(machine);
    this.counting = new HostCounting(machine);
    for (const core of machine.cores) {
      machine.debug.attach(componentOffset('pmu', core.id), new RowComponent(core, 'pmu', PMU_REGISTERS));
    }
  }
}
