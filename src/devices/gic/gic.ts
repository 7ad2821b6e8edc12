import { type Core, Line } from '../../cpu/core.js';
import { State } from '../../cpu/state-layout.js';
import type { Machine } from '../../machine/machine.js';
import type { Device } from '../../memory/bus.js';
import type { InterruptLine } from '../peripheral.js';
import { CpuInterface, Signal } from './cpu-interface.js';
import { Distributor } from './distributor.js';
import { type GicOptions, indexOf, InterruptStates, slotOf } from './interrupt-states.js';
import { InterruptId, Pending, Ppi, Priority } from './interrupt.js';
import { VirtualControl } from './virtual-control.js';

/** The physical addresses of the GIC's blocks. */
export interface GicAddresses {
  readonly distributor: number;
  readonly cpuInterface: number;
  readonly virtualControl: number;
  /** Where any core reaches every core's virtual interface control. */
  readonly virtualControlByCore?: number;
  readonly virtualInterface: number;
}

/** The IDs 25 to 31. */
export const CORTEX_A15_PPIS = 0xfe000000;

/** DDI 0438 table 8-1. */
export function cortexA15GicAddresses(periphBase: number): GicAddresses {
  return {
    distributor: periphBase + 0x1000,
    cpuInterface: periphBase + 0x2000,
    virtualControl: periphBase + 0x4000,
    virtualControlByCore: periphBase + 0x5000,
    virtualInterface: periphBase + 0x6000,
  };
}

const VIRTUAL_CONTROL_STRIDE = 0x200;

type BlockRead = (offset: number, cpu: number, secure: boolean, peek: boolean) => number;
type BlockWrite = (offset: number, size: number, value: number, cpu: number, secure: boolean) => void;

/** The Cortex-A15's GICv2 (DDI 0438 chapter 8): its blocks, its inputs, and its outputs to the cores. */
export class Gic {
  readonly states: InterruptStates;
  readonly cpuInterfaces: readonly CpuInterface[];
  readonly virtualControls: readonly VirtualControl[];
  private readonly cores: readonly Core[];

  constructor(
    private readonly machine: Machine,
    addresses: GicAddresses,
    options: GicOptions,
  ) {
    this.cores = machine.cores;
    this.states = new InterruptStates(machine.snapshots, this.cores.length, options);
    this.cpuInterfaces = this.cores.map(({ id }) => this.createCpuInterface(id));
    this.virtualControls = this.cores.map(({ id }) => this.createVirtualControl(id));
    this.mapBlocks(addresses);
  }

  reset(): void {
    this.states.reset();
    for (const unit of [...this.cpuInterfaces, ...this.virtualControls]) unit.reset();
    for (const { id } of this.cores) this.updateVirtual(id);
  }

  /** Does what Secure firmware does for a Non-secure kernel: gives it every interrupt, and the priority mask. */
  handToNonSecure(): void {
    const { states } = this;
    for (const { id: cpu } of this.cores) {
      for (let id = 0; id < states.count; id++) {
        states.group1[slotOf(cpu, id)] = states.implemented(id);
        states.priorities[indexOf(cpu, id)] = Priority.NonSecure;
      }
      this.cpuInterfaces[cpu].state.priorityMask = Priority.NonSecure;
    }
    this.update();
  }

  /** Drives a shared interrupt's input. `id` is its interrupt ID, 32 or more. */
  setSpi(id: number, asserted: boolean): void {
    if (this.states.setInput(this.states.driven, 0, id, asserted)) this.update();
  }

  /** Drives the input of one core's private interrupt, with an ID from 16 to 31. */
  setPpi(cpu: number, id: number, asserted: boolean): void {
    if (this.states.setInput(this.states.driven, cpu, id, asserted)) this.updateCore(cpu);
  }

  /** The wire IRQS[`index`], numbered as device trees do. */
  spiLine(index: number): InterruptLine {
    return (asserted) => this.setSpi(InterruptId.FirstSpi + index, asserted);
  }

  /** Holds a PPI or SPI asserted whatever its device does, or lets go of it. */
  force(cpu: number, id: number, asserted: boolean): void {
    this.states.setInput(this.states.forced, cpu, id, asserted);
    this.update();
  }

  /** Drives the interrupt inputs of every core. */
  update(): void {
    for (let cpu = 0; cpu < this.cores.length; cpu++) this.updateCore(cpu);
  }

  private updateCore(cpu: number): void {
    drive(this.cores[cpu], this.cpuInterfaces[cpu].signal, Line.Irq, Line.Fiq);
  }

  private updateVirtual(cpu: number): void {
    const control = this.virtualControls[cpu];
    drive(this.cores[cpu], control.signal, Line.VirtualIrq, Line.VirtualFiq);
    this.states.setInput(this.states.driven, cpu, Ppi.Maintenance, control.needsMaintenance);
    this.update();
  }

