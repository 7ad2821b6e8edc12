import { bits } from '../../bits.js';
import type { Snapshots } from '../../machine/snapshots.js';
import { CpuInterface, Ctlr, Signal } from './cpu-interface.js';
import { InterruptId, type InterruptSource, Pending, Priority } from './interrupt.js';

/** DDI 0438 table 8-12. */
const enum Gich {
  HCR = 0x00,
  VTR = 0x04,
  VMCR = 0x08,
  MISR = 0x10,
  EISR0 = 0x20,
  ELSR0 = 0x30,
  APR = 0xf0,
  LR0 = 0x100,
}

const LIST_REGISTERS = 4;
const VGIC_TYPE = 0x90000003;

const enum Hcr {
  En = 1,
  EOICountShift = 27,
  EOICount = 0x1f << EOICountShift,
  MaintenanceEnables = 0xfe,
  Writable = EOICount | MaintenanceEnables | En,
}

/** Causes of the maintenance interrupt. Except for the first, GICH_HCR enables each with the same bit. */
const enum Misr {
  EOI = 1 << 0,
  Underflow = 1 << 1,
  ListEntryNotPresent = 1 << 2,
  NoPending = 1 << 3,
  Group0Enabled = 1 << 4,
  Group0Disabled = 1 << 5,
  Group1Enabled = 1 << 6,
  Group1Disabled = 1 << 7,
}

const enum ListEntry {
  PhysicalIdShift = 10,
  EOI = 1 << 19,
  Pending = 1 << 28,
  Active = 1 << 29,
  State = Pending | Active,
  Group1 = 1 << 30,
  Hardware = 1 << 31,
  Writable = ~(7 << 20),
}

/** What the virtual interface does to the rest of the GIC. */
export interface VirtualWiring {
  deactivatePhysical(id: number): void;
  changed(): void;
}

/** The value that the guest reads from GICV_IAR, where only a virtual SGI has a source. */
function identityOf(entry: number): number {
  const isSgi = !(entry & ListEntry.Hardware) && (entry & Pending.Id) < InterruptId.FirstPpi;
  return entry & (isSgi ? Pending.IdAndSource : Pending.Id);
}

function asPending(entry: number): Pending {
  const priority = bits(entry, 27, 23) << Priority.LevelShift;
  return (priority << Pending.PriorityShift) | (entry & ListEntry.Group1 ? Pending.Group1 : 0) | identityOf(entry);
}

function awaitsMaintenance(entry: number): boolean {
  return (entry & (ListEntry.State | ListEntry.Hardware | ListEntry.EOI)) === ListEntry.EOI;
}

/** One core's virtual interface control registers (IHI 0048 5.3), which feed its virtual CPU interface. */
export class VirtualControl implements InterruptSource {
  readonly cpuInterface: CpuInterface;
  readonly list = new Int32Array(LIST_REGISTERS);
  private readonly state: { control: number; list: Int32Array };

  constructor(
    snapshots: Snapshots,
    private readonly wiring: VirtualWiring,
  ) {
    this.state = snapshots.track({ control: 0, list: this.list });
    this.cpuInterface = new CpuInterface(snapshots, this, 'virtual');
  }

  reset(): void {
    this.state.control = 0;
    this.list.fill(0);
    this.cpuInterface.reset();
  }

  get enabled(): boolean {
    return (this.state.control & Hcr.En) !== 0;
  }

  get signal(): Signal {
    return this.enabled ? this.cpuInterface.signal : Signal.None;
  }

  get needsMaintenance(): boolean {
    return this.enabled && this.maintenanceStatus() !== 0;
  }

  read(offset: number): number {
    const guest = this.cpuInterface.state;
    switch (offset) {
      case Gich.HCR:
        return this.state.control;
      case Gich.VTR:
        return VGIC_TYPE;
      case Gich.VMCR:
        return (
          guest.control | (guest.aliasedBinaryPoint << 18) | (guest.binaryPoint << 21) | (guest.priorityMask << 24)
        );
      case Gich.MISR:
        return this.maintenanceStatus();
      case Gich.EISR0:
        return this.entriesWhere(awaitsMaintenance);
      case Gich.ELSR0:
        return this.entriesWhere((entry) => !(entry & ListEntry.State) && !awaitsMaintenance(entry));
      case Gich.APR:
        return guest.activeLevels;
      default:
        return this.list[(offset - Gich.LR0) >> 2] ?? 0;
    }
  }

