import type { Core } from '../../src/cpu/core.js';
import { InputError } from '../../src/input-error.js';
import type { Machine } from '../../src/machine/machine.js';
import type { StopPoint } from '../../src/machine/stop-points.js';
import type { Comparators } from './comparators.js';
import type { Breakpoint, Point, Stop, Watchpoint } from './stop.js';

/** Conditions are slow next to instructions, so after this many false ones the event loop gets a turn. */
const MISSES_PER_TURN = 512;

/**
 * What a core ignores for one instruction, so that it can leave the place where it stopped.
 * `breakpoints`: those of clients. `instruction`: also other people's, and vector catches. `access`: also watchpoints.
 * `excess`: as `instruction`, and the bytes that comparators match beyond a watchpoint's range.
 */
export type Pass = 'breakpoints' | 'instruction' | 'access' | 'excess';

/** The breakpoints and watchpoints of all clients, in comparators or in the machine's stop points. */
export class Points {
  /** How to remove each point that is a stop point. */
  private readonly stopPoints = new Map<Point, () => void>();
  private readonly origins = new WeakMap<StopPoint, Point>();
  private readonly passes = new Map<Core, { pass: Pass; end: (() => void)[] }>();
  private firedBreakpoints: Breakpoint[] = [];
  private firedWatchpoint: Watchpoint | undefined;
  private misses = 0;

  /** `comparators` is absent in transparent mode. */
  constructor(
    private readonly machine: Machine,
    private readonly comparators: Comparators | undefined,
  ) {}

  add(point: Point): void {
    const hardware = point.type === 'breakpoint' ? point.hardware : 'yes';
    // A false condition costs far more in a comparator, which halts the core each time.
    const isCheaperOutside =
      point.type === 'breakpoint' && hardware === 'if-free' && (point.condition ?? point.command);
    if (this.comparators && hardware !== 'no' && !isCheaperOutside && !this.machine.recording) {
      if (this.comparators.add(point)) return;
      if (hardware === 'yes') return this.addInPlaceOfAnother(point, this.comparators);
    }
    this.addStopPoint(point);
  }

  remove(point: Point): void {
    this.stopPoints.get(point)?.();
    if (!this.stopPoints.delete(point)) this.comparators?.remove(point);
  }

  /** Turns the points in comparators into stop points, which work in the past too. */
  leaveComparators(): void {
    for (const point of this.comparators?.points ?? []) {
      this.comparators?.remove(point);
      this.addStopPoint(point);
    }
  }

  hasBreakpointAt(address: number): boolean {
    return [...this.stopPoints.keys()].some((point) => point.type === 'breakpoint' && point.address === address);
  }

  /** The stop that a stop point calls for on a run backwards, where commands do not run. */
  stopAtPoint(stopPoint: StopPoint, core: Core, address: number): Stop | undefined {
    const point = this.origins.get(stopPoint);
    if (point?.type === 'watchpoint') return { kind: 'watchpoint', core, point, address };
    return point && !point.command ? stopAt(core, this.decide(core, [point])) : undefined;
  }

  /** Explains the machine's `breakpoint` event. Undefined if the core should go on. */
  breakpointStop(core: Core): Stop | undefined {
    const fired = this.firedBreakpoints.splice(0);
    // The core will pass this instruction before the comparators see it.
    return stopAt(core, [...fired, ...this.decide(core, this.comparators?.breakpointsAt(core) ?? [])]);
  }

  watchpointStop(core: Core, address: number): Stop | undefined {
    return this.firedWatchpoint && { kind: 'watchpoint', core, point: this.firedWatchpoint, address };
  }

  /** Explains a halt by a breakpoint pair or a vector catch. Undefined if the core should go on. */
  comparatorStop(core: Core): Stop | undefined {
    const points = this.comparators?.breakpointsAt(core) ?? [];
    return points.length > 0 ? stopAt(core, this.decide(core, points)) : { kind: 'trap', core, cause: 'instruction' };
  }

