import type { Options } from 'yargs';
import { isInteger } from '../src/text.js';
import { dccToConsole, listenDcc } from './host/dcc.js';
import { listenJtag } from './jtag/server.js';
import { serveMonitor } from './monitor/socket.js';
import { listen } from './net/listener.js';
import type { Probe } from './probe/probe.js';

export interface ServiceContext {
  readonly probe: Probe;
  readonly host: string;
  /** The parsed command line, with keys in camel case. */
  readonly options: Readonly<Record<string, unknown>>;
}

export interface RunningService {
  readonly port?: number;
  close(): void;
}

/** Something that `serve` offers besides the GDB port. */
export interface Service {
  /** `NAME on port N` comes before the ready line. */
  readonly name: string;
  readonly flags: Readonly<Record<string, Options>>;
  /** Undefined if the command line does not ask for it, or if there is nothing to close. */
  readonly start: (context: ServiceContext) => Promise<RunningService> | undefined;
}

/** Not yargs' number type, for which an empty word and `--no-port` are 0. `listen` refuses NaN. */
export function portFlag(describe: string): { type: 'string'; coerce: (text: unknown) => number } & Options {
  const coerce = (text: unknown): number => (isInteger(String(text)) ? Number(text) : NaN);
  return { type: 'string', requiresArg: true, coerce, describe };
}

function listenMonitor({ probe, host }: ServiceContext, port: number): Promise<RunningService> {
  return listen('the monitor', host, port, (socket) => serveMonitor(probe, socket));
}

function ifPort(
  key: string,
  start: (context: ServiceContext, port: number) => Promise<RunningService>,
): Service['start'] {
  return (context) => {
    const port = context.options[key];
    return port === undefined ? undefined : start(context, Number(port));
  };
}

export const SERVICES: readonly Service[] = [
  {
    name: 'Monitor',
    flags: { 'monitor-port': portFlag('Serve the monitor commands on this port') },
    start: ifPort('monitorPort', listenMonitor),
  },
  {
    name: 'JTAG',
    flags: { 'jtag-port': portFlag("Serve OpenOCD's remote_bitbang on this port") },
    start: ifPort('jtagPort', listenJtag),
  },
  {
    name: 'DCC',
    flags: { 'dcc-port': portFlag('Carry DCC text to and from this port') },
    start: ifPort('dccPort', listenDcc),
  },
  {
    name: 'Recording',
    flags: { record: { type: 'boolean', describe: 'Record from the start, so that GDB can run backwards' } },
    start: ({ probe, options }) => void (options.record && probe.history.start()),
  },
  {
    name: 'DCC console',
    flags: { 'dcc-console': { type: 'boolean', describe: "Print DCC text with the guest's output" } },
    start: ({ probe, options }) => void (options.dccConsole && dccToConsole(probe.session)),
  },
];
