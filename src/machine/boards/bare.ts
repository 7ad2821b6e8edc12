import { Cpacr, Fpexc } from '../../cpu/control-bits.js';
import { CPACR, FPEXC } from '../../cpu/cp15.js';
import { powerOff } from '../../cpu/reset.js';
import { CORTEX_A15_PPIS, cortexA15GicAddresses } from '../../devices/gic/gic.js';
import { Pl011 } from '../../devices/pl011.js';
import type { Machine } from '../machine.js';
import { Board, type BoardLayout, MAX_MEMORY, NO_MACHINE_TYPE, SHARED_CORE_SIGNALS } from './base.js';

export const BARE: BoardLayout = {
  name: 'bare',
  ramBase: 0,
  maxMemory: MAX_MEMORY,
  debugBase: 0xe2000000,
  periphBase: 0xe0000000,
  machineType: NO_MACHINE_TYPE,
  coreSignals: SHARED_CORE_SIGNALS,
};

/** RAM from address 0 and little else, for programs with no start-up code of their own. */
export class BareBoard extends Board {
  readonly console = this.attach(Pl011, { name: 'UART', base: 0xe1000000, spi: 0 });

  constructor(machine: Machine) {
    const gic = { spis: 224, ppis: CORTEX_A15_PPIS, securityExtensions: true };
    super(machine, BARE, cortexA15GicAddresses(BARE.periphBase), gic);
  }

  /** This board has no way to call the other cores. */
  startLinux(entry: number): void {
    this.start(entry);
    for (const core of this.machine.cores.slice(1)) powerOff(core);
  }

  protected override prepareCores(): void {
    for (const core of this.machine.cores) {
      core.set(CPACR, core.get(CPACR) | Cpacr.Cp10 | Cpacr.Cp11);
      core.set(FPEXC, core.get(FPEXC) | Fpexc.EN);
      core.refreshContext();
    }
  }
}
