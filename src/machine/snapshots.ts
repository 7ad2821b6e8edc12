import { copy } from './saved-data.js';

type Fields = Record<string, unknown>;

export type Snapshot = readonly Fields[];

/**
 * Knows where all machine state outside RAM lives, so that it can be saved and put back.
 * Every unit keeps whatever the guest can see, now or later, in an object that it has passed to `track`.
 */
export class Snapshots {
  private readonly tracked: Fields[] = [];
  /** What state began as, if some snapshot is older than it. */
  private readonly beginnings = new Map<object, Fields>();
  private readonly listeners: (() => void)[] = [];
  private anySaved = false;

  /**
   * `state` holds plain data: primitives, typed arrays, arrays, plain objects, Maps and Sets. Restoring keeps the
   * identity of `state` and of its typed-array properties; other properties are replaced, so keep no alias of them.
   * A frozen object is shared, not copied.
   */
  track<T extends object>(state: T): T {
    this.tracked.push(state as Fields);
    if (this.anySaved) this.beginnings.set(state, copy(state) as Fields);
    return state;
  }

  /** For caches that follow from tracked state. */
  afterRestore(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Copies only what differs from `earlier`, and returns `earlier` itself if nothing does. */
  save(earlier?: Snapshot): Snapshot {
    this.anySaved = true;
    return copy(this.tracked, earlier) as Snapshot;
  }

  restore(snapshot: Snapshot): void {
    this.tracked.forEach((state, index) => {
      for (const [key, value] of Object.entries(snapshot.at(index) ?? this.beginnings.get(state) ?? {})) {
        const present = state[key];
        const fits =
          ArrayBuffer.isView(value) && ArrayBuffer.isView(present) && value.byteLength === present.byteLength;
        if (fits) (present as Uint8Array).set(value as Uint8Array);
        else state[key] = copy(value);
      }
    });
    for (const listener of this.listeners) listener();
  }
}
