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

export type StopPoint = Breakpoint | Watchpoint;

export function isWatchpoint(point: StopPoint): point is Watchpoint {
  return 'kind' in point;
}

const WATCHED: Record<WatchKind, number> = {
  read: Access.Read,
  write: Access.Write,
  access: Access.Read | Access.Write,
};

/** The host's breakpoints and watchpoints, on virtual addresses of every core. The guest cannot see them. */
export class StopPoints {
  /** Asked before a point's own condition, with the address that matched. */
  filter: ((point: StopPoint, core: Core, address: number) => boolean) | undefined;
  private readonly lifted = new Set<StopPoint>();
  private readonly breakpoints = new Map<number, Breakpoint[]>();
  private readonly watchpoints = new Set<Watchpoint>();

  constructor(private readonly marks: Marks) {}

  get any(): boolean {
    return this.breakpoints.size + this.watchpoints.size > 0;
  }

  addBreakpoint(breakpoint: Breakpoint): void {
    const address = (breakpoint.address & ~1) >>> 0;
    this.breakpoints.set(address, [...(this.breakpoints.get(address) ?? []), breakpoint]);
    this.marks.addCode(address);
  }

  removeBreakpoint(breakpoint: Breakpoint): void {
    const address = (breakpoint.address & ~1) >>> 0;
    const present = this.breakpoints.get(address) ?? [];
    this.lifted.delete(breakpoint);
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
    this.lifted.delete(watchpoint);
    this.watchpoints.delete(watchpoint);
    this.marks.setData(watchpoint, []);
  }

  /** Takes every point out, so that code runs at full speed. Returns how to put back those not removed meanwhile. */
  lift(): () => void {
    for (const point of [...this.watchpoints, ...[...this.breakpoints.values()].flat()]) {
      if (isWatchpoint(point)) this.removeWatchpoint(point);
      else this.removeBreakpoint(point);
      this.lifted.add(point);
    }
    return () => {
      for (const point of this.lifted) {
        if (isWatchpoint(point)) this.addWatchpoint(point);
        else this.addBreakpoint(point);
      }
      this.lifted.clear();
    };
  }

  /** Leaves the current instruction if a breakpoint stops it. */
  checkInstruction(core: Core): void {
    // Every condition is asked, since one may print.
    const hits = this.breakpoints.get(core.pc)?.filter((point) => this.stops(point, core, core.pc));
    if (hits?.length) core.machine.stopBeforeInstruction({ kind: 'breakpoint', core });
  }

  /** Leaves the current instruction if a watchpoint stops its access. */
  checkAccess(core: Core, address: number, bytes: number, access: Access): void {
    for (const point of this.watchpoints) {
      const { address: start, length, kind } = point;
      const matched = Math.max(address, start);
      const overlaps = address < start + length && address + bytes > start;
      if (!overlaps || !(WATCHED[kind] & access) || !this.stops(point, core, matched)) continue;
      core.machine.stopBeforeInstruction({ kind: 'watchpoint', core, watch: kind, address: matched });
    }
  }

  private stops(point: StopPoint, core: Core, address: number): boolean {
    return (this.filter?.(point, core, address) ?? true) && (point.condition?.(core) ?? true);
  }
}
