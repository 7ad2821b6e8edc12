import { Nsacr, Scr } from '../../cpu/control-bits.js';
import type { Core } from '../../cpu/core.js';
import { NSACR, SCR } from '../../cpu/cp15.js';
import { Mode, Psr } from '../../cpu/psr.js';
import { writeRegister } from '../../cpu/register-access.js';
import { powerOff } from '../../cpu/reset.js';
import { CNTVOFF, HYP_TIMER, PHYSICAL_TIMER, VIRTUAL_TIMER } from '../../devices/generic-timer-registers.js';
import { Pl011 } from '../../devices/pl011.js';
import { Pl031 } from '../../devices/pl031.js';
import { PowerGpio } from '../../devices/power-gpio.js';
import type { DeviceTree } from '../boot/device-tree.js';
import type { Machine } from '../machine.js';
import { Board, branchExchange, type Software } from './base.js';
import { type Conduit, servePsci } from './psci.js';
import { describePsci, virtDeviceTree } from './virt-device-tree.js';
import {
  VIRT,
  VIRT_FLASH,
  VIRT_GIC,
  VIRT_RTC,
  VIRT_SECURE_GPIO,
  VIRT_SECURE_RAM,
  VIRT_SECURE_UART,
  VIRT_UART,
} from './virt-layout.js';

const ALL_PPIS = 0xffff0000;

/** QEMU's `virt` board. Without `secure` the cores never enter Secure state, and the GIC has no Security Extensions. */
export class VirtBoard extends Board {
  readonly console = this.attach(Pl011, VIRT_UART);
  private readonly state: { conduit: Conduit | undefined };

  constructor(machine: Machine) {
    const { secure } = machine.configuration;
    super(machine, VIRT, VIRT_GIC, { spis: 224, ppis: ALL_PPIS, securityExtensions: secure });
    this.state = machine.snapshots.track({ conduit: undefined });
    this.attachFlash('flash 0', [VIRT_FLASH[0]], secure);
    this.attachFlash('flash 1', [VIRT_FLASH[1]]);
    this.attach(Pl031, VIRT_RTC);
    this.leaveEmpty([
      ['GICv2m', 0x08020000],
      ['fw_cfg', 0x09020000],
      ['PL061', 0x09030000],
      ['virtio', 0x0a000000, 0x4000],
    ]);
    if (!secure) return;
    this.attach(Pl011, VIRT_SECURE_UART);
    this.attach(PowerGpio, VIRT_SECURE_GPIO);
    machine.bus.map({ ...VIRT_SECURE_RAM, host: machine.arena.allocate(VIRT_SECURE_RAM.size) });
  }

  startLinux(entry: number): void {
    if (this.machine.configuration.secure) {
      this.gic.handToNonSecure();
      this.startBelowFirmware('linux');
    }
    branchExchange(this.machine.cores[0], entry);
  }

  override deviceTree(software: Software): DeviceTree {
    const tree = virtDeviceTree(this.machine.configuration);
    this.amendDeviceTree(tree, software);
    return tree;
  }

  override amendDeviceTree(tree: DeviceTree, software: Software): void {
    const conduit = this.conduitFor(software);
    if (conduit) describePsci(tree, conduit);
  }

  override firmwareCall(core: Core, conduit: Conduit): boolean {
    if (conduit !== this.state.conduit) return false;
    servePsci(core, (started) => this.enterNonSecure(started));
    return true;
  }

  override isMostPrivileged(core: Core): boolean {
    const { secure, hyp } = this.machine.configuration;
    return core.secure || (!secure && (!hyp || core.mode === Mode.Hyp));
  }

  protected override prepareCores(): void {
    this.state.conduit = undefined;
    if (!this.machine.configuration.secure) this.startBelowFirmware('bare-metal');
  }

  /** Software that starts in Secure state is the firmware, and brings its own PSCI. */
  private conduitFor(software: Software): Conduit | undefined {
    const { secure, hyp } = this.machine.configuration;
    return secure && software !== 'linux' ? undefined : hyp ? 'smc' : 'hvc';
  }

  private startBelowFirmware(software: Software): void {
    this.state.conduit = this.conduitFor(software);
    for (const core of this.machine.cores) {
      this.enterNonSecure(core);
      if (core.id > 0) powerOff(core);
    }
  }

  /** Leaves a core that has been reset as Secure firmware would. SMC and HVC are Undefined where nothing is there. */
  private enterNonSecure(core: Core): void {
    const { secure, hyp } = this.machine.configuration;
    writeRegister(core, NSACR, Nsacr.Cp10 | Nsacr.Cp11 | Nsacr.L2Error | Nsacr.SMP);
    writeRegister(core, SCR, Scr.NS | Scr.FW | Scr.AW | (hyp ? Scr.HCE : 0) | (secure || hyp ? 0 : Scr.SCD));
    for (const { control } of [PHYSICAL_TIMER, VIRTUAL_TIMER, HYP_TIMER]) writeRegister(core, control, 0);
    writeRegister(core, CNTVOFF, 0n);
    core.cpsr = Psr.A | Psr.I | Psr.F | (hyp ? Mode.Hyp : Mode.Supervisor);
    core.mmu.configurationChanged();
  }
}
