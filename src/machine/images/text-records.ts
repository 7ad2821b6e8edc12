import { hex } from '../../bits.js';
import { InputError } from '../../input-error.js';
import { ADDRESS_SPACE, type Image, type Segment } from './image.js';

/** Ends text files on CP/M and DOS, and some device programmers still write it. */
const END_OF_FILE = '\x1a';

/** Calls `read` with each line that is not blank, and puts the line's number in front of its errors. */
export function forEachRecord(text: string, format: string, read: (record: string) => void): void {
  const lines = /([^\r\n]*)(?:\r*\n|\r+|$)/g;
  let number = 0;
  for (const [, line] of text.matchAll(lines)) {
    number++;
    const record = line.replaceAll(END_OF_FILE, '').trim();
    try {
      if (record !== '') read(record);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${format}, line ${number}: ${error.message}`) : error;
    }
  }
}

/**
 * The bytes of a record whose first byte counts all but `overhead` of them, without that count and the checksum.
 * All of its bytes must add up to `sum`.
 */
export function recordBody(digits: string, overhead: number, sum: number): Uint8Array {
  const stray = /[^0-9a-f]/iu.exec(digits);
  if (stray) throw new InputError(`${JSON.stringify(stray[0])} is not a hex digit`);
  const length = (parseInt(digits.slice(0, 2), 16) || 0) + overhead;
  if (digits.length !== 2 * length) {
    const fault = digits.length < 2 * length ? 'truncated' : 'too long';
    throw new InputError(`the record is ${fault}: it has ${digits.length} hex digits, not ${2 * length}`);
  }
  const bytes = new Uint8Array(length).map((_, index) => parseInt(digits.slice(2 * index, 2 * index + 2), 16));
  if ((bytes.reduce((total, byte) => total + byte, 0) & 0xff) !== sum) throw new InputError('wrong checksum');
  return bytes.subarray(1, -1);
}

export function bigEndianValue(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

/** Gathers the data of records, in any order, into segments. */
export class RecordData {
  private readonly runs: { address: number; start: number; size: number }[] = [];
  private readonly bytes: Uint8Array;
  private used = 0;

  constructor(text: string) {
    this.bytes = new Uint8Array(text.length >> 1);
  }

  add(address: number, data: Uint8Array): void {
    if (data.length === 0) return;
    if (address + data.length > ADDRESS_SPACE) throw new InputError('its data passes the end of the address space');
    const last = this.runs.at(-1);
    if (last && last.address + last.size === address) last.size += data.length;
    else this.runs.push({ address, start: this.used, size: data.length });
    this.bytes.set(data, this.used);
    this.used += data.length;
  }

  /** Without an entry point, the program starts at its lowest address. */
  toImage(entry: number | undefined): Image {
    const segments = this.runs
      .map(({ address, start, size }): Segment => ({ address, size, data: this.bytes.subarray(start, start + size) }))
      .sort((a, b) => a.address - b.address);
    if (segments.length === 0) throw new InputError('it has no data records');
    for (let index = 1; index < segments.length; index++) {
      const { address } = segments[index];
      const before = segments[index - 1];
      if (address < before.address + before.size) throw new InputError(`two records have data for ${hex(address)}`);
    }
    return { segments, entry: entry ?? segments[0].address };
  }
}
