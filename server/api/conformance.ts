import { runSuite } from '../conform/suite.js';
import type { DebugPort } from './debug-port.js';

export interface ConformanceOptions {
  /** The physical address, a multiple of 4096, of 4 KiB of RAM that the suite may overwrite. */
  readonly scratch: number;
  /** The core to test; 0 by default. */
  readonly core?: number;
  /** Selects the checks whose name or section it matches. */
  readonly filter?: RegExp;
  /** Hears of each check as it ends. */
  readonly onResult?: (result: CheckResult) => void;
}

export interface CheckResult {
  /** The group, a colon, and the rule that is checked. */
  readonly name: string;
  /** Where the rule is written, such as `DDI 0438 10.4.1`. */
  readonly section: string;
  readonly status: 'passed' | 'failed' | 'skipped';
  /** What went wrong, or what the port or the target lacks. */
  readonly message?: string;
}

/**
 * Runs the debug conformance suite. It halts every core and overwrites the state of those that it uses.
 * Rejects only for wrong options or a port that fails; a target that misbehaves gives failed results.
 */
export function runConformance(port: DebugPort, options: ConformanceOptions): Promise<CheckResult[]> {
  return runSuite(port, options);
}
