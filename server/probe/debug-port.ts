import type { Core } from '../../src/cpu/core.js';
import { componentOffset, type CoreComponent } from '../../src/debug/layout.js';
import type { Machine } from '../../src/machine/machine.js';

/** `Gate.enter` with a result. Every change that the server makes to the machine passes here. */
export function enter<Result>(machine: Machine, change: () => Result): Result {
  let result: Result | undefined;
  machine.gate.enter(() => {
    result = change();
  });
  return result as Result;
}

/** The probe's accesses to the debug APB. */
export class DebugPort {
  /** Tells the probe's own writes from other people's. */
  writing = false;

  constructor(private readonly machine: Machine) {}

  /** Undefined when a lock or the power state refuses the access. */
  read(core: Core, component: CoreComponent, offset: number): number | undefined {
    return enter(this.machine, () => this.machine.debug.apb.read(componentOffset(component, core.id) + offset));
  }

  write(core: Core, component: CoreComponent, offset: number, value: number): boolean {
    return enter(this.machine, () => {
      this.writing = true;
      const accepted = this.machine.debug.apb.write(componentOffset(component, core.id) + offset, value >>> 0);
      this.writing = false;
      return accepted;
    });
  }
}
