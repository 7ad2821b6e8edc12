/**
 * Knows where all machine state outside RAM lives, so that it can be saved and put back.
 * Every unit keeps whatever the guest can see, now or later, in an object that it has passed to `track`.
 */
export class Snapshots {
  private readonly tracked: object[] = [];
  private readonly listeners: (() => void)[] = [];

  /**
   * `state` holds plain data: primitives, typed arrays, arrays, plain objects, Maps and Sets. Restoring keeps the
   * identity of `state` and of its typed-array properties; other properties are replaced, so keep no alias of them.
   * A frozen object is shared, not copied.
   */
  track<T extends object>(state: T): T {
    this.tracked.push(state);
    return state;
  }

  /** For caches that follow from tracked state. */
  afterRestore(listener: () => void): void {
    this.listeners.push(listener);
  }

  save(): Snapshot {
    return this.tracked.map((state) => copy(state) as Record<string, unknown>);
  }

  restore(snapshot: Snapshot): void {
    snapshot.forEach((saved, index) => {
      const state = this.tracked[index] as Record<string, unknown>;
      for (const [key, value] of Object.entries(saved)) {
        if (ArrayBuffer.isView(value)) (state[key] as Uint8Array).set(value as Uint8Array);
        else state[key] = copy(value);
      }
    });
    for (const listener of this.listeners) listener();
  }
}

export type Snapshot = readonly Record<string, unknown>[];

function copy(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return value;
  if (ArrayBuffer.isView(value)) return (value as Uint8Array).slice();
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Set) return new Set(value);
  if (value instanceof Map) return new Map([...value].map(([key, entry]) => [key, copy(entry)]));
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copy(entry)]));
}
