import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { logFailure } from './failure.js';

/** A client may keep the event loop this long before others get a turn. */
const TURN_MS = 2;
/** How long a client has to take the last bytes of a connection that is ending. */
const LINGER_MS = 2000;

const HTTP_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS', 'PATCH', 'CONNECT', 'TRACE', 'PRI'];
const HTTP_OPENING = new RegExp(`^(${HTTP_METHODS.join('|')}) [/*]|^[A-Z]+ \\S+ HTTP/`);
const OPENING_BYTES = 256;

export interface Protocol {
  receive(bytes: Buffer): void;
  /** Serves one request. False if no whole one has arrived; a promise if serving it takes several turns. */
  serveNext(): boolean | Promise<void>;
  /** The client has finished sending. */
  ended?(): void;
  closed(): void;
}

/**
 * One client's byte stream. It reads only as fast as the client takes its replies and shares the event loop, so a
 * client that floods or never reads holds up nobody else. It drops a client that opens like an HTTP request, so that
 * a web page cannot drive the server.
 */
export class Channel {
  open = true;
  private protocol: Protocol | undefined;
  private opening = '';
  private suspended = false;
  private inputEnded = false;
  private busyMs = 0;

  constructor(
    private readonly input: Readable,
    private readonly output: Writable,
  ) {}

  start(protocol: Protocol): void {
    const { input, output } = this;
    this.protocol = protocol;
    // A client may finish sending and still wait for its replies.
    if (input instanceof Socket) input.allowHalfOpen = true;
    input.on('data', (bytes: Buffer) => this.receive(bytes));
    input.on('end', () => {
      this.inputEnded = true;
      protocol.ended?.();
      this.serve();
    });
    input.on('error', () => this.close());
    output.on('error', () => this.close());
    output.on('close', () => this.close());
  }

  /** Bytes that the client has not taken yet. */
  get backlog(): number {
    return this.output.writableLength;
  }

  write(bytes: Uint8Array | string): void {
    if (this.open) this.output.write(bytes);
  }

  close(): void {
    if (!this.open) return;
    this.open = false;
    // Discarding input, rather than leaving it unread, lets the last reply arrive instead of a reset.
    this.input.resume();
    if (!this.output.destroyed) {
      const linger = setTimeout(() => this.output.destroy(), LINGER_MS).unref();
      this.output.once('close', () => clearTimeout(linger));
      this.output.end();
    }
    this.protocol?.closed();
  }

  private receive(bytes: Buffer): void {
    if (!this.open) return;
    if (this.opening.length < OPENING_BYTES) {
      this.opening += bytes.toString('latin1', 0, OPENING_BYTES);
      if (HTTP_OPENING.test(this.opening)) return this.close();
    }
    this.protocol?.receive(bytes);
    this.serve();
  }

  private serve(): void {
    while (this.open && !this.suspended) {
      if (this.busyMs > TURN_MS) return this.suspend(setImmediate);
      const start = performance.now();
      const served = this.serveNext();
      this.busyMs += performance.now() - start;
      if (served instanceof Promise) {
        return this.suspend((wake) => served.then(() => this.whenDrained(wake), this.fail.bind(this)));
      }
      // Only after a request, so that Ctrl-C is heard behind a backlog of console text.
      if (served && this.output.writableNeedDrain) return this.suspend((wake) => this.whenDrained(wake));
      if (served) continue;
      if (this.inputEnded) this.close();
      else this.input.resume();
      return;
    }
  }

  private serveNext(): boolean | Promise<void> {
    try {
      return this.protocol?.serveNext() ?? false;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  private whenDrained(wake: () => void): void {
    if (this.output.writableNeedDrain) this.output.once('drain', wake);
    else wake();
  }

  private fail(error: unknown): void {
    logFailure(error);
    this.close();
  }

  private suspend(until: (wake: () => void) => void): void {
    this.suspended = true;
    this.input.pause();
    until(() => {
      this.suspended = false;
      this.busyMs = 0;
      this.serve();
    });
  }
}
