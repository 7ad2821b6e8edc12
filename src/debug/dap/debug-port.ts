import type { Machine } from '../../machine/machine.js';
import { type Change, DebugApbPort, type MemoryPort, SystemPort } from './memory-ports.js';

const enum Dp {
  CtrlStat = 0x4,
  Select = 0x8,
}

const enum CtrlStat {
  ORUNDETECT = 1 << 0,
  STICKYORUN = 1 << 1,
  STICKYERR = 1 << 5,
  Sticky = STICKYORUN | STICKYERR,
  CDBGRSTREQ = 1 << 26,
  /** Debug reset, debug power and system power. The bit above each acknowledges it. */
  Requests = CDBGRSTREQ | (1 << 28) | (1 << 30),
}

const enum Select {
  Bank = 0xf0,
  PortShift = 24,
}

/** The registers of an ADIv5 JTAG-DP (IHI 0031 chapters 4 and 6), without pushed operations. */
export class DebugPort {
  /** The data of the last read, which the next scan captures. */
  result = 0;
  private readonly ports: readonly MemoryPort[];
  private control = 0;
  private select = 0;
  /** The access port transaction that has yet to complete. */
  private pending: { port: MemoryPort; register: number; value: number | undefined } | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly change: Change,
  ) {
    this.ports = [new SystemPort(machine, change), new DebugApbPort(machine, change)];
  }

  /** At the start of a scan: whether it can carry a request. If not, its answer is WAIT. */
  poll(): boolean {
    this.complete();
    if (this.pending && this.control & CtrlStat.ORUNDETECT) this.control |= CtrlStat.STICKYORUN;
    return this.pending === undefined;
  }

  /** DAPABORT. */
  abort(): void {
    this.pending = undefined;
  }

  /** DPACC. Without a `value` it is a read. */
  accessOwn(register: number, value?: number): void {
    if (register === Dp.CtrlStat) {
      if (value !== undefined) this.writeControl(value);
      this.result = (this.control | ((this.control & CtrlStat.Requests) << 1)) >>> 0;
    } else {
      this.result = register === Dp.Select ? (this.select = value ?? this.select) : 0;
    }
  }

  /** APACC. It is discarded while a sticky flag is set, and an absent port reads as zero. */
  accessPort(register: number, value?: number): void {
    const port = this.ports.at(this.select >>> Select.PortShift);
    this.result = 0;
    if (!port || this.control & CtrlStat.Sticky) return;
    this.pending = { port, register: (this.select & Select.Bank) | register, value };
    this.complete();
  }

  private writeControl(value: number): void {
    const { debug } = this.machine;
    if (value & ~this.control & CtrlStat.CDBGRSTREQ) this.change(() => debug.reset());
    this.control = (value & (CtrlStat.Requests | CtrlStat.ORUNDETECT)) | (this.control & CtrlStat.Sticky & ~value);
  }

  private complete(): void {
    if (!this.pending) return;
    const { port, register, value } = this.pending;
    const outcome = port.access(register, value);
    if (outcome === 'wait') return;
    this.pending = undefined;
    if (outcome === 'error') this.control |= CtrlStat.STICKYERR;
    else this.result = outcome;
  }
}
