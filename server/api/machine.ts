import type { DebugPort } from './debug-port.js';

export interface MachineOptions {
  /** The path of an ELF, Intel HEX, S-record or uImage file. */
  readonly image?: string;
  /** The guest's arguments, after its name. */
  readonly args?: readonly string[];
  /** By default the board whose RAM holds the image, and without an image `vexpress-a15`. */
  readonly board?: 'virt' | 'vexpress-a15' | 'bare';
  /** 1, the default, to 4. */
  readonly cores?: number;
  /** Bytes of RAM, 1 GiB by default. */
  readonly memory?: number;
  /** On `virt`: start in Secure state. */
  readonly secure?: boolean;
  /** On `virt`: start in Hyp mode. */
  readonly hyp?: boolean;
  readonly engine?: 'auto' | 'interpreter' | 'compiler';
  /** The only folder that semihosting may use; the current one by default. */
  readonly filesDir?: string;
  /** Sets V8 flags that make guest code faster. They affect all WebAssembly in the process, so it is off by default. */
  readonly tuneV8?: boolean;
}

/** Why a run has ended. Later releases may add reasons. */
export type Stop =
  | { readonly reason: 'exit'; readonly status: number }
  /** `pc` is the instruction that the core executes next. */
  | { readonly reason: 'breakpoint' | 'step' | 'debug-state'; readonly core: number; readonly pc: number }
  /** The access has not happened yet. `address` is the first watched byte that it touches. */
  | { readonly reason: 'watchpoint'; readonly core: number; readonly pc: number; readonly address: number }
  /** The core takes exceptions without end. */
  | { readonly reason: 'fault-loop'; readonly core: number; readonly pc: number; readonly message: string }
  /** `idle`: no core can run, and no timer will change that. */
  | { readonly reason: 'limit' | 'idle' };

export interface MemoryOptions {
  /** The core whose translation tables and banked devices apply; 0 by default. */
  readonly core?: number;
  readonly physical?: boolean;
}

/** A Cortex-A15 MPCore on a board. It runs only within `run`, `step` and `debugPort.advance`. */
export interface Machine {
  /** What the guest has printed through the UART and semihosting, read as UTF-8. */
  readonly output: string;
  readonly debugPort: Required<Pick<DebugPort, 'advance' | 'setSignal' | 'setPower'>> & DebugPort;
  /** Loads an image in place of the present one, resets the machine, and leaves it at the entry point. */
  load(image: string): void;
  /** Resets the cores and devices, but not the debug logic, and starts the program again. */
  reset(): void;
  /** Runs every core until something stops it, or for `limit` instructions in all: a billion by default. */
  run(options?: { readonly limit?: number }): Stop;
  /** Executes one instruction on one core, while the others stand still. */
  step(core?: number): Stop;
  /** The address of a symbol of the image, without the Thumb bit. */
  addressOf(symbol: string): number;
  /** Stops any core before the instruction at a virtual address. Returns a function that removes the breakpoint. */
  addBreakpoint(address: number): () => void;
  /** Stops any core before an access to a range of virtual addresses. Returns a function that removes the watchpoint. */
  addWatchpoint(address: number, length: number, kind?: 'write' | 'read' | 'access'): () => void;
  /** A 32-bit register, under any name that the monitor's `reg` takes. Reading has no side effect. */
  readRegister(name: string, core?: number): number;
  /** A register of any width. */
  readWideRegister(name: string, core?: number): bigint;
  writeRegister(name: string, value: number | bigint, core?: number): void;
  /** Has no side effect, and ignores permissions. */
  readMemory(address: number, length: number, options?: MemoryOptions): Uint8Array;
  writeMemory(address: number, data: Uint8Array, options?: MemoryOptions): void;
  /** Closes the files that the guest has left open. */
  close(): void;
}
