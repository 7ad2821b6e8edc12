import type { Options } from 'yargs';
import { MonitorSocket } from './monitor/socket.js';
import { Channel } from './net/channel.js';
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
  /** Undefined if the command line does not ask for it. */
  readonly start: (context: ServiceContext) => Promise<RunningService> | undefined;
}

export const SERVICES: readonly Service[] = [
  {
    name: 'Monitor',
    flags: {
      'monitor-port': { type: 'number', requiresArg: true, describe: 'Serve the monitor commands on this port' },
    },
    start({ probe, host, options: { monitorPort } }) {
      if (typeof monitorPort !== 'number') return undefined;
      return listen('the monitor', host, monitorPort, (socket) => {
        const channel = new Channel(socket, socket);
        channel.start(new MonitorSocket(channel, probe));
      });
    },
  },
];
