import { State } from '../../cpu/state-layout.js';
import type { Machine } from '../machine.js';
import type { StopEvent } from '../stop-event.js';
import type { RunEnd } from './log.js';

/** Whether a debugger asked for the stop. A replay raises every other event again by itself. */
export function isRequested({ kind }: StopEvent): boolean {
  return kind === 'step' || kind === 'breakpoint' || kind === 'watchpoint';
}

/** Describes the end of the run that has just raised `events`. */
export function runEnd({ scheduler, clock, cores }: Machine, events: readonly StopEvent[]): RunEnd {
  let digest = 0;
  for (const { words } of cores) {
    for (let index = 0; index <= State.Location >> 2; index++) digest = (Math.imul(digest, 31) + words[index]) | 0;
  }
  const watched = events.find((event) => event.kind === 'watchpoint')?.address;
  return { position: scheduler.position, ending: scheduler.ending, time: clock.now, digest, watched };
}
