import { modeName } from '../../src/cpu/banked-registers.js';
import type { Core } from '../../src/cpu/core.js';

const ACTIVITIES = { running: [], wfi: ['in WFI'], wfe: ['in WFE'], off: ['powered off'] };

/** Such as `svc, Secure, in WFI`. */
export function describeCore(core: Core): string {
  return [modeName(core.mode), core.secure ? 'Secure' : 'Non-secure', ...ACTIVITIES[core.state.activity]].join(', ');
}
