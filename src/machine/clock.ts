import type { Core } from '../cpu/core.js';
import { State } from '../cpu/state-layout.js';
import type { Snapshots } from './snapshots.js';

export const TICKS_PER_SECOND = 1e9;

/** Deadlines past this, about 52 days, never come; it keeps time an exact integer. */
const END_OF_TIME = 2 ** 52;

/** Calls back between two instructions, at an exact time. */
export interface Alarm {
  /** Replaces the deadline. One in the past fires before the next instruction; Infinity cancels. */
  set(deadline: number): void;
}

/** Virtual time in nanoseconds. Each instruction of any core takes one, and idle time is added by `skipTo`. */
export class Clock {
  private readonly state: { sliceStart: number; deadlines: number[]; nextDeadline: number };
  private readonly callbacks: (() => void)[] = [];
  private running: Core | undefined;
  private sliceLength = 0;

  constructor(snapshots: Snapshots) {
    this.state = snapshots.track({ sliceStart: 0, deadlines: [], nextDeadline: Infinity });
  }

  /** During an instruction, the time at which it began. */
  get now(): number {
    return this.state.sliceStart + (this.running ? this.spentInSlice(this.running) : 0);
  }

  /** The core whose slice is in progress. */
  get runningCore(): Core | undefined {
    return this.running;
  }

  get nextDeadline(): number {
    return this.state.nextDeadline;
  }

  /** Alarms are made while the machine is built, so that snapshots find the same ones. */
  createAlarm(callback: () => void): Alarm {
    const index = this.callbacks.push(callback) - 1;
    this.state.deadlines.push(Infinity);
    return { set: (deadline) => this.setDeadline(index, deadline) };
  }

  /** Lets `core` execute up to `length` instructions. */
  beginSlice(core: Core, length: number): void {
    this.running = core;
    this.sliceLength = core.words[State.Budget >> 2] = length;
  }

  spentInSlice(core: Core): number {
    return core === this.running ? this.sliceLength - core.words[State.Budget >> 2] : 0;
  }

  /** Ends the current slice after at most `remaining` more instructions, the current one included. */
  shortenSlice(remaining: number): void {
    if (!this.running) return;
    const excess = this.running.words[State.Budget >> 2] - remaining;
    if (excess <= 0) return;
    this.running.ptm.drain();
    this.running.words[State.Budget >> 2] -= excess;
    this.sliceLength -= excess;
  }

  /** Returns the number of instructions that `core` began in the slice. */
  endSlice(core: Core): number {
    const spent = this.spentInSlice(core);
    this.state.sliceStart += spent;
    core.state.attempted += spent;
    this.running = undefined;
    return spent;
  }

  skipTo(time: number): void {
    this.running?.ptm.drain();
    this.state.sliceStart = Math.max(this.state.sliceStart, time);
  }

  fireDueAlarms(): void {
    const { state } = this;
    while (state.nextDeadline <= state.sliceStart) {
      const index = state.deadlines.indexOf(state.nextDeadline);
      this.setDeadline(index, Infinity);
      this.callbacks[index]();
    }
  }

  private setDeadline(index: number, deadline: number): void {
    const { state } = this;
    state.deadlines[index] = deadline > END_OF_TIME ? Infinity : Math.ceil(deadline);
    state.nextDeadline = Math.min(...state.deadlines);
    this.shortenSlice(Math.max(0, state.nextDeadline - this.now));
  }
}
