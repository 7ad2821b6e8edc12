import type { Component, View } from '../debug/component.js';
import { LOCK_KEY, Management } from '../debug/layout.js';
import { identityWords, Itctrl, Lsr } from '../debug/management.js';
import type { Machine } from '../machine/machine.js';
import { Etb, EtbStatus, Ffcr, Ffsr } from './layout.js';
import type { TraceBuffer } from './trace-buffer.js';

const IDENTITY = new Map(
  identityWords({ part: 0x907, revision: 3, type: 0x21 }).map(([, , offset, value]) => [offset, value]),
);
const CLAIM_TAGS = 0xf;
// prettier-ignore
const CONTROL_BITS = Ffcr.EnFTC | Ffcr.EnFCont | Ffcr.FOnFlIn | Ffcr.FOnTrig | Ffcr.TrigIn | Ffcr.TrigEvt |
  Ffcr.TrigFl | Ffcr.StopFl | Ffcr.StopTrig;

/** The trace buffer's registers on the debug APB. It belongs to no core, so they are not rows. */
export class BufferComponent implements Component {
  private readonly state: { locked: boolean; claimed: number; integration: number };

  constructor(
    private readonly machine: Machine,
    private readonly buffer: TraceBuffer,
  ) {
    this.state = machine.snapshots.track({ locked: true, claimed: 0, integration: 0 });
  }

  reset(): void {
    Object.assign(this.state, { locked: true, claimed: 0, integration: 0 });
    this.buffer.reset();
  }

  read(offset: number, view: View): number {
    const { buffer } = this;
    const { state } = buffer;
    this.machine.clock.runningCore?.ptm.drain();
    // prettier-ignore
    switch (offset) {
      case Etb.RDP: return state.depth;
      case Etb.STS: return state.status | (buffer.empty ? EtbStatus.FtEmpty : 0);
      case Etb.RRD: return this.readData(view);
      case Etb.RRP: return state.readPointer;
      case Etb.RWP: return state.writePointer;
      case Etb.TRG: return state.triggerCounter;
      case Etb.CTL: return +state.enabled;
      case Etb.FFSR: return buffer.capturing ? 0 : Ffsr.FtStopped;
      case Etb.FFCR: return state.control;
      case Management.ITCTRL: return this.state.integration;
      case Management.CLAIMSET: return CLAIM_TAGS;
      case Management.CLAIMCLR: return this.state.claimed;
      case Management.LSR: return view === 'external' ? 0 : Lsr.Implemented | (this.state.locked ? Lsr.Locked : 0);
      default: return IDENTITY.get(offset) ?? 0;
    }
  }

  write(offset: number, value: number, view: View): boolean {
    if (offset === Management.LAR && view === 'system') this.state.locked = value >>> 0 !== LOCK_KEY;
    if (this.passive(view)) return true;
    const { buffer } = this;
    const { state } = buffer;
    const word = value >>> 0;
    this.machine.clock.runningCore?.ptm.drain();
    // prettier-ignore
    switch (offset) {
      case Etb.RRP: state.readPointer = word % state.depth; break;
      case Etb.RWP: if (!buffer.capturing) state.writePointer = word % state.depth; break;
      case Etb.TRG: state.triggerCounter = Math.min(word, state.depth); break;
      case Etb.CTL: buffer.setEnabled((word & 1) !== 0); break;
      case Etb.RWD: if (!buffer.capturing) buffer.writeWord(word); break;
      case Etb.FFCR: this.writeControl(word); break;
      case Management.ITCTRL: this.state.integration = word & Itctrl.IME; break;
      case Management.CLAIMSET: this.state.claimed |= word & CLAIM_TAGS; break;
      case Management.CLAIMCLR: this.state.claimed &= ~word; break;
    }
    return true;
  }

  private readData(view: View): number {
    const { state } = this.buffer;
    const word = this.buffer.readWord(state.readPointer);
    if (!this.passive(view)) state.readPointer = (state.readPointer + 1) % state.depth;
    return word;
  }

  private writeControl(value: number): void {
    this.buffer.setControl(value & CONTROL_BITS);
    if (!(value & Ffcr.FOnMan)) return;
    for (const core of this.machine.cores) core.ptm.flush();
    this.buffer.flush();
  }

  private passive(view: View): boolean {
    return view === 'peek' || (view === 'system' && this.state.locked);
  }
}
