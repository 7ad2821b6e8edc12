import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';

export const PC = 15;
export const CPSR = 25;

/** For a server that cannot choose its own. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function openSocket(port) {
  const socket = connect({ port, host: '127.0.0.1', noDelay: true });
  socket.on('error', () => {});
  await once(socket, 'connect');
  return socket;
}

/** Resolves once the socket has closed, for whatever reason. */
export function closing(socket) {
  return socket.closed ? Promise.resolve() : new Promise((resolve) => socket.once('close', resolve));
}

/** A packet's bytes; `text` has a character for each byte. */
export function packet(text) {
  const sum = Buffer.from(text, 'latin1').reduce((total, byte) => (total + byte) & 0xff, 0);
  return Buffer.from(`$${text}#${sum.toString(16).padStart(2, '0')}`, 'latin1');
}

export const toHex = (text) => Buffer.from(text).toString('hex');
export const wordHex = (value) => Buffer.from(Uint32Array.of(value).buffer).toString('hex');
const fromWordHex = (text) => Buffer.from(text, 'hex').readUInt32LE();

/** A stop reply as `{signal, thread, pc, ...}`, with its other keys as text. */
export function parseStop(reply) {
  if (reply[0] !== 'T') throw new Error(`not a stop reply: ${reply}`);
  const fields = Object.fromEntries(
    reply
      .slice(3, -1)
      .split(';')
      .map((field) => field.split(':')),
  );
  const named = Object.entries(fields).filter(([key]) => !/^[0-9a-f]+$/.test(key));
  const [signal, thread] = [reply.slice(1, 3), fields.thread].map((digits) => parseInt(digits, 16));
  return { ...Object.fromEntries(named), signal, thread, pc: fromWordHex(fields['0f']) };
}

/** A bare client of the remote protocol, which shares no code with the server. */
export class RemoteClient {
  /** The text of `O` packets. */
  console = '';
  /** Everything that has arrived outside packets. */
  acknowledgements = '';
  #input = '';
  #queues = { $: [], '%': [] };
  #wake = () => {};

  constructor(socket) {
    this.socket = socket;
    socket.on('data', (bytes) => this.#receive(bytes.toString('latin1')));
    socket.on('close', () => this.#wake());
  }

  /** Without `handshake`, it sends nothing. */
  static async connect(port, { handshake = true, features = 'swbreak+;hwbreak+' } = {}) {
    const client = new RemoteClient(await openSocket(port));
    if (handshake) {
      client.supported = (await client.request(`qSupported:${features}`)).split(';');
      await client.request('QStartNoAckMode');
    }
    return client;
  }

  send(text) {
    this.socket.write(packet(text));
  }

  request(text) {
    this.send(text);
    return this.reply();
  }

  reply() {
    return this.#next('$');
  }

  notification() {
    return this.#next('%');
  }

  async ok(text) {
    const reply = await this.request(text);
    if (reply !== 'OK') throw new Error(`${text.slice(0, 80)} got '${reply}'`);
  }

  async resume(text = 'vCont;c') {
    return parseStop(await this.request(text));
  }

  async interrupt() {
    this.socket.write('\x03');
    return parseStop(await this.reply());
  }

  async monitor(line) {
    const before = this.console.length;
    await this.ok(`qRcmd,${toHex(line)}`);
    return this.console.slice(before);
  }

  async json(line) {
    return JSON.parse(await this.monitor(`${line} --json`));
  }

  async register(number) {
    return fromWordHex(await this.request(`p${number.toString(16)}`));
  }

  setRegister(number, value) {
    return this.ok(`P${number.toString(16)}=${wordHex(value)}`);
  }

  async word(address) {
    return fromWordHex(await this.request(`m${address.toString(16)},4`));
  }

  /** A whole `qXfer` document. */
  async transfer(object, annex = '') {
    for (let text = ''; ;) {
      const reply = await this.request(`qXfer:${object}:read:${annex}:${text.length.toString(16)},4000`);
      text += reply.slice(1);
      if (reply[0] !== 'm') return text;
    }
  }

  close() {
    this.socket.end();
    return closing(this.socket);
  }

  #receive(text) {
    this.#input += text;
    for (let match; (match = /^([^$%]*)([$%])([^#]*)#../.exec(this.#input));) {
      const [whole, before, start, payload] = match;
      this.#input = this.#input.slice(whole.length);
      this.acknowledgements += before;
      if (/^O[0-9a-f]+$/.test(payload)) this.console += Buffer.from(payload.slice(1), 'hex').toString();
      else this.#queues[start].push(payload);
    }
    this.#wake();
  }

  async #next(start) {
    while (this.#queues[start].length === 0) {
      if (this.socket.closed) throw new Error('the server has closed the connection');
      await new Promise((resolve) => (this.#wake = resolve));
    }
    return this.#queues[start].shift();
  }
}

/** A client of the monitor socket. `ask` returns the first line of the answer, so it suits `--json`. */
export async function monitorSocket(port) {
  const socket = await openSocket(port);
  const lines = createInterface(socket)[Symbol.asyncIterator]();
  const ask = async (line) => {
    socket.write(`${line}\n`);
    return (await lines.next()).value;
  };
  return { socket, ask, json: async (line) => JSON.parse(await ask(`${line} --json`)) };
}