  write(offset: number, value: number): void {
    const guest = this.cpuInterface.state;
    if (offset === Gich.HCR) this.state.control = value & Hcr.Writable;
    else if (offset === Gich.APR) guest.activeLevels = value | 0;
    else if (offset === Gich.VMCR) {
      guest.control = value & Ctlr.Virtual;
      guest.priorityMask = bits(value, 31, 27) << Priority.LevelShift;
      this.cpuInterface.setBinaryPoints(bits(value, 23, 21), bits(value, 20, 18));
    } else if (offset >= Gich.LR0 && offset < Gich.LR0 + 4 * LIST_REGISTERS) {
      this.list[(offset - Gich.LR0) >> 2] = value & ListEntry.Writable;
    }
    this.changed();
  }

  highestPending(): Pending {
    let best = Pending.None;
    if (!this.enabled) return best;
    const { control } = this.cpuInterface.state;
    for (const entry of this.list) {
      if ((entry & ListEntry.State) !== ListEntry.Pending || (entry & Pending.Id) >= InterruptId.FirstSpecial) continue;
      if (!(control & (entry & ListEntry.Group1 ? Ctlr.EnableGrp1 : Ctlr.EnableGrp0))) continue;
      const candidate = asPending(entry);
      if (candidate >> Pending.PriorityShift < best >> Pending.PriorityShift) best = candidate;
    }
    return best;
  }

  activate(interrupt: Pending): void {
    const index = this.list.findIndex(
      (entry) => (entry & ListEntry.State) === ListEntry.Pending && asPending(entry) === interrupt,
    );
    this.list[index] ^= ListEntry.State;
  }

  deactivate(idAndSource: number): void {
    const index = this.findActive(idAndSource);
    if (index < 0) {
      // The hypervisor holds this interrupt elsewhere. The count wraps.
      this.state.control = (this.state.control + (1 << Hcr.EOICountShift)) | 0;
      return;
    }
    const entry = (this.list[index] &= ~ListEntry.Active);
    if (entry & ListEntry.Hardware) this.wiring.deactivatePhysical((entry >> ListEntry.PhysicalIdShift) & Pending.Id);
  }

  /** An interrupt that is in no List register may be of either group. */
  isGroup1(idAndSource: number): boolean {
    const index = this.findActive(idAndSource);
    return index < 0 || (this.list[index] & ListEntry.Group1) !== 0;
  }

  changed(): void {
    this.wiring.changed();
  }

  private findActive(idAndSource: number): number {
    return this.list.findIndex(
      (entry) => (entry & ListEntry.Active) !== 0 && identityOf(entry) === (idAndSource & Pending.IdAndSource),
    );
  }

  private entriesWhere(test: (entry: number) => boolean): number {
    return this.list.reduce((mask, entry, index) => (test(entry) ? mask | (1 << index) : mask), 0);
  }

  private maintenanceStatus(): number {
    const { control } = this.state;
    const guestControl = this.cpuInterface.state.control;
    const valid = this.entriesWhere((entry) => (entry & ListEntry.State) !== 0);
    const conditions =
      ((valid & (valid - 1)) === 0 ? Misr.Underflow : 0) |
      (control & Hcr.EOICount ? Misr.ListEntryNotPresent : 0) |
      (this.list.some((entry) => (entry & ListEntry.State) === ListEntry.Pending) ? 0 : Misr.NoPending) |
      (guestControl & Ctlr.EnableGrp0 ? Misr.Group0Enabled : Misr.Group0Disabled) |
      (guestControl & Ctlr.EnableGrp1 ? Misr.Group1Enabled : Misr.Group1Disabled);
    return (conditions & control) | (this.list.some(awaitsMaintenance) ? Misr.EOI : 0);
  }
}
