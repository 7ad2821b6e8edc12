import { littleEndianWords } from '../../bytes.js';
import { CORTEX_A15_PPIS, cortexA15GicAddresses } from '../../devices/gic/gic.js';
import { Pl011 } from '../../devices/pl011.js';
import { Pl031 } from '../../devices/pl031.js';
import { Sp804 } from '../../devices/sp804.js';
import { SysRegister, VexpressSysreg } from '../../devices/vexpress-sysreg.js';
import { place } from '../boot/placement.js';
import type { Machine } from '../machine.js';
import { Board, type BoardLayout, branchExchange, MAX_MEMORY, SHARED_CORE_SIGNALS } from './base.js';

export const VEXPRESS: BoardLayout = {
  name: 'vexpress-a15',
  ramBase: 0x80000000,
  maxMemory: MAX_MEMORY,
  debugBase: 0x22000000,
  periphBase: 0x2c000000,
  machineType: 2272,
  coreSignals: SHARED_CORE_SIGNALS,
};

const GIC = cortexA15GicAddresses(VEXPRESS.periphBase);
const SRAM = 0x14000000;
const SYSREG = 0x1c010000;

/** Where secondary cores wait until Linux has put an address into SYS_FLAGS and sent them an SGI. */
const HOLDING_PEN = [
  0xe59f0024, //       ldr   r0, gicc
  0xe59f1024, //       ldr   r1, flags
  0xe3a020f8, //       mov   r2, #0xf8
  0xe5802004, //       str   r2, [r0, #GICC_PMR]
  0xe3a02001, //       mov   r2, #1
  0xe5802000, //       str   r2, [r0, #GICC_CTLR]
  0xe320f003, // wait: wfi
  0xe5912000, //       ldr   r2, [r1]
  0xe3520000, //       cmp   r2, #0
  0x112fff12, //       bxne  r2
  0xeafffffa, //       b     wait
  GIC.cpuInterface,
  SYSREG + SysRegister.FLAGS,
];

/** A Versatile Express motherboard with a Cortex-A15 tile, at the addresses of QEMU's `vexpress-a15`. */
export class VexpressBoard extends Board {
  readonly uarts = [0, 1, 2, 3].map((index) =>
    this.attach(Pl011, { name: `UART${index}`, base: 0x1c090000 + index * 0x10000, spi: 5 + index }),
  );
  readonly console = this.uarts[0];

  constructor(machine: Machine) {
    super(machine, VEXPRESS, GIC, { spis: 128, ppis: CORTEX_A15_PPIS, securityExtensions: true });
    this.attachFlash('flash 0', [0, 0x08000000]);
    this.attachFlash('flash 1', [0x0c000000]);
    machine.bus.mapRam('SRAM', SRAM, 32 << 20);
    machine.bus.mapRam('video RAM', 0x18000000, 8 << 20);
    machine.bus.mapRam('tile SRAM', 0x2e000000, 64 << 10);
    this.attach(VexpressSysreg, { name: 'system registers', base: SYSREG });
    this.attach(Sp804, { name: 'timers 0 and 1', base: 0x1c110000, spi: 2 });
    this.attach(Sp804, { name: 'timers 2 and 3', base: 0x1c120000, spi: 3 });
    this.attach(Pl031, { name: 'RTC', base: 0x1c170000, spi: 4 });
    this.leaveEmpty([
      ['Ethernet', 0x1a000000, 0x10000],
      ['USB', 0x1b000000, 0x20000],
      ['SP810', 0x1c020000],
      ['PCIe I2C', 0x1c030000],
      ['PL041', 0x1c040000],
      ['PL181', 0x1c050000],
      ['PL050 keyboard', 0x1c060000],
      ['PL050 mouse', 0x1c070000],
      ['SP805', 0x1c0f0000],
      ['virtio', 0x1c130000],
      ['DVI I2C', 0x1c160000],
      ['CompactFlash', 0x1c1a0000],
      ['PL111', 0x1c1f0000],
      ['HDLCD', 0x2b000000],
      ['tile SP805', 0x2b060000],
      ['PL341', 0x2b0a0000],
      ['PL330', 0x7ffb0000],
      ['PL354', 0x7ffd0000],
      ['SCC', 0x7fff0000],
    ]);
  }

  /** Linux runs in Secure state here, as under QEMU. */
  startLinux(entry: number): void {
    const [first, ...others] = this.machine.cores;
    branchExchange(first, entry);
    if (others.length > 0) place(this.machine, 'the holding pen', SRAM, littleEndianWords(HOLDING_PEN));
    for (const core of others) branchExchange(core, SRAM);
  }
}
