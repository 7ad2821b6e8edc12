import type { Machine } from '../../machine/machine.js';

/** Makes a change to the machine from outside; see `Gate.enter`. */
export type Change = <Result>(change: () => Result) => Result;

/** The data of a read, zero for a write, or why there is none. */
export type Outcome = number | 'error' | 'wait';

const enum Ap {
  CSW = 0x00,
  TAR = 0x04,
  DRW = 0x0c,
  BD0 = 0x10,
  BD3 = 0x1c,
  BASE = 0xf8,
  IDR = 0xfc,
}

const enum Csw {
  Size = 7,
  Word = 2,
  /** AddrInc for single transfers. Packed transfers are not implemented. */
  Increment = 1 << 4,
  DeviceEn = 1 << 6,
  SPIDEN = 1 << 23,
  Prot = 0x1f << 24,
  Privileged = 1 << 25,
  NonSecure = 1 << 30,
  DbgSwEnable = 1 << 31,
}

/** The address increments only within 1 KiB. */
const INCREMENTED = 0x3ff;
const BANK = 0xf;
/** PADDRDBG31, which marks an access as the external debugger's. */
const EXTERNAL = 0x80000000;

const enum Base {
  Present = 1 << 0,
  AdiV5Format = 1 << 1,
}

/** A MEM-AP (IHI 0031 chapter 7). Its registers belong to the probe: only its transfers reach the machine. */
export abstract class MemoryPort {
  protected abstract readonly identification: number;
  protected abstract readonly base: number;
  protected control: number = Csw.Word;
  private address = 0;

  constructor(
    protected readonly machine: Machine,
    protected readonly change: Change,
  ) {}

  /** Without a `value` it is a read. */
  access(register: number, value?: number): Outcome {
    if (register >= Ap.BD0 && register <= Ap.BD3) {
      return this.transfer(((this.address & ~BANK) | (register - Ap.BD0)) >>> 0, 4, value);
    }
    switch (register) {
      case Ap.CSW:
        if (value !== undefined) this.writeControl(value);
        return (this.control | this.status) >>> 0;
      case Ap.TAR:
        return (this.address = value ?? this.address);
      case Ap.DRW:
        return this.transferData(value);
      case Ap.BASE:
        return this.base;
      case Ap.IDR:
        return this.identification;
      default:
        return 0;
    }
  }

  /** The read-only bits of CSW. */
  protected abstract get status(): number;
  protected abstract writeControl(value: number): void;
  /** `address` is aligned, and the data is in the low bytes. */
  protected abstract transfer(address: number, size: number, value?: number): Outcome;

  private transferData(value: number | undefined): Outcome {
    const size = 1 << (this.control & Csw.Size);
    const address = this.address - (this.address % size);
    const lane = 8 * (address % 4);
    const outcome = this.transfer(address, size, value === undefined ? undefined : value >>> lane);
    if (typeof outcome !== 'number') return outcome;
    if (this.control & Csw.Increment)
      this.address = ((address & ~INCREMENTED) | ((address + size) & INCREMENTED)) >>> 0;
    return (outcome << lane) >>> 0;
  }
}

/** An AHB-AP on the system bus: physical addresses, whatever the cores do. */
export class SystemPort extends MemoryPort {
  protected readonly identification = 0x44770001;
  protected readonly base = Base.AdiV5Format;

  protected get status(): number {
    const { invasive, secureInvasive } = this.machine.cores[0].debug.authentication;
    return (invasive ? Csw.DeviceEn : 0) | (secureInvasive ? Csw.SPIDEN : 0);
  }

  protected writeControl(value: number): void {
    this.control = (value & (Csw.NonSecure | Csw.Prot | Csw.Increment)) | Math.min(value & Csw.Size, Csw.Word);
  }

  protected transfer(address: number, size: number, value?: number): Outcome {
    const { bus } = this.machine;
    const requester = { secure: !(this.control & Csw.NonSecure), privileged: (this.control & Csw.Privileged) !== 0 };
    if (!(this.status & (requester.secure ? Csw.SPIDEN : Csw.DeviceEn))) return 'error';
    return this.change(() => {
      if (value === undefined) return bus.read(address, size, requester) ?? 'error';
      return bus.write(address, size, value, requester) ? 0 : 'error';
    });
  }
}

/** The APB-AP in front of the debug APB. Its CSW drives DBGSWENABLE. */
export class DebugApbPort extends MemoryPort {
  protected readonly identification = 0x44770002;
  protected readonly base = EXTERNAL + Base.AdiV5Format + Base.Present;
  protected override control = Csw.DbgSwEnable | Csw.Word;

  protected get status(): number {
    return Csw.DeviceEn;
  }

  protected writeControl(value: number): void {
    const { cores } = this.machine;
    const enabled = (value & Csw.DbgSwEnable) !== 0;
    if ((value ^ this.control) & Csw.DbgSwEnable) {
      this.change(() => cores.forEach((core) => core.debug.authentication.set('DBGSWENABLE', enabled)));
    }
    this.control = (value & (Csw.DbgSwEnable | Csw.Increment)) | Csw.Word;
  }

  protected transfer(address: number, _size: number, value?: number): Outcome {
    const { apb, systemPort } = this.machine.debug;
    const port = address >= EXTERNAL ? apb : systemPort;
    const offset = address % EXTERNAL;
    if (port.stalls(offset, value !== undefined)) return 'wait';
    return this.change(() => {
      if (value === undefined) return port.read(offset) ?? 'error';
      return port.write(offset, value) ? 0 : 'error';
    });
  }
}
