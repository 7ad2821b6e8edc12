import type { Core } from '../cpu/core.js';
import { RowComponent, type View } from '../debug/component.js';
import { componentOffset, Oslsr, TriggerOut } from '../debug/layout.js';
import type { Machine } from '../machine/machine.js';
import { BufferComponent } from './buffer-component.js';
import { ETB_BASE } from './layout.js';
import { ETMOSLSR, ETMTRACEIDR, PTM_REGISTERS } from './registers.js';
import { TraceBuffer } from './trace-buffer.js';

const GUARDS = new Map(PTM_REGISTERS.map(({ mapped, port }) => [mapped?.offset, port?.guard]));

/** A PTM has an OS Lock of its own. */
class PtmComponent extends RowComponent {
  protected override admits(offset: number, view: View): boolean {
    const guard = GUARDS.get(offset);
    const locked = guard === 'os-lock' && view === 'external' && this.core.get(ETMOSLSR) & Oslsr.OSLK;
    return guard === undefined || (this.core.debug.power.reachable && !locked);
  }
}

/** Puts the PTMs and their buffer on the debug APB, and wires them to the PMUs and CTIs. */
export class TraceSystem {
  readonly buffer: TraceBuffer;
  private readonly registers: BufferComponent;

  constructor(private readonly machine: Machine) {
    this.buffer = new TraceBuffer(machine);
    this.registers = new BufferComponent(machine, this.buffer);
    machine.debug.attach(ETB_BASE, this.registers);
    for (const core of machine.cores) this.connect(core);
  }

  reset(): void {
    this.registers.reset();
  }

  /** Between runs: all the trace so far, up to the instruction that each core has reached. It changes nothing. */
  contents(): Uint8Array {
    return this.buffer.contents(this.machine.cores.map((core) => [core.get(ETMTRACEIDR), core.ptm.preview()]));
  }

  private connect(core: Core): void {
    const { machine } = this;
    machine.debug.attach(componentOffset('ptm', core.id), new PtmComponent(core, 'ptm', PTM_REGISTERS));
    core.pmu.exported.listener = (input, count, address) => core.ptm.extendedInput(input, count, address);
    core.debug.cti.onOutput(TriggerOut.CTIEXTTRIG, (high) => {
      if (!high) return;
      machine.clock.runningCore?.ptm.drain();
      this.buffer.trigger();
    });
  }
}
