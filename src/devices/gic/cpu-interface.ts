import { lowestBit } from '../../bits.js';
import type { Snapshots } from '../../machine/snapshots.js';
import {
  fromNonSecureView,
  InterruptId,
  type InterruptSource,
  Pending,
  Priority,
  toNonSecureView,
} from './interrupt.js';

/** DDI 0438 tables 8-9 and 8-14. */
const enum Gicc {
  CTLR = 0x00,
  PMR = 0x04,
  BPR = 0x08,
  IAR = 0x0c,
  EOIR = 0x10,
  RPR = 0x14,
  HPPIR = 0x18,
  ABPR = 0x1c,
  AIAR = 0x20,
  AEOIR = 0x24,
  AHPPIR = 0x28,
  APR0 = 0xd0,
  NSAPR0 = 0xe0,
  IIDR = 0xfc,
  DIR = 0x1000,
}

/** The Secure view of GICC_CTLR. */
export const enum Ctlr {
  EnableGrp0 = 1 << 0,
  EnableGrp1 = 1 << 1,
  AckCtl = 1 << 2,
  FIQEn = 1 << 3,
  CBPR = 1 << 4,
  BypassDisableGrp1 = 3 << 7,
  EOImodeS = 1 << 9,
  EOImodeNS = 1 << 10,
  Virtual = EnableGrp0 | EnableGrp1 | AckCtl | FIQEn | CBPR | EOImodeS,
}

export const enum Signal {
  None,
  Irq,
  Fiq,
}

/** `secure` has the Security Extensions; `plain` is a physical interface without them. */
export type InterfaceKind = 'secure' | 'plain' | 'virtual';

const CONTROL_BITS: Record<InterfaceKind, number> = { secure: 0x7ff, plain: 0x3ff, virtual: Ctlr.Virtual };
const INTERFACE_ID = 0x0002043b;
const MIN_BINARY_POINT = 2;
const MAX_BINARY_POINT = 7;

const RESET_STATE = {
  control: 0,
  priorityMask: 0,
  binaryPoint: MIN_BINARY_POINT,
  aliasedBinaryPoint: MIN_BINARY_POINT + 1,
  /** A bit for each active priority level. The virtual interface keeps both groups in the first. */
  activeLevels: 0,
  activeGroup1Levels: 0,
};

/**
 * A CPU interface (IHI 0048 4.4), or a virtual one (5.5), which behaves like the Secure view of the former.
 * The aliased registers give that view what a Non-secure access would see.
 */
export class CpuInterface {
  readonly state: typeof RESET_STATE;

  constructor(
    snapshots: Snapshots,
    private readonly source: InterruptSource,
    private readonly kind: InterfaceKind,
  ) {
    this.state = snapshots.track({ ...RESET_STATE });
  }

  reset(): void {
    Object.assign(this.state, RESET_STATE);
  }

  get runningPriority(): number {
    const levels = this.state.activeLevels | this.state.activeGroup1Levels;
    return levels === 0 ? Priority.Idle : lowestBit(levels) << Priority.LevelShift;
  }

  get signal(): Signal {
    const interrupt = this.source.highestPending();
    if (!this.maySignal(interrupt)) return Signal.None;
    return !(interrupt & Pending.Group1) && this.state.control & Ctlr.FIQEn ? Signal.Fiq : Signal.Irq;
  }

  setBinaryPoints(binaryPoint: number, aliased: number): void {
    this.state.binaryPoint = Math.max(MIN_BINARY_POINT, binaryPoint & MAX_BINARY_POINT);
    this.state.aliasedBinaryPoint = Math.max(MIN_BINARY_POINT + 1, aliased & MAX_BINARY_POINT);
  }

  read(offset: number, secure: boolean, peek: boolean): number {
    const { state } = this;
    switch (offset) {
      case Gicc.IAR:
        return this.acknowledge(secure, peek);
      case Gicc.HPPIR:
        return this.identify(this.source.highestPending(), secure);
      case Gicc.IIDR:
        return INTERFACE_ID;
    }
    if (!secure) return this.readNonSecure(offset);
    switch (offset) {
      case Gicc.CTLR:
        return state.control;
      case Gicc.PMR:
        return state.priorityMask;
      case Gicc.BPR:
        return state.binaryPoint;
      case Gicc.RPR:
        return this.runningPriority;
      case Gicc.ABPR:
        return state.aliasedBinaryPoint;
      case Gicc.AIAR:
        return this.acknowledge(false, peek);
      case Gicc.AHPPIR:
        return this.identify(this.source.highestPending(), false);
      case Gicc.APR0:
        return state.activeLevels;
      case Gicc.NSAPR0:
        return state.activeGroup1Levels;
      default:
        return 0;
    }
  }

  write(offset: number, value: number, secure: boolean): void {
    const { state } = this;
    if (offset === Gicc.EOIR) this.endInterrupt(value, secure);
    else if (offset === Gicc.DIR) {
      if (this.splitsDeactivation(secure) && this.mayEnd(value, secure)) this.source.deactivate(value);
    } else if (!secure) this.writeNonSecure(offset, value);
    else if (offset === Gicc.CTLR) state.control = value & CONTROL_BITS[this.kind];
    else if (offset === Gicc.PMR) state.priorityMask = value & Priority.Implemented;
    else if (offset === Gicc.BPR) this.setBinaryPoints(value, state.aliasedBinaryPoint);
    else if (offset === Gicc.ABPR) this.setBinaryPoints(state.binaryPoint, value);
    else if (offset === Gicc.AEOIR) this.endInterrupt(value, false);
    else if (offset === Gicc.APR0) state.activeLevels = value | 0;
    else if (offset === Gicc.NSAPR0 && this.kind !== 'virtual') state.activeGroup1Levels = value | 0;
    this.source.changed();
  }

