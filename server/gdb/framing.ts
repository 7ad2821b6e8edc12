/** The most bytes between `$` and `#`, in either direction. */
export const PACKET_SIZE = 0x20000;

const enum Byte {
  Interrupt = 0x03,
  End = 0x23,
  Start = 0x24,
  Repeat = 0x2a,
  Nak = 0x2d,
  Escape = 0x7d,
  EscapeFlip = 0x20,
}

const CHECKSUM_DIGITS = 2;
const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const EMPTY = Buffer.alloc(0);

export type Frame =
  | { readonly kind: 'packet'; readonly payload: Buffer }
  | { readonly kind: 'interrupt' | 'nak' | 'repeat' | 'corrupt' | 'oversized' };

/** Cuts a byte stream into frames. Acknowledgements and noise between packets are skipped. */
export class FrameReader {
  private input: Buffer = EMPTY;
  /** The pieces of the payload so far; undefined between packets. */
  private pieces: Buffer[] | undefined;
  private length = 0;
  private repeated: Buffer | undefined;

  push(bytes: Buffer): void {
    this.input = this.input.length === 0 ? bytes : Buffer.concat([this.input, bytes]);
  }

  next(): Frame | undefined {
    return this.pieces ? this.continuePacket(this.pieces) : this.findStart();
  }

  /** Marks copies of a packet as repeats, until an acknowledgement or anything else comes. */
  expectRepeats(payload: Buffer): void {
    this.repeated = payload;
  }

  private findStart(): Frame | undefined {
    const { input } = this;
    if (input.length === 0) return undefined;
    const index = input.findIndex((byte) => byte === Byte.Start || byte === Byte.Interrupt || byte === Byte.Nak);
    this.input = index < 0 ? EMPTY : input.subarray(index + 1);
    if (input[0] !== Byte.Start) this.repeated = undefined;
    if (index < 0) return undefined;
    if (input[index] !== Byte.Start) return { kind: input[index] === Byte.Nak ? 'nak' : 'interrupt' };
    this.length = 0;
    return this.continuePacket((this.pieces = []));
  }

  private continuePacket(pieces: Buffer[]): Frame | undefined {
    const end = this.input.indexOf(Byte.End);
    let piece = end < 0 ? this.input : this.input.subarray(0, end);
    this.input = this.input.subarray(piece.length);
    // A payload never holds a bare `$`, so one means that the packet before it was cut short.
    const restart = piece.lastIndexOf(Byte.Start);
    if (restart >= 0) {
      piece = piece.subarray(restart + 1);
      pieces.length = this.length = 0;
    }
    if (piece.length > 0) pieces.push(piece);
    this.length += piece.length;
    if (this.length > PACKET_SIZE) {
      this.pieces = undefined;
      return { kind: 'oversized' };
    }
    if (this.input.length <= CHECKSUM_DIGITS) return undefined;
    const payload = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
    const claimed = this.input.toString('latin1', 1, 1 + CHECKSUM_DIGITS).toLowerCase();
    this.input = this.input.length > 1 + CHECKSUM_DIGITS ? this.input.subarray(1 + CHECKSUM_DIGITS) : EMPTY;
    this.pieces = undefined;
    if (this.repeated?.equals(payload)) return { kind: 'repeat' };
    this.repeated = undefined;
    return claimed === checksum(payload) ? { kind: 'packet', payload } : { kind: 'corrupt' };
  }
}

function checksum(payload: Uint8Array): string {
  let sum = 0;
  for (let index = 0; index < payload.length; index++) sum += payload[index];
  return hexByte(sum);
}

export function hexByte(value: number): string {
  return HEX_BYTES[value & 0xff];
}

/** `start` is `$` for a packet, `+$` with an acknowledgement, or `%` for a notification. */
export function frame(start: string, payload: string | Buffer): Buffer {
  const bytes = typeof payload === 'string' ? Buffer.from(payload, 'latin1') : payload;
  const framed = Buffer.allocUnsafe(start.length + bytes.length + 1 + CHECKSUM_DIGITS);
  framed.write(start, 'latin1');
  framed.set(bytes, start.length);
  framed.write(`#${checksum(bytes)}`, start.length + bytes.length, 'latin1');
  return framed;
}

/** `prefix`, then `data` with the bytes that framing uses escaped. */
export function escapeBinary(prefix: string, data: Uint8Array): Buffer {
  const escaped = Buffer.allocUnsafe(prefix.length + 2 * data.length);
  let length = escaped.write(prefix, 'latin1');
  for (let index = 0; index < data.length; index++) {
    const byte = data[index];
    const special = byte === Byte.End || byte === Byte.Start || byte === Byte.Escape || byte === Byte.Repeat;
    if (special) escaped[length++] = Byte.Escape;
    escaped[length++] = special ? byte ^ Byte.EscapeFlip : byte;
  }
  return escaped.subarray(0, length);
}

/** Undefined if the data ends in the middle of an escape. */
export function unescapeBinary(escaped: Uint8Array): Buffer | undefined {
  const data = Buffer.allocUnsafe(escaped.length);
  let length = 0;
  for (let index = 0; index < escaped.length; index++) {
    const byte = escaped[index];
    if (byte === Byte.Escape && ++index === escaped.length) return undefined;
    data[length++] = byte === Byte.Escape ? escaped[index] ^ Byte.EscapeFlip : byte;
  }
  return data.subarray(0, length);
}
