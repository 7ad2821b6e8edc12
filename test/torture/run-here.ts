import { runToEnd } from '../../server/cli/run-to-end.js';
import { Runner } from '../../server/host/runner.js';
import { Session } from '../../server/host/session.js';

const TIMEOUT = 120_000;

/** Does what `a15dbg run` does, without starting a process. Returns why the program failed, or undefined. */
export async function failureOf(image, engine, filesDir) {
  let timer;
  const session = new Session({ image, engine, filesDir, output: () => {} });
  const runner = new Runner(session);
  const late = new Promise((resolve) => (timer = setTimeout(() => resolve({ stuck: 'out of time' }), TIMEOUT)));
  const ending = await Promise.race([runToEnd(session, runner), late]);
  clearTimeout(timer);
  runner.pause();
  session.close();
  return ending.status === 0 ? undefined : (ending.stuck ?? `status ${ending.status}`);
}
