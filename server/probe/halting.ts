import type { Core } from '../../src/cpu/core.js';
import {
  type CoreComponent,
  Cti,
  CtiControl,
  Dbg,
  Drcr,
  Dscr,
  Moe,
  Prcr,
  TriggerIn,
  TriggerOut,
} from '../../src/debug/layout.js';
import type { DebugPort } from './debug-port.js';

/** The upper two cross trigger channels, since guests tend to take the lower ones. */
const enum Channel {
  Restart = 1 << 2,
  Halt = 1 << 3,
}

type Setting = readonly [component: CoreComponent, offset: number, bits: number];

/** Keeps the debug registers of a core that the guest turns off. */
const STAY_POWERED: Setting = ['debug', Dbg.PRCR, Prcr.COREPURQ | Prcr.CORENPDRQ];
const HALTING_MODE: Setting = ['debug', Dbg.DSCR, Dscr.HDBGen];
const HALT_OTHERS: Setting = ['cti', Cti.INEN + 4 * TriggerIn.DBGTRIGGER, Channel.Halt];
const CROSS_TRIGGERS: readonly Setting[] = [
  ['cti', Cti.OUTEN + 4 * TriggerOut.EDBGRQ, Channel.Halt],
  ['cti', Cti.OUTEN + 4 * TriggerOut.DBGRESTART, Channel.Restart],
  ['cti', Cti.GATE, Channel.Halt | Channel.Restart],
  ['cti', Cti.CONTROL, CtiControl.GLBEN],
];

/** Takes cores into and out of Debug state as a JTAG probe does (DDI 0438 chapters 10 and 13). */
export class Halting {
  /** The bits that attaching has set, which detaching clears. */
  private borrowed: { core: Core; setting: Setting }[] = [];
  private crossTriggered = false;
  private readonly refused = new Set<Core>();
  /** Repeats the last `attach` or `detach`, if history reaches back to before it. */
  private repeat: (() => void) | undefined;

  constructor(
    private readonly port: DebugPort,
    private readonly cores: readonly Core[],
  ) {}

  /** May be repeated, as after a reset. With `together`, a core that halts takes the others with it. */
  attach(together: boolean): void {
    this.repeat = this.port.canBeUndone ? (): void => this.attach(together) : undefined;
    this.crossTriggered = this.cores.length > 1;
    for (const core of this.cores) {
      this.set(core, STAY_POWERED);
      this.port.write(core, 'debug', Dbg.OSLAR, 0);
      this.set(core, HALTING_MODE);
      if (!this.crossTriggered) continue;
      for (const setting of CROSS_TRIGGERS) this.set(core, setting);
      if (together) this.set(core, HALT_OTHERS);
      else this.clear(core, HALT_OTHERS);
    }
  }

  detach(): void {
    this.repeat = this.port.inPast ? (): void => this.detach() : undefined;
    if (this.port.inPast) return;
    this.acknowledge();
    for (const { core, setting } of this.borrowed.splice(0).reverse()) this.clear(core, setting);
    this.crossTriggered = false;
  }

  /** For a machine that goes live after a time in the past. */
  catchUp(): void {
    this.repeat?.();
  }

  /** A core refuses while it is powered down or its authentication signals are low. */
  halt(cores: readonly Core[]): void {
    for (const core of cores) {
      if (!core.debug.halted) this.port.write(core, 'debug', Dbg.DRCR, Drcr.HRQ);
      if (core.debug.halted) this.refused.delete(core);
      else this.refused.add(core);
    }
    this.acknowledge();
  }

  /** A request cannot be withdrawn, so a core that refused halts once it may. Returns whether one was outstanding. */
  takeLateHalt(core: Core): boolean {
    return this.refused.delete(core);
  }

  restart(cores: readonly Core[]): void {
    if (this.port.recorded && this.cores.every(({ debug }) => !debug.halted)) return;
    this.acknowledge();
    if (this.crossTriggered && cores.length === this.cores.length) {
      this.port.write(cores[0], 'cti', Cti.APPPULSE, Channel.Restart);
    }
    for (const core of cores) if (core.debug.halted) this.port.write(core, 'debug', Dbg.DRCR, Drcr.CSE | Drcr.RRQ);
  }

  /** Under the OS Lock DBGDSCR cannot be read, but then only a request can have halted the core. */
  methodOfEntry(core: Core): Moe {
    const status = this.port.read(core, 'debug', Dbg.DSCR);
    return status === undefined ? Moe.HaltRequest : (status & Dscr.MOE) >> Dscr.MOEShift;
  }

  /** EDBGRQ stays high until it is acknowledged, and would halt a restarted core again. */
  acknowledge(): void {
    if (!this.crossTriggered) return;
    for (const core of this.cores) this.port.write(core, 'cti', Cti.INTACK, 1 << TriggerOut.EDBGRQ);
  }

  private set(core: Core, [component, offset, bits]: Setting): void {
    const value = this.port.read(core, component, offset);
    if (value === undefined || (value & bits) === bits) return;
    this.port.write(core, component, offset, value | bits);
    const isSame = ({ core: other, setting }: (typeof this.borrowed)[number]): boolean =>
      other === core && setting[0] === component && setting[1] === offset;
    if (!this.borrowed.some(isSame)) this.borrowed.push({ core, setting: [component, offset, bits & ~value] });
  }

  private clear(core: Core, [component, offset, bits]: Setting): void {
    const value = this.port.read(core, component, offset);
    if (value !== undefined && value & bits) this.port.write(core, component, offset, value & ~bits);
  }
}
