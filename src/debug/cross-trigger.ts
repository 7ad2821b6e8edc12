import { bit } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { CTI_TRIGGERS, CtiControl, type TriggerIn, TriggerOut } from './layout.js';
import { Itctrl } from './management.js';
import { CTIAPPSET, CTICONTROL, CTIGATE, CTIINEN, CTIITCHOUT, CTIITCTRL, CTIITTRIGOUT, CTIOUTEN } from './rows/cti.js';

/** Outputs that software acknowledges. The receivers of the others do so at once. */
const HELD = (1 << TriggerOut.EDBGRQ) | (1 << TriggerOut.CTIEXTTRIG) | (1 << TriggerOut.CTIIRQ);
const INVASIVE = (1 << TriggerOut.EDBGRQ) | (1 << TriggerOut.CTIIRQ) | (1 << TriggerOut.DBGRESTART);

/** Outputs that have changed level, and low ones that have seen a pulse. */
interface Edges {
  readonly changed: number;
  readonly pulsed: number;
}

/** A core's cross trigger interface. The matrix is the OR of the other interfaces' channels (DDI 0438 13.4). */
export class CrossTrigger {
  private readonly state: { inputs: number; held: number; outputs: number };
  private readonly listeners: [TriggerOut, (high: boolean) => void][] = [];

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ inputs: 0, held: 0, outputs: 0 });
  }

  /** `listener` sees every change of level; a pulse is two. */
  onOutput(trigger: TriggerOut, listener: (high: boolean) => void): void {
    this.listeners.push([trigger, listener]);
  }

  setInput(trigger: TriggerIn, high: boolean): void {
    if (bit(this.state.inputs, trigger) === high) return;
    this.state.inputs ^= 1 << trigger;
    if (this.enabled) this.propagate();
  }

  pulseInput(trigger: TriggerIn): void {
    if (this.core.debug.authentication.nonInvasive) this.pulseChannels(this.core.get(CTIINEN[trigger]));
  }

  pulseChannels(channels: number): void {
    if (this.enabled && channels !== 0) this.propagate(channels);
  }

  /** CTIINTACK. An output whose channel is still high stays so. */
  acknowledge(triggers: number): void {
    this.state.held &= ~triggers;
  }

  isHigh(trigger: TriggerOut): boolean {
    return bit(this.state.outputs, trigger);
  }

  get inputs(): number {
    return this.core.debug.authentication.nonInvasive ? this.state.inputs : 0;
  }

  get outputs(): number {
    return this.state.outputs;
  }

  get channelsIn(): number {
    return this.all.reduce((channels, cti) => (cti === this ? channels : channels | cti.channelsOut), 0);
  }

  get channelsOut(): number {
    return this.integrating ? this.core.get(CTIITCHOUT) : this.ownChannels & this.core.get(CTIGATE);
  }

  /** Settles every interface before any receiver acts, since a receiver may raise a trigger in turn. */
  propagate(pulse = 0): void {
    const { all } = this;
    const gated = pulse & this.core.get(CTIGATE);
    const edges = all.map((cti) => cti.settle(cti === this ? pulse : gated));
    all.forEach((cti, index) => cti.deliver(edges[index]));
  }

  /** Follows the reset of the registers. */
  reset(): void {
    this.state.held = 0;
    this.deliver(this.settle(0));
  }

  private get all(): CrossTrigger[] {
    return this.core.machine.cores.map((core) => core.debug.cti);
  }

  private get integrating(): boolean {
    return (this.core.get(CTIITCTRL) & Itctrl.IME) !== 0;
  }

  private get enabled(): boolean {
    return (this.core.get(CTICONTROL) & CtiControl.GLBEN) !== 0 && !this.integrating;
  }

  private get ownChannels(): number {
    if (!this.enabled) return 0;
    const { core, inputs } = this;
    return CTIINEN.reduce((channels, row, n) => channels | (bit(inputs, n) ? core.get(row) : 0), core.get(CTIAPPSET));
  }

  private triggeredBy(channels: number): number {
    let triggers = 0;
    if (!this.enabled) return triggers;
    for (let n = 0; n < CTI_TRIGGERS; n++) if (this.core.get(CTIOUTEN[n]) & channels) triggers |= 1 << n;
    return triggers;
  }

  private settle(pulse: number): Edges {
    const { core, state } = this;
    const allowed = core.debug.authentication.invasive ? ~0 : ~INVASIVE;
    const steady = this.triggeredBy(this.ownChannels | this.channelsIn) & allowed;
    const brief = this.triggeredBy(pulse) & allowed;
    const before = state.outputs;
    state.held |= (steady | brief) & HELD;
    state.outputs = (this.integrating ? core.get(CTIITTRIGOUT) : state.held | steady) & allowed;
    return { changed: before ^ state.outputs, pulsed: brief & ~state.outputs };
  }

  private deliver({ changed, pulsed }: Edges): void {
    for (const [trigger, listener] of this.listeners) {
      if (bit(pulsed, trigger)) listener(true);
      if (bit(changed | pulsed, trigger)) listener(this.isHigh(trigger));
    }
  }
}
