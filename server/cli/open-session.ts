import { Runner } from '../host/runner.js';
import { Session, type SessionOptions } from '../host/session.js';
import { StandardInput } from '../host/terminal.js';
import { ExitStatus, report } from './process.js';

/** A session that lasts as long as the process. Standard input is its console, unless the debugger is there. */
export function openSession(options: SessionOptions, useStandardInput = true): { session: Session; runner: Runner } {
  const session = new Session(options);
  const runner = new Runner(session);
  process.on('exit', () => session.close());
  if (useStandardInput) {
    const source = new StandardInput(session.input, {
      guestRuns: () => runner.running,
      quit: () => process.exit(ExitStatus.Success),
      notify: report,
    });
    session.input.source = source;
    process.on('exit', () => source.restore());
  }
  return { session, runner };
}
