import { Hdcr, HIGH_VECTORS, Sctlr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HDCR, HVBAR, MVBAR, SCTLR, VBAR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import type { VectorCatch } from './vector-catches.js';

/** Vector catch has the address-matching form: any execution of the vector counts, after an exception or not. */
export function vectorAddress(core: Core, { table, vector, offset }: VectorCatch): number {
  if (table === 'monitor') return core.get(MVBAR) + offset;
  if (table === 'hyp') return core.get(HVBAR) + offset;
  const secure = vector === 'reset' ? core.secure : table === 'secure';
  if (core.get(SCTLR, secure) & Sctlr.V) return HIGH_VECTORS + offset;
  return vector === 'reset' ? 0 : core.get(VBAR, secure) + offset;
}

function inWorld(core: Core, { table, vector }: VectorCatch): boolean {
  if (vector === 'reset') return true;
  if (core.secure) return table === 'secure' || table === 'monitor';
  return table === (core.mode === Mode.Hyp ? 'hyp' : 'non-secure');
}

/**
 * Catching an abort vector in Monitor debug-mode is UNPREDICTABLE, unless Hyp mode takes the debug exception.
 * It is ignored, as in v6 Debug, since the core could never reach its handler.
 */
function wouldRecur(core: Core, { vector }: VectorCatch): boolean {
  return (vector === 'prefetch' || vector === 'data') && (core.secure || !(core.get(HDCR) & Hdcr.TDE));
}

/** DDI 0406 C3.5. */
export function vectorMatches(core: Core, entry: VectorCatch, halting: boolean): boolean {
  return vectorAddress(core, entry) === core.pc && inWorld(core, entry) && (halting || !wouldRecur(core, entry));
}
