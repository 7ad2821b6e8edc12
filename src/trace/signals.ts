import { bit } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { Moe, TriggerIn, TriggerOut } from '../debug/layout.js';
import { Itctrl } from '../debug/management.js';
import { Control, EXTERNAL_INPUTS, EXTERNAL_OUTPUTS } from './layout.js';
import { ETMCR, ETMITCTRL, ITMISCOUT, ITTRIGGER } from './registers.js';
import { Output } from './resources.js';

/** Where ITMISCOUT has the external outputs. */
const MISCOUT_SHIFT = 8;

/** The wires between a PTM, its CTI and its debug unit (DDI 0438 figure 13-1). */
export class Signals {
  private readonly state: { pulses: number; outputs: number; driven: number; trigger: boolean };

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ pulses: 0, outputs: 0, driven: 0, trigger: false });
    for (let n = 0; n < EXTERNAL_INPUTS; n++) {
      core.debug.cti.onOutput(TriggerOut.EXTIN0 + n, (high) => (this.state.pulses |= +high << n));
    }
  }

  /** EXTIN[3:0]. */
  get inputs(): number {
    return (this.core.debug.cti.outputs >> TriggerOut.EXTIN0) & ((1 << EXTERNAL_INPUTS) - 1);
  }

  /** The inputs that have been high since the last sample, so that no pulse is lost. */
  sample(): number {
    const seen = this.inputs | this.state.pulses;
    this.state.pulses = 0;
    return seen;
  }

  /** Whether `drive` has something to do. It needs exact state, so it has to wait for the end of the instruction. */
  get pending(): boolean {
    return this.state.trigger || this.state.outputs !== this.state.driven;
  }

  request(outputs: Output): void {
    this.state.outputs = outputs & Output.External;
    if (outputs & Output.Trigger) this.state.trigger = true;
  }

  /** While it does not trace, a PTM holds its outputs low. */
  clear(): void {
    this.state.pulses = this.state.outputs = 0;
    this.drive();
  }

  drive(): void {
    const { core, state } = this;
    const { cti } = core.debug;
    const integrating = (core.get(ETMITCTRL) & Itctrl.IME) !== 0;
    const levels = integrating ? core.get(ITMISCOUT) >> MISCOUT_SHIFT : state.outputs;
    const { trigger } = state;
    state.driven = state.outputs;
    state.trigger = false;
    if (trigger && core.get(ETMCR) & Control.DebugRequest) core.debug.requestHalt(Moe.ExternalRequest);
    for (let n = 0; n < EXTERNAL_OUTPUTS; n++) cti.setInput(TriggerIn.EXTOUT0 + n, bit(levels, n));
    cti.setInput(TriggerIn.PTMTRIGGER, integrating && core.get(ITTRIGGER) !== 0);
    if (trigger) cti.pulseInput(TriggerIn.PTMTRIGGER);
  }
}
