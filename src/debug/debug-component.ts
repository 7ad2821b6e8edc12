import type { Core } from '../cpu/core.js';
import { peekRegister } from '../cpu/register-access.js';
import { findRegister } from '../cpu/register-table.js';
import { RowComponent, type View } from './component.js';
import { Dbg } from './layout.js';
import { DEBUG_REGISTERS, PROCESSOR_ID_NAMES } from './registers.js';

/** A core's debug registers on the APB, with the window on its CP15 identification registers. */
export class DebugComponent extends RowComponent {
  constructor(core: Core) {
    super(core, 'debug', DEBUG_REGISTERS);
  }

  override read(offset: number, view: View): number | undefined {
    const name = PROCESSOR_ID_NAMES[(offset - Dbg.ProcessorIds) / 4] as string | undefined;
    const row = name === undefined ? undefined : findRegister(name);
    if (!row || !this.admits(offset, view)) return super.read(offset, view);
    return Number(peekRegister(this.core, row, true));
  }

  protected override admits(offset: number, view: View): boolean {
    if (view === 'system' && !this.core.debug.authentication.signals.DBGSWENABLE) return false;
    return super.admits(offset, view);
  }
}
