import type { Check } from '../check.js';
import { AUTHENTICATION } from './authentication.js';
import { BREAKPOINT_CHECKS } from './breakpoints.js';
import { COPROCESSOR_ACCESS } from './coprocessor-access.js';
import { CROSS_TRIGGER } from './cross-trigger.js';
import { DCC } from './dcc.js';
import { DEBUG_STATE } from './debug-state.js';
import { DEBUG_EXCEPTIONS } from './exceptions.js';
import { IDENTIFICATION } from './identification.js';
import { LOCKS } from './locks.js';
import { POWER } from './power.js';
import { REGISTERS } from './register-table.js';
import { SAMPLING } from './sampling.js';
import { TRANSLATION } from './translation.js';
import { VECTOR_CATCH } from './vector-catch.js';
import { WATCHPOINT_CHECKS } from './watchpoints.js';

/** In the order that they run: what others rely on first, and what may lose the core last. */
export const GROUPS: Readonly<Record<string, readonly Check[]>> = {
  identification: IDENTIFICATION,
  'debug-state': DEBUG_STATE,
  registers: REGISTERS,
  dcc: DCC,
  breakpoints: BREAKPOINT_CHECKS,
  watchpoints: WATCHPOINT_CHECKS,
  'vector-catch': VECTOR_CATCH,
  exceptions: DEBUG_EXCEPTIONS,
  translation: TRANSLATION,
  sampling: SAMPLING,
  cp14: COPROCESSOR_ACCESS,
  'cross-trigger': CROSS_TRIGGER,
  locks: LOCKS,
  authentication: AUTHENTICATION,
  power: POWER,
};
