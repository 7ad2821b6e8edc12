import { bit, bits } from '../../bits.js';
import { primeCellId } from '../peripheral.js';
import { assignBit, indexOf, type InterruptStates, SGI_BITS, slotOf } from './interrupt-states.js';
import { fromNonSecureView, Groups, InterruptId, Ppi, Priority, toNonSecureView } from './interrupt.js';

/** DDI 0438 table 8-3. Each array of registers reaches up to the next name. */
const enum Gicd {
  CTLR = 0x000,
  TYPER = 0x004,
  IIDR = 0x008,
  IGROUPR = 0x080,
  ISENABLER = 0x100,
  ICENABLER = 0x180,
  ISPENDR = 0x200,
  ICPENDR = 0x280,
  ISACTIVER = 0x300,
  ICACTIVER = 0x380,
  IPRIORITYR = 0x400,
  ITARGETSR = 0x800,
  ICFGR = 0xc00,
  PPISR = 0xd00,
  SPISR = 0xd04,
  Reserved = 0xd80,
  SGIR = 0xf00,
  CPENDSGIR = 0xf10,
  SPENDSGIR = 0xf20,
  EndOfSgiRegisters = 0xf30,
  PIDR4 = 0xfd0,
}

const BITMAP_SIZE = 0x80;
const IMPLEMENTER_ID = 0x43b;
const PERIPHERAL_ID = 0x002bb490;
/** GICD_TYPER.SecurityExtn, with 31 lockable SPIs. */
const TYPER_SECURITY = 0xfc00;
/** GICD_PPISR has the first PPI in bit 9. A set bit means asserted, whatever the polarity of the pin. */
const PPISR_SHIFT = Ppi.Maintenance - 9;
const SGIR_NSATT_BIT = 15;

const enum TargetFilter {
  List = 0,
  Others = 1,
  Self = 2,
}

/** The registers of the Distributor (IHI 0048 4.3). Non-secure accesses see only Group 1 interrupts. */
export class Distributor {
  constructor(private readonly states: InterruptStates) {}

  /** Reads a word; no read has a side effect. */
  read(offset: number, cpu: number, secure: boolean): number {
    const { states } = this;
    if (hasByteFields(offset)) {
      return [0, 1, 2, 3].reduce((word, lane) => word | (this.readByte(offset + lane, cpu, secure) << (8 * lane)), 0);
    }
    if (offset >= Gicd.IGROUPR && offset < Gicd.IPRIORITYR) return this.readBitmap(offset, cpu, secure);
    if (offset >= Gicd.ICFGR && offset < Gicd.PPISR) return this.readConfiguration(offset, cpu, secure);
    if (offset >= Gicd.PPISR && offset < Gicd.Reserved) {
      const first = (offset - Gicd.PPISR) * 8;
      const inputs = states.inputs(slotOf(cpu, first)) & this.visible(cpu, first, secure);
      return offset < Gicd.SPISR ? inputs >>> PPISR_SHIFT : inputs;
    }
    switch (offset) {
      case Gicd.CTLR:
        return secure ? states.control.groups : states.control.groups >> 1;
      case Gicd.TYPER:
        return (
          (states.options.securityExtensions ? TYPER_SECURITY : 0) | ((states.cpus - 1) << 5) | (states.count / 32 - 1)
        );
      case Gicd.IIDR:
        return IMPLEMENTER_ID;
      case Gicd.PIDR4:
        return 4;
      default:
        return primeCellId(offset, PERIPHERAL_ID);
    }
  }

  write(offset: number, size: number, value: number, cpu: number, secure: boolean): void {
    const { control } = this.states;
    if (hasByteFields(offset)) {
      for (let lane = 0; lane < size; lane++) this.writeByte(offset + lane, (value >>> (8 * lane)) & 0xff, cpu, secure);
    } else if (size !== 4) return;
    else if (offset === Gicd.SGIR) this.generateSgi(value, cpu, secure);
    else if (offset >= Gicd.IGROUPR && offset < Gicd.IPRIORITYR) this.writeBitmap(offset, value, cpu, secure);
    else if (offset >= Gicd.ICFGR && offset < Gicd.PPISR) this.writeConfiguration(offset, value, cpu, secure);
    else if (offset === Gicd.CTLR) {
      control.groups = secure ? value & Groups.Both : (control.groups & Groups.Group0) | ((value & 1) << 1);
    }
  }

  /** The interrupts that an access may see, among the 32 that include `id`. */
  private visible(cpu: number, id: number, secure: boolean): number {
    return this.states.implemented(id) & (secure ? -1 : this.states.group1[slotOf(cpu, id)]);
  }

  private sees(cpu: number, id: number, secure: boolean): boolean {
    return bit(this.visible(cpu, id, secure), id & 31);
  }

  private readBitmap(offset: number, cpu: number, secure: boolean): number {
    const { states } = this;
    const first = (offset % BITMAP_SIZE) * 8;
    const slot = slotOf(cpu, first);
    const visible = this.visible(cpu, first, secure);
    if (offset < Gicd.ISENABLER) return secure ? states.group1[slot] & visible : 0;
    if (offset < Gicd.ISPENDR) return states.enabled[slot] & visible;
    return (offset < Gicd.ISACTIVER ? states.pending(slot) : states.active[slot]) & visible;
  }

