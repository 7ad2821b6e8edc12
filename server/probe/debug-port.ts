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

const PEEK = { secure: true, privileged: true, peek: true };

/** The probe's accesses to the debug APB. In the past it only looks, since a change would drop the future. */
export class DebugPort {
  /** Tells the probe's own writes from other people's. */
  writing = false;

  constructor(private readonly machine: Machine) {}

  get recorded(): boolean {
    return this.machine.recording !== undefined;
  }

  get inPast(): boolean {
    return this.machine.recording?.inPast ?? false;
  }

  /** Whether a write would be lost now, or by going back to the start of history. */
  get canBeUndone(): boolean {
    const { recording } = this.machine;
    return recording !== undefined && recording.end > recording.start;
  }

  /** Undefined when a lock or the power state refuses the access. */
  read(core: Core, component: CoreComponent, offset: number): number | undefined {
    const { apb, systemView } = this.machine.debug;
    const address = componentOffset(component, core.id) + offset;
    return this.inPast ? systemView.read(address, 4, PEEK) : enter(this.machine, () => apb.read(address));
  }

  write(core: Core, component: CoreComponent, offset: number, value: number): boolean {
    if (this.inPast) return false;
    return enter(this.machine, () => {
      this.writing = true;
      const accepted = this.machine.debug.apb.write(componentOffset(component, core.id) + offset, value >>> 0);
      this.writing = false;
      return accepted;
    });
  }
}
