/** Byte offsets in a core's block of the arena, which TypeScript and compiled code share. */
export const enum State {
  /** R0 to R14 of the current mode. */
  Registers = 0,
  /** The address of the current instruction, with CPSR.T in bit 0. */
  Location = 60,
  /** The four words from which NZCV follow; see flags.ts. */
  FlagResult = 64,
  FlagLeft = 68,
  FlagRight = 72,
  FlagForm = 76,
  /** Instructions that the core may still execute before the scheduler looks again. */
  Budget = 80,
  /** What translation depends on; see context.ts. */
  Context = 84,
  /** Host address of the fast TLB of the current translation regime. */
  Tlb = 88,
  ItState = 92,
  /** CPSR without NZCV, IT and T: the bits J, Q, GE, E, A, I, F and M, in their places. */
  Status = 96,
  /** The asserted `Line` bits, masked or not. */
  Lines = 100,
  /** Non-zero when `Core.service` must run before the next instruction. */
  Attention = 104,
  /** The address tagged by the local exclusive monitor with bit 0 set, or 0 in the Open state. */
  Exclusive = 108,
  Fpscr = 112,
  /** Left by compiled code: its exit, and the last indirect branch whose target it did not hold. */
  Exit = 116,
  BranchSite = 120,
  BranchTarget = 124,
  /** 64 bytes that one instruction may use to pass values to and from its helper. */
  Scratch = 128,
  /** D0 to D31. */
  Extension = 256,
  /** Banked core registers and SPSRs that are not current. */
  Banks = 512,
  /** Storage of system registers, handed out by `defineRegister`. */
  SystemRegisters = 1024,
  Size = 8192,
}
