import type { Duplex } from 'node:stream';
import { Channel, type Protocol } from '../net/channel.js';
import type { Probe } from '../probe/probe.js';
import { executeLine, MAX_LINE_LENGTH } from './execute.js';

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
/** Room for a line of the greatest length in any UTF-8. */
const MAX_LINE_BYTES = 4 * MAX_LINE_LENGTH;

/** Serves the monitor commands a line at a time, with no prompt. */
export function serveMonitor(probe: Probe, socket: Duplex): void {
  const channel = new Channel(socket, socket);
  channel.start(new MonitorSocket(channel, probe));
}

class MonitorSocket implements Protocol {
  private pending: Buffer = Buffer.alloc(0);

  constructor(
    private readonly channel: Channel,
    private readonly probe: Probe,
  ) {}

  receive(bytes: Buffer): void {
    this.pending = Buffer.concat([this.pending, bytes]);
  }

  serveNext(): boolean {
    const { channel, pending, probe } = this;
    const end = pending.findIndex((byte) => byte === LINE_FEED || byte === CARRIAGE_RETURN);
    if (end < 0) {
      if (pending.length <= MAX_LINE_BYTES) return false;
      channel.write(`error: the line is longer than ${MAX_LINE_LENGTH} characters\n`);
      channel.close();
      return false;
    }
    const line = pending.toString('utf8', 0, end).trim();
    this.pending = pending.subarray(end + 1);
    const { session, machine } = probe;
    if (line === '' || line.startsWith('#')) return true;
    channel.write(executeLine(line, { session, machine, probe, core: machine.cores[0], gdb: undefined }));
    return true;
  }

  /** The last line may lack its line end. */
  ended(): void {
    this.receive(Buffer.of(LINE_FEED));
  }

  closed(): void {
    this.pending = Buffer.alloc(0);
  }
}
