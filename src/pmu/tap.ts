import type { Core } from '../cpu/core.js';
import { type PmuEvent, readEvent } from './events.js';

/** Follows one event as an offset from its running total, so that counting it costs nothing more. */
export class Tap {
  private readonly state: { event: PmuEvent | undefined; seen: number };

  constructor(private readonly core: Core) {
    this.state = core.machine.snapshots.track({ event: undefined, seen: 0 });
  }

  get event(): PmuEvent | undefined {
    return this.state.event;
  }

  /** How often the event has occurred since `follow` or `take`. */
  get pending(): number {
    const { event, seen } = this.state;
    return event ? (readEvent(this.core, event) - seen) >>> 0 : 0;
  }

  take(): number {
    const { pending } = this;
    this.state.seen = (this.state.seen + pending) | 0;
    return pending;
  }

  /** Drops what is pending. */
  follow(event: PmuEvent | undefined): void {
    this.state.event = event;
    this.state.seen = event ? readEvent(this.core, event) : 0;
  }
}
