import type { Core } from '../../src/cpu/core.js';
import type { Recording } from '../../src/machine/replay/recording.js';
import { Rewind } from '../../src/machine/replay/rewind.js';
import { SLICE_MS } from '../host/runner.js';
import type { Points } from './points.js';
import type { Stop } from './stop.js';

/** What a client asks of a run backwards. Every core goes back, whichever of them it names. */
export interface Reversal {
  /** The cores that stop at breakpoints and watchpoints, unless it is a step. */
  readonly cores: readonly Core[];
  /** The core that steps, or that reports the start of history. */
  readonly core: Core;
  readonly steps: boolean;
}

/** Runs the machine backwards between turns of the event loop. */
export class Rewinder {
  private current: { rewind: Rewind<Stop>; nextSlice: NodeJS.Immediate } | undefined;
  /**
   * GDB steps back off a breakpoint that it does not want to report, such as one for another thread. That step may
   * pass many instructions of the other cores, so the search that follows begins where the step did.
   */
  private stepOff: { recording: Recording; from: number; to: number } | undefined;

  constructor(private readonly points: Points) {}

  get active(): boolean {
    return this.current !== undefined;
  }

  /** `onStop` is never called from within this call. */
  start(
    recording: Recording,
    { cores, core, steps }: Reversal,
    leavesBreakpoint: boolean,
    onStop: (stop: Stop) => void,
  ): void {
    const { points, stepOff } = this;
    const { position, end } = recording;
    const goesOn = !steps && stepOff?.recording === recording && stepOff.to === position && stepOff.from <= end;
    // For a step that the user has asked for, GDB leaves the breakpoint in.
    const stepsOff = steps && leavesBreakpoint && !points.hasBreakpointAt(core.pc);
    // GDB loses track of a step during which another thread stops.
    const stopping = steps ? [core] : cores;
    this.stepOff = undefined;
    const rewind = new Rewind<Stop>(recording, {
      step: steps ? core : undefined,
      from: goesOn ? stepOff.from : undefined,
      judge: (point, at, address) => (stopping.includes(at) ? points.stopAtPoint(point, at, address) : undefined),
    });
    const runSlice = (): void => {
      let arrival;
      for (const due = performance.now() + SLICE_MS; !arrival && performance.now() < due;) arrival = rewind.advance();
      this.current = arrival ? undefined : { rewind, nextSlice: setImmediate(runSlice) };
      if (stepsOff && arrival?.kind === 'step' && !points.hasBreakpointAt(core.pc))
        this.stepOff = { recording, from: position, to: recording.position };
      if (arrival?.kind === 'hit') onStop(arrival.hit);
      else if (arrival) onStop({ kind: arrival.kind === 'step' ? 'step' : 'history-start', core });
    };
    this.current = { rewind, nextSlice: setImmediate(runSlice) };
  }

  /** Ends the run, if there is one, where it has got to. */
  abandon(): void {
    const { current } = this;
    this.current = undefined;
    clearImmediate(current?.nextSlice);
    current?.rewind.abandon();
  }
}
