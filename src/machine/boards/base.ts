import type { Core } from '../../cpu/core.js';
import { Psr } from '../../cpu/psr.js';
import { CfiFlash, FLASH_BLOCK_SIZE, FLASH_SIZE } from '../../devices/cfi-flash.js';
import { GenericTimers } from '../../devices/generic-timers.js';
import { Gic, type GicAddresses } from '../../devices/gic/gic.js';
import type { GicOptions } from '../../devices/gic/interrupt-states.js';
import { InterruptId } from '../../devices/gic/interrupt.js';
import { ABSENT_DEVICE, type InterruptLine } from '../../devices/peripheral.js';
import type { Pl011 } from '../../devices/pl011.js';
import type { Device } from '../../memory/bus.js';
import type { DeviceTree } from '../boot/device-tree.js';
import type { Machine } from '../machine.js';

export type BoardName = 'virt' | 'vexpress-a15' | 'bare';

/** A core's interrupt outputs that the board, not the chip, wires to the GIC. */
export type CoreSignal = 'pmu' | 'cti' | 'commtx' | 'commrx';

export interface BoardLayout {
  readonly name: BoardName;
  readonly ramBase: number;
  readonly maxMemory: number;
  readonly debugBase: number;
  readonly periphBase: number;
  /** What Linux finds in R1. */
  readonly machineType: number;
  /** Interrupt IDs: a PPI, or the first of one SPI for each core. */
  readonly coreSignals: Readonly<Record<CoreSignal, number>>;
}

/** What the board is about to start. */
export type Software = 'linux' | 'bare-metal';

export interface Region {
  readonly base: number;
  readonly size: number;
}

/** What fits the WebAssembly memory beside everything else. */
export const MAX_MEMORY = 3 * 2 ** 30;
export const NO_MACHINE_TYPE = 0xffffffff;
export const PERIPHERAL_SIZE = 0x1000;
export const SHARED_CORE_SIGNALS = { pmu: 100, cti: 104, commtx: 108, commrx: 112 };

/** The system around the cores. This part has what every board has: RAM, the GIC, the timers and the debug APB. */
export abstract class Board {
  readonly ram: Region;
  readonly flash: (Region & { readonly blockSize: number })[] = [];
  readonly periphBase: number;
  readonly debugBase: number;
  readonly gic: Gic;
  readonly timers: GenericTimers;
  abstract readonly console: Pl011;
  /** Milliseconds since 1970. */
  wallClock: () => number = () => 0;
  private readonly devices: { reset(): void }[] = [];

  constructor(
    protected readonly machine: Machine,
    readonly layout: BoardLayout,
    gicAddresses: GicAddresses,
    gicOptions: GicOptions,
  ) {
    const { bus, configuration, debug } = machine;
    this.ram = { base: layout.ramBase, size: configuration.memory };
    this.periphBase = layout.periphBase;
    this.debugBase = layout.debugBase;
    bus.mapRam('RAM', this.ram.base, this.ram.size);
    this.gic = new Gic(machine, gicAddresses, gicOptions);
    this.timers = new GenericTimers(machine, this.gic);
    bus.map({ name: 'debug APB', base: this.debugBase, size: debug.systemView.size, device: debug.systemView });
  }

  /** Resets the devices, and puts the cores, which have just been reset, into the board's start state. */
  reset(): void {
    for (const device of this.devices) device.reset();
    this.gic.reset();
    this.prepareCores();
  }

  /** After a reset, starts a bare-metal program or firmware; bit 0 of `entry` selects Thumb. */
  start(entry: number): void {
    for (const core of this.machine.cores) branchExchange(core, entry);
  }

  /** After a reset, starts core 0 in the state that Linux wants, and keeps the others until it calls them. */
  abstract startLinux(entry: number): void;

  /** The board's own description of itself, where it has one. */
  deviceTree(_software: Software): DeviceTree | undefined {
    return undefined;
  }

  /** Adds to a user's device tree what only the board knows. */
  amendDeviceTree(_tree: DeviceTree, _software: Software): void {}

  /** Offers an SMC or HVC to the board's built-in firmware. Returns whether it has served the call. */
  firmwareCall(_core: Core, _conduit: 'smc' | 'hvc'): boolean {
    return false;
  }

  /** Whether no software can be more privileged than a core that is at least at PL1. */
  isMostPrivileged(core: Core): boolean {
    return core.secure;
  }

  setCoreSignal(core: Core, signal: CoreSignal, asserted: boolean): void {
    const id = this.layout.coreSignals[signal];
    if (id < InterruptId.FirstSpi) this.gic.setPpi(core.id, id, asserted);
    else this.gic.setSpi(id + core.id, asserted);
  }

  protected prepareCores(): void {}

  /** Maps a device with one page of registers and one interrupt, the SPI `spi` as device trees number them. */
  protected attach<T extends Device & { reset(): void }>(
    Type: new (machine: Machine, interrupt: InterruptLine) => T,
    { name, base, spi, secureOnly }: { name: string; base: number; spi?: number; secureOnly?: boolean },
  ): T {
    const device = new Type(this.machine, spi === undefined ? () => {} : this.gic.spiLine(spi));
    this.machine.bus.map({ name, base, size: PERIPHERAL_SIZE, device, secureOnly });
    this.devices.push(device);
    return device;
  }

  protected attachFlash(name: string, bases: readonly number[], secureOnly = false): void {
    this.devices.push(new CfiFlash(this.machine, name, bases, secureOnly));
    this.flash.push(...bases.map((base) => ({ base, size: FLASH_SIZE, blockSize: FLASH_BLOCK_SIZE })));
  }

  protected leaveEmpty(devices: readonly (readonly [name: string, base: number, size?: number])[]): void {
    for (const [name, base, size = PERIPHERAL_SIZE] of devices) {
      this.machine.bus.map({ name: `${name} (absent)`, base, size, device: ABSENT_DEVICE });
    }
  }
}

/** Moves a core that is between two instructions; bit 0 of `address` selects Thumb. */
export function branchExchange(core: Core, address: number): void {
  core.cpsr = address & 1 ? core.cpsr | Psr.T : core.cpsr & ~Psr.T;
  core.jump(address);
}
