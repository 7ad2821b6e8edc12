/**
 * How translated code tells the PTM about waypoints. It appends records to a log in the arena, which the PTM turns
 * into packets in batches: at the end of a slice, and before anything that could observe or reorder the trace.
 */

import { allocateStorage } from '../cpu/system-register.js';

/** The context bits that choose what code records. */
export const enum Detail {
  Off = 0,
  /** Direct branches only shift an atom into a word, which goes into the next record. */
  Packed = 1 << 21,
  /** Every waypoint has a record, with its time. */
  Waypoints = 2 << 21,
  /** As `Waypoints`, and every instruction clocks the resources. */
  Instructions = 3 << 21,
  Mask = 3 << 21,
}

const { slot } = allocateStorage(5);

/** Indexes in `Core.words`. */
export const TraceWord = {
  /** The host address of the next record. */
  Cursor: slot,
  /** The location of the last 32-bit Thumb instruction that was no waypoint, to tell where one that ends here began. */
  LastWide: slot + 1,
  /** While packed: the atoms since the last record, the link of the last call among them or 0, and where they lead. */
  Atoms: slot + 2,
  Link: slot + 3,
  Start: slot + 4,
} as const;

/** The words of a record. Addresses are locations: signed, with the Thumb bit. */
export const enum Entry {
  Flags,
  Address,
  /** Where execution goes on. */
  Next,
  /** When packed: the trace words as they were before this waypoint. */
  Atoms,
  Link,
  Start,
  /** Otherwise: `State.Budget` when the waypoint began, and the PMU's stall cycles when it ended. */
  Budget = Atoms,
  Stalls = Link,
  Words = 6,
}

export const enum Waypoint {
  Taken = 0,
  /** It was not taken. */
  Skipped = 1 << 0,
  /** The instruction before it has four bytes of Thumb. */
  AfterWide = 1 << 1,
  /** It has 16 bits. */
  Narrow = 1 << 2,
  Indirect = 1 << 3,
  Call = 1 << 4,
  Barrier = 1 << 5,
  ArmEret = 1 << 6,
}

/** A packed word of atoms is handed over when it has this many. With five more it is still a positive word. */
export const PACKED_ATOMS = 25;

/** The most instructions in a slice that is traced. The log has room for a record each, so no code checks for that. */
export const LOG_RECORDS = 1 << 17;
export const LOG_BYTES = 4 * Entry.Words * (LOG_RECORDS + 1);
