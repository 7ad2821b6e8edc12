import type { Core } from '../../src/cpu/core.js';
import type { Machine } from '../../src/machine/machine.js';
import type { Session } from '../host/session.js';
import type { Probe } from '../probe/probe.js';
import type { Arguments } from './arguments.js';

/** What one client has chosen for itself. */
export interface ClientSettings {
  /** Its memory accesses use physical addresses. */
  physical: boolean;
  /** Its steps may enter a pending interrupt. */
  stepInterrupts: boolean;
  /** Its next step executes nothing, and only makes GDB read the registers again. */
  skipNextStep: boolean;
  /** Guest output goes to its console. */
  console: boolean;
}

export interface MonitorContext {
  readonly session: Session;
  readonly machine: Machine;
  /** A command changes the machine only inside `probe.change`. */
  readonly probe: Probe;
  /** The selected core, or the one named by `--core`. */
  readonly core: Core;
  /** The line has `--core`; a command that acts on all cores then acts on that one. */
  readonly coreNamed?: boolean;
  /** Undefined on the monitor socket. */
  readonly gdb: ClientSettings | undefined;
}

export interface Report {
  /** At least one line, without line ends. */
  readonly text: string | readonly string[];
  /** What `--json` prints. A bigint becomes a hex string. */
  readonly json: object;
}

/** One form of a command. Rows whose usage starts with the same word are forms of one command. */
export interface MonitorCommand {
  /**
   * The syntax, from which the line is parsed and checked before `run`: `word`, `this|that`, `PLACEHOLDER`,
   * `[optional]`, `REPEATED...`, `[--flag]` and `[--option A B]`. For example `apb write OFFSET VALUE`.
   */
  readonly usage: string;
  /** Other names for the first word. */
  readonly aliases?: readonly string[];
  /** One sentence, for `help` and the manual. */
  readonly summary: string;
  /** More, for `help COMMAND` and the manual. */
  readonly details?: string;
  /** Throws an InputError to fail. */
  readonly run: (args: Arguments, context: MonitorContext) => Report;
}