  /** Explains a halt by a watchpoint pair. Undefined if the access may lie in the excess of a wide cover. */
  watchComparatorStop(core: Core): Stop | undefined {
    const { index, address } = core.debug.lastWatchpoint;
    const hit = this.comparators?.watchpointIn(core, index);
    if (!hit) return { kind: 'trap', core, cause: 'access' };
    const { point, exact } = hit;
    const inside = Math.min(Math.max(address, point.address), point.address + point.length - 1);
    return exact ? { kind: 'watchpoint', core, point, address: inside } : undefined;
  }

  /** The stop that a core would make before it executes anything. */
  imminentStop(core: Core): Stop | undefined {
    const points = [...this.stopPoints.keys(), ...(this.comparators?.breakpointsAt(core) ?? [])].filter(
      (point): point is Breakpoint => point.type === 'breakpoint' && point.address === core.pc && !point.command,
    );
    return stopAt(core, this.decide(core, points));
  }

  isPassing(core: Core): boolean {
    return this.passes.has(core);
  }

  beginPass(core: Core, pass: Pass): void {
    this.endPass(core);
    const { comparators } = this;
    const end: (() => void)[] = [];
    if (comparators && (pass !== 'breakpoints' || comparators.breakpointsAt(core).length > 0)) {
      end.push(comparators.silence(core, pass === 'access' || pass === 'excess'));
    }
    if (comparators && pass === 'excess') {
      for (const point of comparators.points) if (point.type === 'watchpoint') end.push(this.addWatchpoint(point));
    }
    this.passes.set(core, { pass, end });
  }

  endPass(core: Core): void {
    for (const undo of this.passes.get(core)?.end ?? []) undo();
    this.passes.delete(core);
  }

  private addStopPoint(point: Point): void {
    this.stopPoints.set(point, point.type === 'breakpoint' ? this.addBreakpoint(point) : this.addWatchpoint(point));
  }

  private addInPlaceOfAnother(point: Point, comparators: Comparators): void {
    const yielding = comparators.points.find(
      (other): other is Breakpoint => other.type === 'breakpoint' && other.hardware === 'if-free',
    );
    if (point.type === 'watchpoint' || !yielding) throw new InputError(`too few ${point.type} pairs are left`);
    comparators.remove(yielding);
    this.stopPoints.set(yielding, this.addBreakpoint(yielding));
    this.add(point);
  }

  private decide(core: Core, points: readonly Breakpoint[]): Breakpoint[] {
    return points.filter((point) => wantsStop(point, core));
  }

  private addBreakpoint(point: Breakpoint): () => void {
    const condition = (core: Core): boolean => {
      if (this.passes.has(core)) return false;
      if (!wantsStop(point, core)) return ++this.misses % MISSES_PER_TURN === 0;
      this.firedBreakpoints.push(point);
      return true;
    };
    const stopPoint = { address: point.address, condition };
    this.origins.set(stopPoint, point);
    this.machine.stopPoints.addBreakpoint(stopPoint);
    return () => this.machine.stopPoints.removeBreakpoint(stopPoint);
  }

  private addWatchpoint(point: Watchpoint): () => void {
    const condition = (core: Core): boolean => {
      this.firedWatchpoint = point;
      return this.passes.get(core)?.pass !== 'access';
    };
    const stopPoint = { address: point.address, length: point.length, kind: point.kind, condition };
    this.origins.set(stopPoint, point);
    this.machine.stopPoints.addWatchpoint(stopPoint);
    return () => this.machine.stopPoints.removeWatchpoint(stopPoint);
  }
}

function wantsStop({ condition, command }: Breakpoint, core: Core): boolean {
  if (condition && !condition(core)) return false;
  command?.(core);
  return !command;
}

function stopAt(core: Core, points: readonly Breakpoint[]): Stop | undefined {
  return points.length > 0 ? { kind: 'breakpoint', core, points } : undefined;
}
