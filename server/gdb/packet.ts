import { InputError } from '../../src/input-error.js';
import type { Connection } from './connection.js';
import { escapeBinary, PACKET_SIZE, unescapeBinary } from './framing.js';

/** Undefined sends nothing now, as when the reply is a later stop. */
export type Reply = string | Buffer | undefined;

/** A row of the packet table. */
export interface Packet {
  /** How the packet starts. A name of several letters ends at the end of the packet, or with `:`, `;` or `,`. */
  readonly name: string;
  /** What it adds to the reply to `qSupported`. */
  readonly features?: readonly string[];
  /** Where this is false, the packet is unknown and its features are left out. */
  readonly available?: (connection: Connection) => boolean;
  /** Throws an InputError for an error reply, before it has changed anything. */
  readonly handle: (request: Request, connection: Connection) => Reply | Promise<Reply>;
}

export const OK = 'OK';
export const UNKNOWN = '';
/** The most bytes that fit in a reply, as hex or escaped. */
export const MAX_DATA = PACKET_SIZE / 2 - 1;

export function malformed(what: string): InputError {
  return new InputError(`malformed packet: expected ${what}`);
}

export function toHex(text: string | Uint8Array): string {
  return Buffer.from(text).toString('hex');
}

const enum Ascii {
  LowerCase = 0x20,
  Zero = 0x30,
  Nine = 0x39,
  LowerA = 0x61,
}

function hexDigit(byte: number | undefined = 0): number {
  if (byte >= Ascii.Zero && byte <= Ascii.Nine) return byte - Ascii.Zero;
  const letter = (byte | Ascii.LowerCase) - Ascii.LowerA;
  return letter >= 0 && letter < 6 ? letter + 10 : -1;
}

/** Reads the fields of a packet from left to right. */
export class Request {
  constructor(
    private readonly payload: Buffer,
    private position: number,
  ) {}

  get atEnd(): boolean {
    return this.position >= this.payload.length;
  }

  end(): void {
    if (!this.atEnd) throw malformed('nothing more');
  }

  /** Skips `text` if it comes next. */
  accept(text: string): boolean {
    for (let at = 0; at < text.length; at++) if (this.payload[this.position + at] !== text.charCodeAt(at)) return false;
    this.position += text.length;
    return true;
  }

  expect(text: string): this {
    if (!this.accept(text)) throw malformed(`'${text}'`);
    return this;
  }

  /** A number in hex. */
  number(maximum = Number.MAX_SAFE_INTEGER): number {
    const start = this.position;
    let value = 0;
    for (let digit; (digit = hexDigit(this.payload[this.position])) >= 0; this.position++) value = value * 16 + digit;
    if (this.position === start) throw malformed('a number');
    if (value > maximum) throw new InputError('a number is out of range');
    return value;
  }

  address(): number {
    return this.number(0xffffffff);
  }

  /** `ADDRESS,LENGTH`. */
  range(): [address: number, length: number] {
    return [this.number(), this.expect(',').number()];
  }

  /** Bytes in hex: `count` of them, or as many as there are. */
  hexBytes(count?: number): Buffer {
    const start = this.position;
    const limit = start + 2 * (count ?? Infinity);
    while (this.position < limit && hexDigit(this.payload[this.position]) >= 0) this.position++;
    if (count === undefined ? (this.position - start) % 2 : this.position < limit) throw malformed('bytes in hex');
    return Buffer.from(this.payload.toString('latin1', start, this.position), 'hex');
  }

  /** The rest, as escaped binary data. */
  binary(): Buffer {
    const data = unescapeBinary(this.payload.subarray(this.position));
    if (!data) throw malformed('a byte after the escape');
    this.position = this.payload.length;
    return data;
  }

  /** Text up to the next `separator`, or the rest. */
  text(separator?: string): string {
    const found = separator ? this.payload.indexOf(separator, this.position) : -1;
    const start = this.position;
    this.position = found < 0 ? this.payload.length : found;
    return this.payload.toString('latin1', start, this.position);
  }
}

/** A `qXfer:OBJECT:read` row. `document` is asked once for each transfer, so the parts of one belong together. */
export function transferPacket(
  object: string,
  document: (connection: Connection, annex: string) => string | undefined,
  available?: Packet['available'],
): Packet {
  const name = `qXfer:${object}:read`;
  const transfers = new WeakMap<Connection, { annex: string; bytes: Buffer }>();
  const handle: Packet['handle'] = (request, connection) => {
    const annex = request.expect(':').text(':');
    const [offset, length] = request.expect(':').range();
    request.end();
    let transfer = transfers.get(connection);
    if (offset === 0 || transfer?.annex !== annex) {
      const text = document(connection, annex);
      if (text === undefined) throw new InputError('there is no such document');
      transfers.set(connection, (transfer = { annex, bytes: Buffer.from(text) }));
    }
    const end = offset + Math.min(length, MAX_DATA);
    return escapeBinary(end < transfer.bytes.length ? 'm' : 'l', transfer.bytes.subarray(offset, end));
  };
  return { name, features: [`${name}+`], available, handle };
}

export function escapeXml(text: string): string {
  return text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
