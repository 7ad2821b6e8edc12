import type { Core } from '../cpu/core.js';
import { SDER } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { authenticationField } from './management.js';

export const SIGNALS = ['DBGEN', 'NIDEN', 'SPIDEN', 'SPNIDEN', 'DBGSWENABLE'] as const;
export type Signal = (typeof SIGNALS)[number];

const enum Sder {
  SUIDEN = 1 << 0,
  SUNIDEN = 1 << 1,
}

/** Which kinds of debug the board allows on a core (DDI 0406 C2, C9). No reset changes the signals. */
export class Authentication {
  readonly signals: Readonly<Record<Signal, boolean>>;
  private readonly listeners: (() => void)[] = [];

  constructor(private readonly core: Core) {
    const high = { DBGEN: true, NIDEN: true, SPIDEN: true, SPNIDEN: true, DBGSWENABLE: true };
    this.signals = core.machine.snapshots.track(high);
  }

  set(signal: Signal, high: boolean): void {
    Object.assign(this.signals, { [signal]: high });
    this.core.debug.conditionsChanged();
    for (const listener of this.listeners) listener();
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  get invasive(): boolean {
    return this.signals.DBGEN;
  }

  get nonInvasive(): boolean {
    return this.signals.DBGEN || this.signals.NIDEN;
  }

  get secureInvasive(): boolean {
    return this.invasive && this.signals.SPIDEN;
  }

  get secureNonInvasive(): boolean {
    return this.nonInvasive && (this.signals.SPIDEN || this.signals.SPNIDEN);
  }

  /** In the current state. SDER does not count, since there is no Secure User halting debug. */
  get haltingPermitted(): boolean {
    return this.core.secure ? this.secureInvasive : this.invasive;
  }

  /** Whether a debug event may cause an exception in the current state. */
  get exceptionsPermitted(): boolean {
    if (this.core.mode === Mode.Hyp) return false;
    return this.haltingPermitted || (this.invasive && this.allowedToUser(Sder.SUIDEN));
  }

  /** Whether the current state may be sampled, counted and traced. */
  get nonInvasivePermitted(): boolean {
    return this.nonInvasive && (!this.core.secure || this.secureNonInvasive || this.allowedToUser(Sder.SUNIDEN));
  }

  /** DBGAUTHSTATUS. */
  get status(): number {
    const kinds = [this.invasive, this.nonInvasive, this.secureInvasive, this.secureNonInvasive];
    return kinds.reduce((value, enabled, index) => value | (authenticationField(enabled) << (2 * index)), 0);
  }

  private allowedToUser(enable: Sder): boolean {
    return this.core.mode === Mode.User && (this.core.get(SDER) & enable) !== 0;
  }
}
