import { MIB } from '../../../src/bytes.js';
import { parseSize } from '../../cli/values.js';
import type { MonitorCommand, MonitorContext, Report } from '../command.js';

function status({ machine: { recording }, probe }: MonitorContext): Report {
  const { limit } = probe.history;
  if (!recording) return { text: 'not recording', json: { recording: false, limit } };
  const { start, position, end } = recording;
  const { bytes, count } = recording.checkpoints;
  const text = [
    `recording: instructions ${start} to ${end}`,
    position === end ? 'in the present' : `in the past, at instruction ${position} (${end - position} back)`,
    `memory: ${(bytes / MIB).toFixed(1)} of ${(limit / MIB).toFixed(1)} MiB; checkpoints: ${count}`,
  ];
  return { text, json: { recording: true, start, position, end, bytes, limit, checkpoints: count } };
}

export const RECORD_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'record start [--limit SIZE]',
    summary: "Keeps the machine's history from here on, so that GDB can run it backwards.",
    details:
      'SIZE is the memory that history may take, from 1M to 4G and at first 512M; past it, the oldest history is ' +
      'forgotten. While recording, the command changes only the limit.',
    run(args, context) {
      context.probe.history.start(args.has('--limit') ? parseSize('--limit', args.text('SIZE')) : undefined);
      return status(context);
    },
  },
  {
    usage: 'record stop',
    summary: 'Forgets the history. A machine that is in the past goes on from there.',
    run(_, context) {
      context.probe.history.stop();
      return status(context);
    },
  },
  {
    usage: 'record [status]',
    summary: 'Shows how far history reaches, where the machine is in it, and the memory that it takes.',
    run: (_, context) => status(context),
  },
];
