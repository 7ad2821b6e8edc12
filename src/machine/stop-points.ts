import type { Core } from '../cpu/core.js';
import type { Marks } from '../engine/marks.js';
import { Access } from '../memory/access.js';
import type { WatchKind } from './stop-event.js';

export interface Breakpoint {
  readonly address: number;
  /** Asked with the core in front of the instruction; the machine stops only if it agrees. */
  readonly condition?: (core: Core) => boolean;
}

export interface Watchpoint {
  readonly address: number;
  readonly length: number;
  readonly kind: WatchKind;
  readonly condition?: (core: Core) => boolean;
}

const WATCHED: Record<WatchKind, number> = {
  read: Access.Read,
  write: Access.Write,
  access: Access.Read | Access.Write,
};

/** The host's breakpoints and watchpoints, on virtual addresses of every core. The guest cannot see them. */
export class StopPoints {
  private readonly breakpoints = new Map<number, Breakpoint[]>();
  private readonly watchpoints = new Set<Watchpoint>();

  constructor(private readonly marks: Marks) {}

  addBreakpoint(breakpoint: Breakpoint): void {
    const address = (breakpoint.address & ~1) >>> 0;
    this.breakpoints.set(address, [...(this.breakpoints.get(address) ?? []), breakpoint]);
    this.marks.addCode(address);
  }

  removeBreakpoint(breakpoint: Breakpoint): void {
    const address = (breakpoint.address & ~1) >>> 0;
    const present = this.breakpoints.get(address) ?? [];
    if (!present.includes(breakpoint)) return;
    if (present.length > 1) this.breakpoints.set(address, present.toSpliced(present.indexOf(breakpoint), 1));
    else this.breakpoints.delete(address);
    this.marks.removeCode(address);
  }

  addWatchpoint(watchpoint: Watchpoint): void {
    const { address, length, kind } = watchpoint;
    this.watchpoints.add(watchpoint);
    this.marks.setData(watchpoint, [{ start: address, end: address + length, access: WATCHED[kind] }]);
  }

  removeWatchpoint(watchpoint: Watchpoint): void {
    this.watchpoints.delete(watchpoint);
    this.marks.setData(watchpoint, []);
  }

  /** Leaves the current instruction if a breakpoint stops it. */
  checkInstruction(core: Core): void {
    // Every condition is asked, since one may print.
    const hits = this.breakpoints.get(core.pc)?.filter(({ condition }) => condition?.(core) ?? true);
    if (hits?.length) core.machine.stopBeforeInstruction({ kind: 'breakpoint', core });
  }

  /** Leaves the current instruction if a watchpoint stops its access. */
  checkAccess(core: Core, address: number, bytes: number, access: Access): void {
    for (const { address: start, length, kind, condition } of this.watchpoints) {
      const overlaps = address < start + length && address + bytes > start;
      if (!overlaps || !(WATCHED[kind] & access) || condition?.(core) === false) continue;
      core.machine.stopBeforeInstruction({ kind: 'watchpoint', core, watch: kind, address: Math.max(address, start) });
    }
  }
}
