import { bit, bits } from '../bits.js';
import { TICKS_PER_SECOND } from '../machine/clock.js';
import type { Machine } from '../machine/machine.js';
import { Peripheral } from './peripheral.js';

export const enum SysRegister {
  ID = 0x00,
  LED = 0x08,
  Counter100Hz = 0x24,
  FLAGS = 0x30,
  FLAGSCLR = 0x34,
  NVFLAGS = 0x38,
  NVFLAGSCLR = 0x3c,
  Counter24MHz = 0x5c,
  PROCID0 = 0x84,
  PROCID1 = 0x88,
  CFGDATA = 0xa0,
  CFGCTRL = 0xa4,
  CFGSTAT = 0xa8,
}

const IDENTITY: Readonly<Record<number, number>> = {
  [SysRegister.ID]: 0x1190f500,
  [SysRegister.PROCID0]: 0x14000237,
  [SysRegister.PROCID1]: 0xff000000,
};

const enum CfgCtrl {
  StartBit = 31,
  WriteBit = 30,
  Stored = 0x7ff3ffff,
}

const enum CfgStat {
  Complete = 1,
  Error = 2,
}

const enum ConfigFunction {
  Oscillator = 1,
  Voltage = 2,
  Reset = 5,
  MuxFpga = 7,
  Shutdown = 8,
  Reboot = 9,
  DviMode = 11,
}

/** Hertz and microvolts by site, the motherboard and then the processor tile, and by device. */
const OSCILLATORS = [
  [50e6, 23.75e6, 24e6, 24e6, 24e6, 24e6],
  [60e6, 0, 0, 0, 40e6, 23.75e6, 50e6, 60e6, 40e6],
];
const VOLTAGES = [[3_300_000], [900_000]];

const RESET_STATE = { leds: 0, flags: 0, data: 0, control: 0, status: 0 };

/** The Versatile Express motherboard's system registers and configuration bus (DUI 0447), with QEMU's values. */
export class VexpressSysreg extends Peripheral {
  private readonly state: typeof RESET_STATE & { nonVolatileFlags: number; oscillators: number[][] };

  constructor(private readonly machine: Machine) {
    super();
    this.state = machine.snapshots.track({ ...RESET_STATE, nonVolatileFlags: 0, oscillators: [] });
  }

  reset(): void {
    Object.assign(this.state, RESET_STATE, { oscillators: OSCILLATORS.map((site) => [...site]) });
  }

  protected readWord(offset: number): number {
    const { state } = this;
    switch (offset) {
      case SysRegister.LED:
        return state.leds;
      case SysRegister.Counter100Hz:
        return this.countAt(100);
      case SysRegister.Counter24MHz:
        return this.countAt(24e6);
      case SysRegister.FLAGS:
        return state.flags;
      case SysRegister.NVFLAGS:
        return state.nonVolatileFlags;
      case SysRegister.CFGDATA:
        return state.data;
      case SysRegister.CFGCTRL:
        return state.control;
      case SysRegister.CFGSTAT:
        return state.status;
      default:
        return IDENTITY[offset] ?? 0;
    }
  }

  protected writeWord(offset: number, value: number): void {
    const { state } = this;
    if (offset === SysRegister.LED) state.leds = value & 0xff;
    else if (offset === SysRegister.FLAGS) state.flags |= value;
    else if (offset === SysRegister.FLAGSCLR) state.flags &= ~value;
    else if (offset === SysRegister.NVFLAGS) state.nonVolatileFlags |= value;
    else if (offset === SysRegister.NVFLAGSCLR) state.nonVolatileFlags &= ~value;
    else if (offset === SysRegister.CFGDATA) state.data = value;
    else if (offset === SysRegister.CFGSTAT) state.status = value & (CfgStat.Complete | CfgStat.Error);
    else if (offset === SysRegister.CFGCTRL) {
      state.control = value & CfgCtrl.Stored;
      if (bit(value, CfgCtrl.StartBit)) state.status = CfgStat.Complete | (this.transfer(value) ? 0 : CfgStat.Error);
    }
  }

  private countAt(hertz: number): number {
    return Number(BigInt.asUintN(32, (BigInt(this.machine.clock.now) * BigInt(hertz)) / BigInt(TICKS_PER_SECOND)));
  }

  /** Returns whether the addressed device answers. */
  private transfer(control: number): boolean {
    const [controller, position] = [bits(control, 29, 26), bits(control, 15, 12)];
    const [operation, site, device] = [bits(control, 25, 20), bits(control, 17, 16), bits(control, 11, 0)];
    if (controller !== 0 || position !== 0) return false;
    const { state } = this;
    const isOscillator = operation === ConfigFunction.Oscillator;
    const values = isOscillator ? state.oscillators : operation === ConfigFunction.Voltage ? VOLTAGES : [];
    const present = values.at(site)?.at(device);
    if (!bit(control, CfgCtrl.WriteBit)) state.data = present ?? state.data;
    else if (!isOscillator) return site === 0 && device === 0 && this.command(operation);
    else if (present !== undefined) values[site][device] = state.data;
    return present !== undefined;
  }

  private command(operation: ConfigFunction): boolean {
    switch (operation) {
      case ConfigFunction.Shutdown:
        this.machine.stop({ kind: 'exit', status: 0 });
        return true;
      case ConfigFunction.Reset:
      case ConfigFunction.Reboot:
        this.machine.stop({ kind: 'reset-request' });
        return true;
      default:
        // These select a video output, and there is none.
        return operation === ConfigFunction.MuxFpga || operation === ConfigFunction.DviMode;
    }
  }
}
