import type { Options } from 'yargs';
import { GdbServer } from './gdb/server.js';
import type { Runner } from './host/runner.js';
import type { Session } from './host/session.js';
import { Channel } from './net/channel.js';
import { listen } from './net/listener.js';
import { DEBUG_MODES, type DebugMode, Probe } from './probe/probe.js';
import { portFlag, type RunningService, SERVICES } from './services.js';

const DEFAULT_HOST = '127.0.0.1';
const DEFAULT_PORT = 3333;

/** The flags that only `serve` takes. */
export const SERVE_FLAGS = {
  port: { ...portFlag("GDB's port; 0 picks a free one"), default: DEFAULT_PORT },
  host: { type: 'string', default: DEFAULT_HOST, requiresArg: true, describe: 'The address to listen on' },
  stdio: { type: 'boolean', describe: 'Talk to GDB on standard input and output' },
  run: { type: 'boolean', describe: 'Start running at once' },
  once: { type: 'boolean', describe: 'Exit when the first client leaves' },
  'debug-mode': {
    choices: DEBUG_MODES,
    default: 'probe',
    requiresArg: true,
    describe: 'Use the debug registers as a probe does, or leave them to the guest',
  },
  'gdb-console': { type: 'boolean', describe: "Send the guest's output to GDB's console" },
  'memory-map': { type: 'boolean', describe: 'Tell GDB where flash is; the default, except with --kernel' },
  ...Object.fromEntries(SERVICES.flatMap(({ flags }) => Object.entries(flags))),
} as const satisfies Record<string, Options>;

export interface ServeOptions {
  readonly port?: number;
  readonly host?: string;
  readonly stdio?: boolean;
  readonly run?: boolean;
  readonly once?: boolean;
  readonly debugMode?: DebugMode;
  readonly gdbConsole?: boolean;
  readonly memoryMap?: boolean;
  readonly onListening?: (port: number) => void;
  /** The rest of the command line. */
  readonly [flag: string]: unknown;
}

/** Serves debuggers. Resolves, with the guest's exit status if it has one, only with `once` or `stdio`. */
export async function serve(session: Session, runner: Runner, options: ServeOptions): Promise<number> {
  const { host = DEFAULT_HOST, port = DEFAULT_PORT, debugMode = 'probe', stdio = false } = options;
  const once = stdio || options.once;
  const announcements = stdio ? process.stderr : process.stdout;
  let finish: () => void;
  const finished = new Promise<void>((resolve) => (finish = resolve));
  const probe: Probe = new Probe(session, runner, debugMode, {
    notice(message) {
      // With --stdio, GDB shows standard error too.
      if (!stdio || !gdb.hasWaitingClient) process.stderr.write(`${message}\n`);
    },
    exited(status) {
      session.output.flush();
      if (probe.clientCount > 0) return;
      if (once) finish();
      else process.stderr.write(`the program has exited with status ${status}; the next debugger restarts it\n`);
    },
  });
  const gdb = new GdbServer(probe, {
    console: stdio || options.gdbConsole === true,
    ownsStandardOutput: stdio,
    memoryMap: options.memoryMap ?? options.kernel === undefined,
    restartsAfterKill: !once,
    onClosed: (attached) => (stdio || (once && attached)) && finish(),
  });
  const running: RunningService[] = [];
  try {
    const lines: string[] = [];
    for (const { name, start } of SERVICES) {
      const service = await start({ probe, host, options });
      if (service) running.push(service);
      if (service?.port !== undefined) lines.push(`${name} on port ${service.port}\n`);
    }
    const listener = stdio ? undefined : await listen('GDB', host, port, (peer) => gdb.accept(new Channel(peer, peer)));
    announcements.write(lines.join(''));
    if (listener) {
      running.push(listener);
      announcements.write(`Listening on port ${listener.port}\n`);
      options.onListening?.(listener.port);
    } else {
      gdb.accept(new Channel(process.stdin, process.stdout));
    }
    if (options.run) probe.resume();
    await finished;
    return probe.control.exitStatus ?? 0;
  } finally {
    runner.pause();
    for (const service of running) service.close();
  }
}
