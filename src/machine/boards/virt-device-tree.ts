import { FLASH_SIZE } from '../../devices/cfi-flash.js';
import { InterruptId, Ppi } from '../../devices/gic/interrupt.js';
import { PowerPin } from '../../devices/power-gpio.js';
import { cells, DeviceTree, type Properties } from '../boot/device-tree.js';
import type { MachineConfiguration } from '../machine.js';
import { PERIPHERAL_SIZE } from './base.js';
import { type Conduit, Psci } from './psci.js';
import {
  VIRT,
  VIRT_FLASH,
  VIRT_GIC,
  VIRT_RTC,
  VIRT_SECURE_GPIO,
  VIRT_SECURE_RAM,
  VIRT_SECURE_UART,
  VIRT_UART,
} from './virt-layout.js';

const enum Phandle {
  Clock = 0x8000,
  Gic,
  SecureGpio,
}

const enum Specifier {
  Spi = 0,
  Ppi = 1,
  LevelHigh = 4,
  CoresShift = 8,
}

const GIC_BLOCK_SIZE = 0x10000;
const TWO_CELLS = { '#address-cells': [2], '#size-cells': [2] };
const SECURE_ONLY = { status: 'disabled', 'secure-status': 'okay' };

function reg(base: number, size: number): number[] {
  return [...cells(base, 2), ...cells(size, 2)];
}

function unitName(name: string, base: number): string {
  return `${name}@${base.toString(16)}`;
}

function addPrimeCell(
  tree: DeviceTree,
  part: string,
  { base, spi, secureOnly }: { base: number; spi: number; secureOnly?: boolean },
  more: Properties = {},
): string {
  const name = unitName(part, base);
  const clockNames = part === 'pl011' ? ['uartclk', 'apb_pclk'] : ['apb_pclk'];
  tree.root.child(name).set({
    compatible: [`arm,${part}`, 'arm,primecell'],
    reg: reg(base, PERIPHERAL_SIZE),
    interrupts: [Specifier.Spi, spi, Specifier.LevelHigh],
    clocks: clockNames.map(() => Phandle.Clock),
    'clock-names': clockNames,
    ...(secureOnly && SECURE_ONLY),
    ...more,
  });
  return `/${name}`;
}

function addFlash(tree: DeviceTree, name: string, banks: readonly number[], more: Properties = {}): void {
  tree.root.child(unitName(name, banks[0])).set({
    compatible: 'cfi-flash',
    reg: banks.flatMap((base) => reg(base, FLASH_SIZE)),
    'bank-width': [4],
    ...more,
  });
}

function addProcessor({ root }: DeviceTree, { cores, hyp }: MachineConfiguration): void {
  const cpus = root.child('cpus').set({ '#address-cells': [1], '#size-cells': [0] });
  for (let id = 0; id < cores; id++) {
    cpus.child(`cpu@${id}`).set({
      device_type: 'cpu',
      compatible: 'arm,cortex-a15',
      reg: [id],
      ...(cores > 1 && { 'enable-method': 'psci' }),
    });
  }
  const flags = (((1 << cores) - 1) << Specifier.CoresShift) | Specifier.LevelHigh;
  const ppi = (id: number): number[] => [Specifier.Ppi, id - InterruptId.FirstPpi, flags];
  const { distributor, cpuInterface, virtualControl, virtualInterface } = VIRT_GIC;
  const blocks = [distributor, cpuInterface, ...(hyp ? [virtualControl, virtualInterface] : [])];
  root.child(unitName('intc', distributor)).set({
    compatible: 'arm,cortex-a15-gic',
    reg: blocks.flatMap((base) => reg(base, GIC_BLOCK_SIZE)),
    'interrupt-controller': [],
    '#interrupt-cells': [3],
    ...TWO_CELLS,
    ranges: [],
    phandle: [Phandle.Gic],
    ...(hyp && { interrupts: ppi(Ppi.Maintenance) }),
  });
  root.child('timer').set({
    compatible: 'arm,armv7-timer',
    interrupts: [Ppi.SecureTimer, Ppi.NonSecureTimer, Ppi.VirtualTimer, Ppi.HypTimer].flatMap(ppi),
    'always-on': [],
  });
  root.child('pmu').set({ compatible: 'arm,cortex-a15-pmu', interrupts: ppi(VIRT.coreSignals.pmu) });
}

function addSecureDevices(tree: DeviceTree): void {
  const { root } = tree;
  addFlash(tree, 'secflash', [VIRT_FLASH[0]], SECURE_ONLY);
  const { base, size } = VIRT_SECURE_RAM;
  root.child(unitName('secram', base)).set({ device_type: 'memory', reg: reg(base, size), ...SECURE_ONLY });
  root.child('secure-chosen').set({ 'stdout-path': addPrimeCell(tree, 'pl011', VIRT_SECURE_UART) });
  const controller = { 'gpio-controller': [], '#gpio-cells': [2], phandle: [Phandle.SecureGpio] };
  addPrimeCell(tree, 'pl061', VIRT_SECURE_GPIO, controller);
  for (const [name, pin] of Object.entries({ 'gpio-poweroff': PowerPin.Off, 'gpio-restart': PowerPin.Restart })) {
    root.child(name).set({ compatible: name, gpios: [Phandle.SecureGpio, pin, 0], ...SECURE_ONLY });
  }
}

/** The nodes have the names that QEMU gives them. */
export function virtDeviceTree(configuration: MachineConfiguration): DeviceTree {
  const tree = new DeviceTree();
  const { root } = tree;
  root.set({
    model: 'linux,dummy-virt',
    compatible: 'linux,dummy-virt',
    'interrupt-parent': [Phandle.Gic],
    ...TWO_CELLS,
  });
  root
    .child(unitName('memory', VIRT.ramBase))
    .set({ device_type: 'memory', reg: reg(VIRT.ramBase, configuration.memory) });
  addProcessor(tree, configuration);
  root.child('apb-pclk').set({
    compatible: 'fixed-clock',
    '#clock-cells': [0],
    'clock-frequency': [24_000_000],
    'clock-output-names': 'clk24mhz',
    phandle: [Phandle.Clock],
  });
  root.child('chosen').set({ 'stdout-path': addPrimeCell(tree, 'pl011', VIRT_UART) });
  addPrimeCell(tree, 'pl031', VIRT_RTC);
  addFlash(tree, 'flash', VIRT_FLASH.slice(configuration.secure ? 1 : 0));
  if (configuration.secure) addSecureDevices(tree);
  return tree;
}

/** Replaces what the tree says about PSCI. */
export function describePsci({ root }: DeviceTree, conduit: Conduit): void {
  root.children.delete('psci');
  root.child('psci').set({
    compatible: ['arm,psci-1.0', 'arm,psci-0.2', 'arm,psci'],
    method: conduit,
    cpu_suspend: [Psci.CPU_SUSPEND],
    cpu_off: [Psci.CPU_OFF],
    cpu_on: [Psci.CPU_ON],
    migrate: [Psci.MIGRATE],
  });
}
