import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { InputError } from '../../src/input-error.js';
import { describeError } from '../host/system-error.js';
import { checkInteger } from './arguments.js';

const DEFAULT_TIMEOUT_MS = 10_000;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const LONGEST_REPLY = 65_536;

interface Question {
  readonly resolve: (reply: string) => void;
  readonly reject: (error: Error) => void;
}

/** A TCP connection on which every message gets one reply, in order, and both end with the same character. */
export class Exchange {
  private readonly waiting: Question[] = [];
  private received = '';
  private failure: Error | undefined;

  private constructor(
    private readonly socket: Socket,
    private readonly peer: string,
    private readonly terminator: string,
    private readonly timeout: number,
  ) {
    socket.setEncoding('utf8').on('data', (text: string) => this.receive(text));
    socket.on('error', (error) => this.fail(describeError(error)));
    socket.on('close', () => this.fail('the connection is closed'));
    socket.on('timeout', () => this.fail(`no answer within ${timeout} ms`));
  }

  static async open(
    name: string,
    terminator: string,
    { host = '127.0.0.1', port, timeout = DEFAULT_TIMEOUT_MS }: { host?: string; port: number; timeout?: number },
  ): Promise<Exchange> {
    checkInteger('the port', port, 1, 0xffff);
    checkInteger('the timeout', timeout, 1, LONGEST_TIMEOUT_MS);
    const socket = connect({ host, port, noDelay: true, timeout });
    const exchange = new Exchange(socket, `${name} at ${host}:${port}`, terminator, timeout);
    await new Promise((resolve) => socket.once('connect', resolve).once('close', resolve));
    if (exchange.failure) throw exchange.failure;
    socket.setTimeout(0);
    return exchange;
  }

  ask(message: string): Promise<string> {
    if (this.failure) return Promise.reject(this.failure);
    if (this.waiting.length === 0) this.socket.setTimeout(this.timeout);
    this.socket.write(message + this.terminator);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** An error that names the peer. */
  error(cause: string): Error {
    return new InputError(`${this.peer}: ${cause}`);
  }

  async close(): Promise<void> {
    if (!this.socket.closed) await once(this.socket.destroy(), 'close');
  }

  private receive(text: string): void {
    const replies = (this.received + text).split(this.terminator);
    this.received = replies.pop() ?? '';
    for (const reply of replies) this.waiting.shift()?.resolve(reply.trim());
    if (this.received.length > LONGEST_REPLY) this.fail('its reply has no end');
    if (this.waiting.length === 0) this.socket.setTimeout(0);
  }

  private fail(cause: string): void {
    this.failure ??= this.error(cause);
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
    this.socket.destroy();
  }
}

/** The word in a reply, which must hold nothing else. */
export function parseWord(exchange: Exchange, reply: string): number {
  if (/^0x[\da-f]{1,8}$/i.test(reply)) return Number(reply);
  throw exchange.error(`expected a word, but got ${JSON.stringify(reply.slice(0, 80))}`);
}
