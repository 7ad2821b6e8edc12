import type { Channel } from '../net/channel.js';
import type { Probe } from '../probe/probe.js';
import { Connection } from './connection.js';

export interface GdbOptions {
  /** Guest output goes to a client's console until it says otherwise. */
  readonly console: boolean;
  /** Standard output carries packets, so nothing else may go there. */
  readonly ownsStandardOutput: boolean;
  readonly memoryMap: boolean;
  readonly restartsAfterKill: boolean;
  /** `attached` is false for a connection that never sent a packet, such as a check that the port is open. */
  readonly onClosed: (attached: boolean) => void;
}

/** The GDB connections, and what they share. */
export class GdbServer {
  private readonly connections = new Set<Connection>();
  private redirected = false;

  constructor(
    readonly probe: Probe,
    readonly options: GdbOptions,
  ) {
    this.routeOutput();
  }

  get hasWaitingClient(): boolean {
    return [...this.connections].some(({ execution }) => execution.waiting);
  }

  accept(channel: Channel): void {
    const connection = new Connection(this, channel);
    this.connections.add(connection);
    channel.start(connection);
  }

  forget(connection: Connection, attached: boolean): void {
    this.connections.delete(connection);
    this.routeOutput();
    this.options.onClosed(attached);
  }

  /** Takes over the guest's output while some client wants it. */
  routeOutput(): void {
    const wanted = this.options.ownsStandardOutput || [...this.connections].some(({ settings }) => settings.console);
    if (wanted === this.redirected) return;
    this.redirected = wanted;
    this.probe.session.output.redirect(wanted ? (bytes, stream) => this.deliver(bytes, stream) : undefined);
  }

  /** Where text goes that no client can take. */
  printOnHost(bytes: Uint8Array, stream: 'stdout' | 'stderr'): void {
    process[this.options.ownsStandardOutput ? 'stderr' : stream].write(bytes);
  }

  private deliver(bytes: Uint8Array, stream: 'stdout' | 'stderr'): void {
    const readers = [...this.connections].filter(({ settings, execution }) => settings.console && execution.waiting);
    for (const reader of readers) reader.print(bytes);
    if (readers.length === 0) this.printOnHost(bytes, stream);
  }
}
