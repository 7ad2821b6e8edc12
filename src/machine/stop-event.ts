import type { Core } from '../cpu/core.js';

export type WatchKind = 'write' | 'read' | 'access';

/** Why `Machine.run` came back before its limit. */
export type StopEvent =
  /** A stop point; the instruction has not begun. */
  | { readonly kind: 'breakpoint'; readonly core: Core }
  /** A stop point; the instruction has changed nothing. `address` is inside the watched range. */
  | { readonly kind: 'watchpoint'; readonly core: Core; readonly watch: WatchKind; readonly address: number }
  /** A core that was asked to step has executed one instruction, or has left its range. */
  | { readonly kind: 'step'; readonly core: Core }
  /** The core has entered Debug state. */
  | { readonly kind: 'debug-state'; readonly core: Core }
  /** The core takes exceptions without end, because its vectors hold no code that can run. */
  | { readonly kind: 'fault-loop'; readonly core: Core }
  /** An instruction waits for the host, and starts again with the next run. */
  | { readonly kind: 'blocked'; readonly core: Core }
  /** A replay has come to the end of history, and the next run is live. */
  | { readonly kind: 'present' }
  /** The guest has ended, through semihosting or by turning the power off. */
  | { readonly kind: 'exit'; readonly status: number }
  /** The guest asks for a system reset. */
  | { readonly kind: 'reset-request' };
