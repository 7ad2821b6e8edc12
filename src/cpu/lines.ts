/** Interrupt inputs of a core. */
export const enum Line {
  Irq = 1,
  Fiq = 2,
  /** From the GIC's virtual CPU interface. */
  VirtualIrq = 4,
  VirtualFiq = 8,
  /** An asynchronous external abort. It stays pending until it is taken. */
  Abort = 16,
  /** HCR.VA. */
  VirtualAbort = 32,
  /** HCR.VI and HCR.VF. */
  InjectedIrq = 64,
  InjectedFiq = 128,
  Physical = Irq | Fiq | Abort,
  AnyVirtualIrq = VirtualIrq | InjectedIrq,
  AnyVirtualFiq = VirtualFiq | InjectedFiq,
  /** The lines that are state of the core, and so end at its reset. */
  Internal = Abort | VirtualAbort | InjectedIrq | InjectedFiq,
}
