import { EVENTS } from '../../../src/pmu/events.js';
import { chooseEvents } from '../../../src/pmu/host-counting.js';
import { reportCore } from '../../../src/pmu/report.js';
import type { MonitorCommand } from '../command.js';
import { countsText, eventsText } from './pmu-text.js';

export const PMU_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'pmu list',
    summary: "Lists the PMU's events, and whether each is exact, modelled or never occurs.",
    run: () => ({
      text: eventsText(EVENTS),
      json: { events: EVENTS.map(({ number, name, fidelity, title }) => ({ event: number, name, fidelity, title })) },
    }),
  },
  {
    usage: 'pmu start [EVENT...] [--strict]',
    summary: "Programs every core's counters to count cycles and up to six events, from zero.",
    details:
      'An EVENT is a name or a number; with none, a useful six are counted. Code that runs with the MMU off is ' +
      'modelled as cached and predicted, unless --strict is given. Counting starts again after a reset.',
    run: (args, { machine, probe }) => {
      const [events, strict] = [chooseEvents(args.list('EVENT')), args.has('--strict')];
      const names = events.map(({ name }) => name);
      probe.change(() => machine.pmu.counting.start(events, strict));
      return { text: `Counting cycles and ${names.join(', ')}.`, json: { counting: true, events: names } };
    },
  },
  {
    usage: 'pmu stop',
    summary: 'Clears PMCR.E on every core. The counts stay.',
    run: (_args, { machine, probe }) => {
      probe.change(() => machine.pmu.counting.stop());
      return { text: 'Counting has stopped.', json: { counting: false } };
    },
  },
  {
    usage: 'pmu reset',
    summary: "Sets every core's counts to zero. The modelled caches stay warm.",
    run: (_args, { machine, probe }) => {
      probe.change(() => machine.pmu.counting.zero());
      return { text: 'The counts are zero.', json: { reset: true } };
    },
  },
  {
    usage: 'pmu show',
    summary: "Shows each core's counts as 64-bit totals, with IPC and miss rates.",
    run: (_args, { machine }) => {
      const cores = machine.cores.map(reportCore);
      return { text: countsText(cores), json: { cores } };
    },
  },
];
