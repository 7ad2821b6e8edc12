import { hex } from '../../../src/bits.js';
import type { PmuEvent } from '../../../src/pmu/events.js';
import { type CoreReport, RATIOS } from '../../../src/pmu/report.js';

const NAME_WIDTH = 22;
const FIDELITY_WIDTH = 9;
const COUNT_WIDTH = 19;

function eventColumns(number: string, name: string, fidelity: string): string {
  return `${number.padEnd(5)} ${name.padEnd(NAME_WIDTH)} ${fidelity.padEnd(FIDELITY_WIDTH)}`;
}

export function eventsText(events: readonly PmuEvent[]): string[] {
  return events.map(({ number, name, fidelity, title }) => `${eventColumns(hex(number, 2), name, fidelity)} ${title}`);
}

function line(figure: string, label: string): string {
  return `${figure.padStart(COUNT_WIDTH)}  ${label}`.trimEnd();
}

function coreText({ core, counting, cycles, counters, derived, notes }: CoreReport): string[] {
  if (!counting && cycles === 0 && counters.length === 0) return [`Core ${core}: no counter is in use`];
  const instructions = counters.find(({ name }) => name === 'inst_retired');
  const rows = counters.map((counter) => {
    const { event, name, fidelity, total } = counter;
    const compared = instructions && instructions.total > 0 && counter !== instructions;
    const density = compared ? `${((1000 * total) / instructions.total).toFixed(2)} per 1000 instructions` : '';
    return line(String(total), `${eventColumns(hex(event, 2), name, fidelity)} ${density}`);
  });
  const ratios = RATIOS.filter(({ name }) => name in derived).map(({ name, title, percent }) =>
    line(percent ? `${(100 * derived[name]).toFixed(2)}%` : derived[name].toFixed(3), title),
  );
  return [
    `Core ${core}: ${counting ? 'counting' : 'stopped'}`,
    line(String(cycles), eventColumns('', 'cycles', 'modelled')),
    ...rows,
    ...ratios,
    ...notes.map((note) => `  ${note}`),
  ];
}

/** A table for each core. */
export function countsText(reports: readonly CoreReport[]): string[] {
  return reports.flatMap(coreText);
}