  private writeBitmap(offset: number, value: number, cpu: number, secure: boolean): void {
    const { group1, enabled, latched, active } = this.states;
    const first = (offset % BITMAP_SIZE) * 8;
    const slot = slotOf(cpu, first);
    const chosen = value & this.visible(cpu, first, secure);
    // SGIs are always enabled, and have registers of their own for the pending state.
    const peripherals = first === 0 ? chosen & ~SGI_BITS : chosen;
    const register = offset - (offset % BITMAP_SIZE);
    if (register === Gicd.ISENABLER) enabled[slot] |= peripherals;
    else if (register === Gicd.ICENABLER) enabled[slot] &= ~peripherals;
    else if (register === Gicd.ISPENDR) latched[slot] |= peripherals;
    else if (register === Gicd.ICPENDR) latched[slot] &= ~peripherals;
    else if (register === Gicd.ISACTIVER) active[slot] |= chosen;
    else if (register === Gicd.ICACTIVER) active[slot] &= ~chosen;
    else if (secure) group1[slot] = chosen;
  }

  private readByte(offset: number, cpu: number, secure: boolean): number {
    const { priorities, coreMasks, cpus } = this.states;
    const id = idOfByte(offset);
    if (!this.sees(cpu, id, secure)) return 0;
    const index = indexOf(cpu, id);
    if (offset < Gicd.ITARGETSR) return secure ? priorities[index] : toNonSecureView(priorities[index]);
    if (offset >= Gicd.CPENDSGIR) return coreMasks[index];
    return cpus === 1 ? 0 : id < InterruptId.FirstSpi ? 1 << cpu : coreMasks[index];
  }

  private writeByte(offset: number, value: number, cpu: number, secure: boolean): void {
    const { states } = this;
    const id = idOfByte(offset);
    if (!this.sees(cpu, id, secure)) return;
    const index = indexOf(cpu, id);
    const cores = value & ((1 << states.cpus) - 1);
    if (offset >= Gicd.SPENDSGIR) states.setSgiSources(cpu, id, states.coreMasks[index] | cores);
    else if (offset >= Gicd.CPENDSGIR) states.setSgiSources(cpu, id, states.coreMasks[index] & ~cores);
    else if (offset < Gicd.ITARGETSR) {
      states.priorities[index] = secure ? value & Priority.Implemented : fromNonSecureView(value);
    } else if (id >= InterruptId.FirstSpi && states.cpus > 1) states.coreMasks[index] = cores;
  }

  /** Two bits for each interrupt: the upper says edge-triggered, and the lower is set except for SGIs. */
  private readConfiguration(offset: number, cpu: number, secure: boolean): number {
    let word = 0;
    for (let field = 0; field < 16; field++) {
      const id = (offset - Gicd.ICFGR) * 4 + field;
      if (!this.sees(cpu, id, secure)) continue;
      const edge = this.states.has(this.states.edgeTriggered, cpu, id);
      word |= ((edge ? 2 : 0) | (id >= InterruptId.FirstPpi ? 1 : 0)) << (2 * field);
    }
    return word;
  }

  private writeConfiguration(offset: number, value: number, cpu: number, secure: boolean): void {
    for (let field = 0; field < 16; field++) {
      const id = (offset - Gicd.ICFGR) * 4 + field;
      if (id < InterruptId.FirstSpi || !this.sees(cpu, id, secure)) continue;
      assignBit(this.states.edgeTriggered, slotOf(cpu, id), id, bit(value, 2 * field + 1));
    }
  }

  private generateSgi(value: number, source: number, secure: boolean): void {
    const { states } = this;
    const [filter, list, id] = [bits(value, 25, 24), bits(value, 23, 16), bits(value, 3, 0)];
    const self = 1 << source;
    const targets =
      filter === TargetFilter.List
        ? list
        : filter === TargetFilter.Others
          ? ~self
          : filter === TargetFilter.Self
            ? self
            : 0;
    const forGroup1 = !secure || bit(value, SGIR_NSATT_BIT);
    for (let cpu = 0; cpu < states.cpus; cpu++) {
      const wrongGroup = states.options.securityExtensions && states.has(states.group1, cpu, id) !== forGroup1;
      if (bit(targets, cpu) && !wrongGroup) states.setSgiSources(cpu, id, states.coreMasks[indexOf(cpu, id)] | self);
    }
  }
}

function hasByteFields(offset: number): boolean {
  if (offset >= Gicd.CPENDSGIR) return offset < Gicd.EndOfSgiRegisters;
  return offset >= Gicd.IPRIORITYR && offset < Gicd.ICFGR;
}

function idOfByte(offset: number): number {
  return offset >= Gicd.CPENDSGIR ? offset % InterruptId.FirstPpi : offset % (Gicd.ITARGETSR - Gicd.IPRIORITYR);
}