  private readNonSecure(offset: number): number {
    const { control, priorityMask, binaryPoint, aliasedBinaryPoint, activeGroup1Levels } = this.state;
    switch (offset) {
      case Gicc.CTLR:
        return ((control & (Ctlr.EnableGrp1 | Ctlr.EOImodeNS)) >> 1) | ((control & Ctlr.BypassDisableGrp1) >> 2);
      case Gicc.PMR:
        return toNonSecureView(priorityMask);
      case Gicc.BPR:
        return control & Ctlr.CBPR ? Math.min(MAX_BINARY_POINT, binaryPoint + 1) : aliasedBinaryPoint;
      case Gicc.RPR:
        return this.runningPriority === Priority.Idle ? Priority.Idle : toNonSecureView(this.runningPriority);
      case Gicc.APR0:
        return activeGroup1Levels >>> 16;
      default:
        return 0;
    }
  }

  private writeNonSecure(offset: number, value: number): void {
    const { state } = this;
    if (offset === Gicc.CTLR) {
      const shiftedByOne = Ctlr.EnableGrp1 | Ctlr.EOImodeNS;
      state.control &= ~(shiftedByOne | Ctlr.BypassDisableGrp1);
      state.control |= ((value << 1) & shiftedByOne) | ((value << 2) & Ctlr.BypassDisableGrp1);
    } else if (offset === Gicc.PMR && state.priorityMask & Priority.NonSecure) {
      state.priorityMask = fromNonSecureView(value);
    } else if (offset === Gicc.BPR && !(state.control & Ctlr.CBPR)) this.setBinaryPoints(state.binaryPoint, value);
    else if (offset === Gicc.APR0) state.activeGroup1Levels = (state.activeGroup1Levels & 0xffff) | (value << 16);
  }

  private groupEnabled(interrupt: Pending): boolean {
    return (this.state.control & (interrupt & Pending.Group1 ? Ctlr.EnableGrp1 : Ctlr.EnableGrp0)) !== 0;
  }

  /** The part of the priority that decides preemption (IHI 0048 3.3.3). */
  private groupPriority(interrupt: Pending): number {
    const { control, binaryPoint, aliasedBinaryPoint } = this.state;
    const ignoredBits = interrupt & Pending.Group1 && !(control & Ctlr.CBPR) ? aliasedBinaryPoint : binaryPoint + 1;
    return (interrupt >> Pending.PriorityShift) & (-1 << ignoredBits);
  }

  private maySignal(interrupt: Pending): boolean {
    if (interrupt >> Pending.PriorityShift >= this.state.priorityMask) return false;
    return this.groupEnabled(interrupt) && this.groupPriority(interrupt) < this.runningPriority;
  }

  /** The ID by which an access knows an interrupt (IHI 0048 3.4.2). */
  private identify(interrupt: Pending, secure: boolean): number {
    if (interrupt === Pending.None || !this.groupEnabled(interrupt)) return InterruptId.Spurious;
    if (!(interrupt & Pending.Group1)) return secure ? interrupt & Pending.IdAndSource : InterruptId.Spurious;
    return secure && !(this.state.control & Ctlr.AckCtl) ? InterruptId.OtherGroup : interrupt & Pending.IdAndSource;
  }

  private acknowledge(secure: boolean, peek: boolean): number {
    const interrupt = this.source.highestPending();
    if (!this.maySignal(interrupt)) return InterruptId.Spurious;
    const identity = this.identify(interrupt, secure);
    if (peek || (identity & Pending.Id) >= InterruptId.FirstSpecial) return identity;
    const level = 1 << (this.groupPriority(interrupt) >> Priority.LevelShift);
    if (interrupt & Pending.Group1 && this.kind !== 'virtual') this.state.activeGroup1Levels |= level;
    else this.state.activeLevels |= level;
    this.source.activate(interrupt);
    this.source.changed();
    return identity;
  }

  private splitsDeactivation(secure: boolean): boolean {
    return (this.state.control & (!secure && this.kind === 'secure' ? Ctlr.EOImodeNS : Ctlr.EOImodeS)) !== 0;
  }

  private mayEnd(value: number, secure: boolean): boolean {
    return (value & Pending.Id) < InterruptId.FirstSpecial && (secure || this.source.isGroup1(value));
  }

  /** Drops the running priority, and deactivates unless GICC_DIR is to do that (IHI 0048 3.2.1). */
  private endInterrupt(value: number, secure: boolean): void {
    const { state } = this;
    const group1Only = !secure && this.kind !== 'virtual';
    const levels = state.activeGroup1Levels | (group1Only ? 0 : state.activeLevels);
    if (levels === 0 || !this.mayEnd(value, secure)) return;
    const highest = levels & -levels;
    if (!group1Only && state.activeLevels & highest) state.activeLevels &= ~highest;
    else state.activeGroup1Levels &= ~highest;
    if (!this.splitsDeactivation(secure)) this.source.deactivate(value);
  }
}
