/** The 17-bit events that program a PTM: a Boolean function of two resources (DDI 0438 12.5.3). */

/** Table 12-3: a resource's type, then four bits of index. */
export const enum Resource {
  Address = 0x00,
  Range = 0x10,
  CounterAtZero = 0x40,
  SequencerState = 0x50,
  ContextId = 0x58,
  Vmid = 0x5b,
  Started = 0x5f,
  ExternalInput = 0x60,
  ExtendedInput = 0x68,
  NonSecure = 0x6d,
  Prohibited = 0x6e,
  Always = 0x6f,
}

// prettier-ignore
export const enum Logic { A, NotA, AAndB, NotAAndB, NotAAndNotB, AOrB, NotAOrB, NotAOrNotB }

const enum Field {
  ResourceMask = 0x7f,
  BShift = 7,
  LogicShift = 14,
}

export const EVENT_MASK = 0x1ffff;
export const RESOURCES = Field.ResourceMask + 1;

/** Each `Logic` as a truth table, whose bit number is A + 2 × B. */
const TRUTH = [0b1010, 0b0101, 0b1000, 0b0100, 0b0001, 0b1110, 0b1101, 0b0111];

export function event(logic: Logic, a: number, b = 0): number {
  return (logic << Field.LogicShift) | (b << Field.BShift) | a;
}

export const ALWAYS = event(Logic.A, Resource.Always);
export const NEVER = event(Logic.NotA, Resource.Always);

/** `levels` has 0 or 1 for each resource. */
export function holds(selector: number, levels: Uint8Array): boolean {
  const row = levels[selector & Field.ResourceMask] + 2 * levels[(selector >> Field.BShift) & Field.ResourceMask];
  return ((TRUTH[(selector & EVENT_MASK) >> Field.LogicShift] >> row) & 1) !== 0;
}

export function uses(selector: number, resource: number): boolean {
  if ((selector & Field.ResourceMask) === resource) return true;
  const binary = (selector & EVENT_MASK) >> Field.LogicShift > Logic.NotA;
  return binary && ((selector >> Field.BShift) & Field.ResourceMask) === resource;
}

/** The value of an event that no state can change. */
export function constantValue(selector: number): boolean | undefined {
  const [low, high] = [new Uint8Array(RESOURCES), new Uint8Array(RESOURCES).fill(1)];
  low[Resource.Always] = 1;
  const binary = (selector & EVENT_MASK) >> Field.LogicShift > Logic.NotA;
  if (binary && !uses(selector, Resource.Always)) return undefined;
  return holds(selector, low) === holds(selector, high) ? holds(selector, low) : undefined;
}
