import type { Machine } from '../machine/machine.js';
import { Peripheral, primeCellId } from './peripheral.js';

const PERIPHERAL_ID = 0x00041061;
/** Below it lies the data register, where address bits 9:2 select the pins. */
const GPIODIR = 0x400;

export const enum PowerPin {
  Off = 0,
  Restart = 1,
}

/** The outputs of a PL061 (DDI 0190), through which Secure firmware on `virt` turns the machine off or restarts it. */
export class PowerGpio extends Peripheral {
  private readonly state: { data: number; outputs: number };

  constructor(private readonly machine: Machine) {
    super();
    this.state = machine.snapshots.track({ data: 0, outputs: 0 });
  }

  reset(): void {
    this.state.data = this.state.outputs = 0;
  }

  protected readWord(offset: number): number {
    if (offset < GPIODIR) return this.state.data & (offset >> 2);
    return offset === GPIODIR ? this.state.outputs : primeCellId(offset, PERIPHERAL_ID);
  }

  protected writeWord(offset: number, value: number): void {
    const { state } = this;
    if (offset === GPIODIR) state.outputs = value & 0xff;
    if (offset >= GPIODIR) return;
    const selected = (offset >> 2) & state.outputs;
    const rising = value & selected & ~state.data;
    state.data = (state.data & ~selected) | (value & selected);
    if (rising & (1 << PowerPin.Off)) this.machine.stop({ kind: 'exit', status: 0 });
    else if (rising & (1 << PowerPin.Restart)) this.machine.stop({ kind: 'reset-request' });
  }
}
