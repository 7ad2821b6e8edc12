/** The packets of the Program Flow Trace protocol, version 1.1 (IHI 0035). */

/** First bytes. An odd one starts a branch address, and an even one from 0x80 holds atoms. */
export const enum Header {
  ASync = 0x00,
  ISync = 0x08,
  Trigger = 0x0c,
  Vmid = 0x3c,
  Timestamp = 0x42,
  /** A timestamp after the clock has changed its speed. */
  TimestampAfterChange = 0x46,
  Ignore = 0x66,
  ContextId = 0x6e,
  WaypointUpdate = 0x72,
  ExceptionReturn = 0x76,
  Atom = 0x80,
}

export const A_SYNC: readonly number[] = [0, 0, 0, 0, 0, 0x80];

/** The most bytes that a timestamp's value takes. */
export const TIMESTAMP_BYTES = 9;

/** Bits that many bytes share. */
export const enum Byte {
  /** Another byte of the same field follows. */
  More = 0x80,
  Payload = 0x7f,
  /** In the last byte of an address: exception bytes follow. In the first of a cycle count: more follows. */
  Extended = 0x40,
  ShortPayload = 0x3f,
  /** In the fifth byte of an address. */
  Arm = 0x08,
  Thumb = 0x10,
  Jazelle = 0x20,
}

/** The state of the core that trace shows, in the places that it has in an I-sync's information byte. */
export const enum Status {
  Secure = 0,
  Hyp = 1 << 1,
  ThumbEE = 1 << 2,
  NonSecure = 1 << 3,
  Traced = Hyp | ThumbEE | NonSecure,
  /** Not in any packet: the authentication signals forbid trace. */
  Prohibited = 1 << 8,
}

/** Why there is an I-sync. */
export const enum Reason {
  Periodic,
  TraceOn,
  Overflow,
  DebugExit,
  Shift = 5,
}

/** The two bytes that can follow a branch address. */
export const enum ExceptionByte {
  NonSecure = 1 << 0,
  NumberShift = 1,
  ThumbEE = 1 << 6,
  /** In the second. */
  Hyp = 1 << 5,
}

// prettier-ignore
export const enum TracedException {
  None, DebugHalt, Smc, HypEntry, AsynchronousAbort, ThumbEECheck,
  Reset = 8, Undefined, Svc, PrefetchAbort, DataAbort, Generic, Irq, Fiq,
}

/** Atoms are kept as bits under a leading 1, the oldest on top. A set bit is an N: the waypoint did not execute. */
export const enum Atoms {
  None = 1,
  PerByte = 5,
}

/** After more bytes than this without a waypoint, a waypoint update comes before the next one. */
export const LONGEST_SILENT_BLOCK = 4096;
