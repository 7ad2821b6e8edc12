import debug from 'debug';
import type { Core } from '../../src/cpu/core.js';
import type { Machine } from '../../src/machine/machine.js';
import type { ClientSettings } from '../monitor/command.js';
import type { Channel, Protocol } from '../net/channel.js';
import { causeOf } from '../net/failure.js';
import { MemoryView } from '../probe/memory.js';
import type { Probe } from '../probe/probe.js';
import type { Point } from '../probe/stop.js';
import { Execution } from './execution.js';
import { frame, FrameReader } from './framing.js';
import { dispatch } from './packet-table.js';
import { type Reply, toHex } from './packet.js';
import type { GdbServer } from './server.js';

const log = debug('a15dbg:gdb');
const LOGGED_BYTES = 200;
const CONSOLE_BYTES_PER_PACKET = 4096;
/** Console text is dropped while a client is this far behind. */
const MAX_BACKLOG = 16 << 20;

/**
 * `opened`: no packet has come, so the machine is undisturbed. `attached`: the probe knows the client.
 * `detached`: it has sent `D`, and a further packet attaches it again.
 */
type State = 'opened' | 'attached' | 'detached' | 'closed';

/** One client of the remote protocol. */
export class Connection implements Protocol {
  readonly probe: Probe;
  readonly machine: Machine;
  readonly execution: Execution;
  readonly settings: ClientSettings;
  /** Its breakpoints and watchpoints, by the type, address and length of their `Z` packets. */
  readonly points = new Map<string, Point>();
  /** The core for registers and memory. */
  core: Core;
  /** The core that the user has selected, for monitor commands. */
  userCore: Core;
  /** The core for `c` and `s`, if the client has chosen one. */
  resumeCore: Core | undefined;
  clientFeatures: ReadonlySet<string> = new Set();
  acknowledges = true;
  extended = false;
  isLldb = false;
  /** LLDB before version 20 takes binary memory without the leading `b`. */
  bareBinary = false;
  private state: State = 'opened';
  private readonly reader = new FrameReader();
  /** The acknowledgement that goes out with the next write. */
  private owed = '';
  private lastPacket: Buffer | undefined;

  constructor(
    readonly server: GdbServer,
    private readonly channel: Channel,
  ) {
    this.probe = server.probe;
    this.machine = server.probe.machine;
    this.core = this.userCore = this.machine.cores[0];
    this.execution = new Execution(this);
    this.settings = { physical: false, stepInterrupts: false, skipNextStep: false, console: server.options.console };
  }

  get open(): boolean {
    return this.state !== 'closed';
  }

  get memory(): MemoryView {
    return new MemoryView(this.probe, this.core, this.settings.physical);
  }

  receive(bytes: Buffer): void {
    this.reader.push(bytes);
  }

  serveNext(): boolean | Promise<void> {
    const next = this.reader.next();
    switch (next?.kind) {
      case undefined:
        return false;
      case 'packet':
        return this.servePacket(next.payload);
      case 'repeat':
        break;
      case 'interrupt':
        if (this.state === 'attached') this.execution.interrupt();
        break;
      case 'nak':
        if (this.acknowledges && this.lastPacket) this.channel.write(this.lastPacket);
        break;
      case 'corrupt':
        if (this.acknowledges) this.channel.write('-');
        else this.send('E01');
        break;
      case 'oversized':
        this.send('E01');
        this.close();
    }
    return true;
  }

  send(payload: string | Buffer): void {
    if (log.enabled) log('-> %s', payload.slice(0, LOGGED_BYTES));
    const framed = frame(`${this.owed}$`, payload);
    this.lastPacket = this.owed ? framed.subarray(this.owed.length) : framed;
    this.owed = '';
    this.channel.write(framed);
  }

  notify(payload: string): void {
    log('-> %%%s', payload);
    this.channel.write(frame('%', payload));
  }

  /** Text for the client's console, which it takes only while it waits for a stop or a monitor command. */
  print(text: string | Uint8Array): void {
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length && this.channel.backlog < MAX_BACKLOG; at += CONSOLE_BYTES_PER_PACKET) {
      this.send(`O${toHex(bytes.subarray(at, at + CONSOLE_BYTES_PER_PACKET))}`);
    }
  }

  removePoints(): void {
    for (const point of this.points.values()) this.probe.points.remove(point);
    this.points.clear();
  }

  detach(resume: boolean): void {
    if (this.state !== 'attached') return;
    this.state = 'detached';
    this.removePoints();
    this.execution.forget();
    this.probe.detach(this.execution, resume);
  }

  close(): void {
    this.payAcknowledgement();
    this.channel.close();
  }

  closed(): void {
    const attached = this.state !== 'opened';
    this.detach(false);
    this.state = 'closed';
    this.server.forget(this, attached);
  }

  private servePacket(payload: Buffer): true | Promise<void> {
    if (log.enabled) log('<- %s', payload.toString('latin1', 0, LOGGED_BYTES));
    if (this.acknowledges) this.owed = '+';
    // GDB repeats its greeting every two seconds while the server starts, and a second reply would put it out of step.
    if (this.state === 'opened' && payload.includes('qSupported')) this.reader.expectRepeats(payload);
    if (this.state !== 'attached') {
      this.state = 'attached';
      this.probe.attach(this.execution);
      this.server.routeOutput();
    }
    let reply: Reply | Promise<Reply>;
    try {
      reply = dispatch(payload, this);
    } catch (error) {
      reply = this.errorReply(error);
    }
    if (!(reply instanceof Promise)) return this.finish(reply);
    this.payAcknowledgement();
    return reply.catch((error) => this.errorReply(error)).then((late) => void this.finish(late));
  }

  private finish(reply: Reply): true {
    if (reply === undefined) this.payAcknowledgement();
    else this.send(reply);
    return true;
  }

  private payAcknowledgement(): void {
    if (this.owed) this.channel.write(this.owed);
    this.owed = '';
  }

  /** GDB 16 and later show the cause. */
  private errorReply(error: unknown): string {
    const cause = causeOf(error);
    log('refused: %s', cause);
    return this.clientFeatures.has('error-message+') ? `E.${cause.replace(/[^ -~]|[$#*}]/g, '?')}` : 'E01';
  }
}