  private createCpuInterface(cpu: number): CpuInterface {
    const { states } = this;
    // Only a change to a shared interrupt concerns the other cores.
    let sharedChanged = false;
    return new CpuInterface(
      this.machine.snapshots,
      {
        highestPending: () => states.highestPending(cpu),
        activate: (interrupt) => {
          states.activate(cpu, interrupt);
          sharedChanged = (interrupt & Pending.Id) >= InterruptId.FirstSpi;
        },
        deactivate: (value) => {
          states.deactivate(cpu, value & Pending.Id);
          sharedChanged = (value & Pending.Id) >= InterruptId.FirstSpi;
        },
        isGroup1: (value) => states.has(states.group1, cpu, value & Pending.Id),
        changed: () => {
          if (sharedChanged) this.update();
          else this.updateCore(cpu);
          sharedChanged = false;
        },
      },
      states.options.securityExtensions ? 'secure' : 'plain',
    );
  }

  private createVirtualControl(cpu: number): VirtualControl {
    const { states } = this;
    return new VirtualControl(this.machine.snapshots, {
      // This counts as a Non-secure write to GICC_DIR.
      deactivatePhysical: (id) => {
        if (!states.options.securityExtensions || states.has(states.group1, cpu, id)) states.deactivate(cpu, id);
      },
      changed: () => this.updateVirtual(cpu),
    });
  }

  private mapBlocks(addresses: GicAddresses): void {
    const { cpuInterfaces, virtualControls } = this;
    const distributor = new Distributor(this.states);
    const map = (name: string, base: number, size: number, read: BlockRead, write: BlockWrite): void => {
      this.machine.bus.map({ name, base, size, device: this.block(read, write) });
    };
    const mapVirtualControl = (base: number, pick: (offset: number, cpu: number) => [number, number]): void => {
      const read: BlockRead = (address, requester) => {
        const [cpu, offset] = pick(address, requester);
        return virtualControls.at(cpu)?.read(offset) ?? 0;
      };
      map('GIC virtual interface control', base, 0x1000, read, (address, size, value, requester) => {
        const [cpu, offset] = pick(address, requester);
        if (size === 4) virtualControls.at(cpu)?.write(offset, value);
      });
    };
    map(
      'GIC distributor',
      addresses.distributor,
      0x1000,
      (offset, cpu, secure) => distributor.read(offset, cpu, secure),
      (offset, size, value, cpu, secure) => {
        distributor.write(offset, size, value, cpu, secure);
        this.update();
      },
    );
    map(
      'GIC CPU interface',
      addresses.cpuInterface,
      0x2000,
      (offset, cpu, secure, peek) => cpuInterfaces[cpu].read(offset, secure, peek),
      (offset, size, value, cpu, secure) => size === 4 && cpuInterfaces[cpu].write(offset, value, secure),
    );
    map(
      'GIC virtual CPU interface',
      addresses.virtualInterface,
      0x2000,
      (offset, cpu, _secure, peek) => virtualControls[cpu].cpuInterface.read(offset, true, peek),
      (offset, size, value, cpu) => size === 4 && virtualControls[cpu].cpuInterface.write(offset, value, true),
    );
    mapVirtualControl(addresses.virtualControl, (offset, cpu) => [cpu, offset]);
    if (addresses.virtualControlByCore === undefined) return;
    mapVirtualControl(addresses.virtualControlByCore, (offset) => [
      Math.floor(offset / VIRTUAL_CONTROL_STRIDE),
      offset % VIRTUAL_CONTROL_STRIDE,
    ]);
  }

  /** A halfword read aborts and a halfword write is lost (DDI 0438 8.2.2). A master that is no core counts as core 0. */
  private block(read: BlockRead, write: BlockWrite): Device {
    const alwaysSecure = !this.states.options.securityExtensions;
    return {
      read: (offset, size, { core, secure, peek = false }) => {
        if (size === 2 && !peek) return undefined;
        return read(offset & ~3, core?.id ?? 0, secure || alwaysSecure, peek) >>> (8 * (offset & 3));
      },
      write: (offset, size, value, { core, secure }) => {
        if (size !== 2) write(offset, size, value, core?.id ?? 0, secure || alwaysSecure);
        return true;
      },
    };
  }
}

/** Touches only the lines that change, since asserting one makes the core leave compiled code. */
function drive(core: Core, signal: Signal, irq: Line, fiq: Line): void {
  const wanted = signal === Signal.Irq ? irq : signal === Signal.Fiq ? fiq : 0;
  const changed = core.words[State.Lines >> 2] ^ wanted;
  if (changed & irq) core.setLine(irq, signal === Signal.Irq);
  if (changed & fiq) core.setLine(fiq, signal === Signal.Fiq);
}
