import { MIB } from '../../../src/bytes.js';
import { InputError } from '../../../src/input-error.js';
import { reportCore } from '../../../src/pmu/report.js';
import { dccToConsole } from '../../host/dcc.js';
import type { OutputSink } from '../../host/output.js';
import { countsText } from '../../monitor/commands/pmu-text.js';
import { defineCommand } from '../command.js';
import { openSession } from '../open-session.js';
import { PMU_FLAGS, pmuRequestOf } from '../pmu-flags.js';
import { exitAsSignalled, ExitStatus, report } from '../process.js';
import { Progress } from '../progress.js';
import { runToEnd } from '../run-to-end.js';
import { sessionOptionsOf, withFlags, withSessionFlags } from '../session-flags.js';
import { TRACE_FLAGS, traceRun } from '../trace-flags.js';

/** A guest may finish after its reader has gone, but one that prints without end must not hold up a pipeline. */
const MOST_UNREAD_OUTPUT = MIB;

const RUN_FLAGS = {
  'dcc-console': { type: 'boolean', describe: "Print DCC text with the guest's output" },
  ...PMU_FLAGS,
} as const;

export const runCommand = defineCommand({
  usage: ['run [image]'],
  summary: "Run to the end, and exit with the guest's status",
  flags: (parser) => withFlags(withFlags(withSessionFlags(parser), 'Output', RUN_FLAGS), 'Trace', TRACE_FLAGS),
  async run(flags) {
    const { image, events } = pmuRequestOf(flags);
    if ((image ?? flags.kernel ?? flags.bios ?? flags.load) === undefined) {
      throw new InputError('nothing to run: give an image, --load, --kernel or --bios');
    }
    const progress = new Progress();
    const { session, runner } = openSession({ ...sessionOptionsOf(flags), image, output: standardStreams(progress) });
    if (flags.dccConsole) dccToConsole(session);
    const { machine } = session;
    if (events) machine.pmu.counting.start(events, flags.pmuStrict);
    traceRun(session, flags);
    progress.watch(session);
    const ending = await runToEnd(session, runner);
    progress.erase();
    if (events) process.stderr.write(`${countsText(machine.cores.map(reportCore)).join('\n')}\n`);
    if ('status' in ending) return ending.status;
    report(ending.stuck);
    return ExitStatus.Stuck;
  },
});

function standardStreams(progress: Progress): OutputSink {
  let closed = false;
  let unread = 0;
  process.stdout.on('error', () => (closed = true));
  return (bytes, stream) => {
    progress.willPrint(bytes);
    if (stream === 'stderr' || !closed) process[stream].write(bytes);
    else if ((unread += bytes.length) > MOST_UNREAD_OUTPUT) exitAsSignalled('SIGPIPE');
  };
}
