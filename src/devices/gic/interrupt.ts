export const enum InterruptId {
  FirstPpi = 16,
  FirstSpi = 32,
  FirstSpecial = 1020,
  /** A Secure read has found a Group 1 interrupt while AckCtl is clear. */
  OtherGroup = 1022,
  Spurious = 1023,
}

/** The private peripheral interrupts of the Cortex-A15 (DDI 0438 8.2.3). */
export const enum Ppi {
  Maintenance = 25,
  HypTimer = 26,
  VirtualTimer = 27,
  SecureTimer = 29,
  NonSecureTimer = 30,
}

/** A pending interrupt packed into a number. Its low bits are those of GICC_IAR. */
export const enum Pending {
  Id = 0x3ff,
  SourceShift = 10,
  IdAndSource = 0x1fff,
  Group1 = 1 << 15,
  PriorityShift = 16,
  /** Its priority is lower than any other. */
  None = (0x100 << PriorityShift) | InterruptId.Spurious,
}

/** The bits of the control registers that enable each group. */
export const enum Groups {
  Group0 = 1,
  Group1 = 2,
  Both = 3,
}

export const enum Priority {
  /** Five bits, for 32 levels. */
  Implemented = 0xf8,
  LevelShift = 3,
  /** The half of the range that Non-secure software can use. */
  NonSecure = 0x80,
  Idle = 0xff,
}

/** IHI 0048 3.5.1. */
export function toNonSecureView(priority: number): number {
  return priority & Priority.NonSecure ? (priority << 1) & 0xff : 0;
}

export function fromNonSecureView(value: number): number {
  return (Priority.NonSecure | ((value & 0xff) >> 1)) & Priority.Implemented;
}

/** Where a CPU interface gets its interrupts: the Distributor, or the List registers. */
export interface InterruptSource {
  highestPending(): Pending;
  activate(interrupt: Pending): void;
  /** These take the value written to an end-of-interrupt register. */
  deactivate(idAndSource: number): void;
  isGroup1(idAndSource: number): boolean;
  /** The interface's state has changed, and with it perhaps its outputs. */
  changed(): void;
}
