import type { Core } from '../cpu/core.js';
import { peekRegister, readRegister, writeRegister } from '../cpu/register-access.js';
import type { SystemRegister } from '../cpu/system-register.js';
import { Management } from './layout.js';
import { Lsr } from './management.js';
import type { MappedRegister } from './mapped-register.js';

/** Who accesses the debug APB. `system` is the memory-mapped interface; `peek` is that without side effects. */
export type View = 'external' | 'system' | 'peek';

/** 4 KiB of word registers on the debug APB. */
export interface Component {
  /** Undefined is an error response. */
  read(offset: number, view: View): number | undefined;
  /** False is an error response. */
  write(offset: number, value: number, view: View): boolean;
  /** Whether the access cannot complete yet. */
  stalls?(offset: number, write: boolean, view: View): boolean;
}

/** A core's component made of the rows whose `mapped.component` is `name`. Other offsets are RAZ/WI. */
export class RowComponent implements Component {
  private readonly readable = new Map<number, MappedRegister>();
  private readonly writable = new Map<number, MappedRegister>();

  constructor(
    protected readonly core: Core,
    name: string,
    rows: readonly SystemRegister[],
  ) {
    for (const row of rows) {
      if (row.width !== 32 || row.mapped?.component !== name) continue;
      const { port, access }: MappedRegister = row;
      if (access?.[0] !== 'never') this.readable.set(row.mapped.offset, row);
      if (access?.[1] !== 'never') this.writable.set(row.mapped.offset, row);
      if (port?.alias !== undefined) this.readable.set(port.alias, row);
    }
  }

  read(offset: number, view: View): number | undefined {
    const { core } = this;
    if (!this.admits(offset, view)) return undefined;
    const row = this.readable.get(offset);
    // The external debugger has no software lock, and its LSR says so.
    if (!row || (offset === Management.LSR && view === 'external')) return 0;
    if (this.passive(view)) return Number(peekRegister(core, row)) >>> 0;
    return (row.port?.read ? row.port.read(core) : Number(readRegister(core, row))) >>> 0;
  }

  write(offset: number, value: number, view: View): boolean {
    if (!this.admits(offset, view)) return false;
    const row = this.writable.get(offset);
    if (!row || (offset === Management.LAR ? view === 'external' : this.passive(view))) return true;
    if (row.port?.write) row.port.write(this.core, value >>> 0);
    else writeRegister(this.core, row, value >>> 0);
    return true;
  }

  stalls(offset: number, write: boolean, view: View): boolean {
    const stalls = this.rowAt(offset)?.port?.stalls;
    return stalls !== undefined && this.admits(offset, view) && !this.passive(view) && stalls(this.core, write);
  }

  /** False makes an error response (DDI 0406 C6.7.3). */
  protected admits(offset: number, view: View): boolean {
    const { power } = this.core.debug;
    const guard = this.rowAt(offset)?.port?.guard;
    if (guard === undefined) return true;
    return power.reachable && !(guard === 'os-lock' && view === 'external' && power.osLocked);
  }

  private rowAt(offset: number): MappedRegister | undefined {
    return this.readable.get(offset) ?? this.writable.get(offset);
  }

  /** Under the software lock, writes are ignored and reads have no side effect. */
  private passive(view: View): boolean {
    if (view !== 'system') return view === 'peek';
    const status = this.readable.get(Management.LSR);
    return status !== undefined && (this.core.get(status) & Lsr.Locked) !== 0;
  }
}
