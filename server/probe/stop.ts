import type { Core } from '../../src/cpu/core.js';
import type { WatchKind } from '../../src/machine/stop-event.js';

export interface Breakpoint {
  readonly type: 'breakpoint';
  /** The client that set it. */
  readonly owner: object;
  readonly address: number;
  readonly thumb: boolean;
  /** `if-free` takes a comparator only as long as no other breakpoint needs it. */
  readonly hardware: 'no' | 'yes' | 'if-free';
  /** Has no side effect. */
  readonly condition?: (core: Core) => boolean;
  /** Runs in place of stopping. */
  readonly command?: (core: Core) => void;
}

export interface Watchpoint {
  readonly type: 'watchpoint';
  readonly owner: object;
  readonly address: number;
  readonly length: number;
  readonly kind: WatchKind;
}

export type Point = Breakpoint | Watchpoint;

/** Why a core has stopped, as clients are told. */
export type Stop =
  /** `interrupt` is Ctrl-C or `monitor halt`; `pause` is a stop that needs no explanation. */
  | { readonly kind: 'step' | 'interrupt' | 'pause' | 'fault-loop' | 'history-start'; readonly core: Core }
  | { readonly kind: 'breakpoint'; readonly core: Core; readonly points: readonly Breakpoint[] }
  | { readonly kind: 'watchpoint'; readonly core: Core; readonly point: Watchpoint; readonly address: number }
  /** The core entered Debug state for a reason that no client set up, such as a BKPT or a vector catch. */
  | { readonly kind: 'trap'; readonly core: Core; readonly cause: 'bkpt' | 'instruction' | 'access' | 'request' };

export interface StopObserver {
  /** In all-stop mode every core has stopped by now. */
  stopped(stops: readonly Stop[]): void;
  exited(status: number): void;
  /** A line for the user. */
  notice(message: string): void;
}
