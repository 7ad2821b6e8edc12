import { hex } from '../../../src/bits.js';
import { Line } from '../../../src/cpu/lines.js';
import { describeGic, type GicDescription, type InterruptDescription } from '../../../src/devices/gic/describe.js';
import { InterruptId } from '../../../src/devices/gic/interrupt.js';
import { InputError } from '../../../src/input-error.js';
import type { MonitorCommand } from '../command.js';

const COLUMN_WIDTHS = [4, 5, 6, 9, 8, 8];
const STATES = ['enabled', 'pending', 'active', 'forced'] as const;

function tableRow(cells: readonly (string | number)[]): string {
  return cells.map((cell, column) => String(cell).padEnd(COLUMN_WIDTHS[column] ?? 0)).join(' ');
}

function interruptRow(interrupt: InterruptDescription): string {
  const { id, kind, group, priority, trigger, targets } = interrupt;
  const state = STATES.filter((name) => interrupt[name]).join(', ');
  return tableRow([id, kind, group, hex(priority, 2), trigger, targets.join(',') || 'none', state]);
}

function enabledGroups(groups: readonly number[]): string {
  return groups.length === 0 ? 'disabled' : `enabled for ${groups.map((group) => `Group ${group}`).join(' and ')}`;
}

function gicText(core: number, gic: GicDescription): string[] {
  const { groups, fiqEnabled, priorityMask, runningPriority, signal } = gic.cpuInterface;
  const virtual = gic.virtualInterface;
  const list = virtual.list.map((entry) => hex(entry)).join(' ');
  return [
    `Distributor: ${enabledGroups(gic.distributorGroups)}`,
    `CPU interface ${core}: ${enabledGroups(groups)}${fiqEnabled ? ', Group 0 as FIQ' : ''}; ` +
      `mask ${hex(priorityMask, 2)}, running priority ${hex(runningPriority, 2)}, signal ${signal}`,
    `Virtual interface: ${virtual.enabled ? `enabled; signal ${virtual.signal}, List registers ${list}` : 'disabled'}`,
    ...(gic.interrupts.length === 0
      ? ['No interrupt is enabled, pending or active.']
      : [
          tableRow(['ID', 'Kind', 'Group', 'Priority', 'Trigger', 'Cores', 'State']),
          ...gic.interrupts.map(interruptRow),
        ]),
  ];
}

export const INTERRUPT_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'gic',
    summary: "Shows the core's view of the GIC, and each interrupt that is enabled, pending or active.",
    run: (_args, { machine, core }) => {
      const gic = describeGic(machine.board.gic, core.id);
      return { text: gicText(core.id, gic), json: { core: core.id, ...gic } };
    },
  },
  {
    usage: 'irq ID on|off',
    summary: 'Holds an interrupt input of the GIC asserted, or lets go of it.',
    details: "ID is the interrupt ID: 16 to 31 for the core's PPIs, 32 and up for SPIs. A reset lets go of all.",
    run: (args, { machine: { board }, core, probe }) => {
      const [id, asserted] = [args.number('ID'), args.has('on')];
      if (id < InterruptId.FirstPpi) throw new InputError(`interrupt ${id} is an SGI, which has no input`);
      const { states } = board.gic;
      if (id >= states.count) throw new InputError(`the last interrupt of this board is ${states.count - 1}`);
      if (!states.exists(id)) throw new InputError(`this board has no PPI with the ID ${id}`);
      probe.change(() => board.gic.force(core.id, id, asserted));
      return { text: `Interrupt ${id} is ${asserted ? 'asserted' : 'released'}.`, json: { id, asserted } };
    },
  },
  {
    usage: 'async-abort',
    summary: 'Makes an asynchronous external abort pending on the core.',
    details: 'CPSR.A, SCR.EA and HCR.AMO mask and route it. It stays pending until it is taken or the core is reset.',
    run: (_args, { core, probe }) => {
      probe.change(() => core.setLine(Line.Abort, true));
      return { text: `An asynchronous abort is pending on core ${core.id}.`, json: { core: core.id } };
    },
  },
];
