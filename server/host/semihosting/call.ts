import { MIB, packWords } from '../../../src/bytes.js';
import type { Core } from '../../../src/cpu/core.js';
import { Psr } from '../../../src/cpu/psr.js';
import { ADDRESS_SPACE } from '../../../src/machine/images/image.js';
import { CallFailure } from './errno.js';

const LONGEST_NAME = 1024;
const LONGEST_STRING = MIB;
/** Strings are read in aligned pieces, so that no read passes the page in which the string ends. */
const STRING_PIECE = 256;

/** The parameters of one semihosting call, and the caller's memory. A bad pointer fails with EFAULT. */
export class Call {
  /** R1: usually the address of a block of fields. */
  readonly parameter: number;
  private readonly littleEndian: boolean;

  constructor(readonly core: Core) {
    this.parameter = core.words[1] >>> 0;
    this.littleEndian = (core.cpsr & Psr.E) === 0;
  }

  /** Fields count from 0. */
  field(index: number): number {
    return new DataView(this.read(this.parameter + 4 * index, 4).buffer).getUint32(0, this.littleEndian);
  }

  read(address: number, length: number): Uint8Array {
    const data = new Uint8Array(length);
    if (address + length > ADDRESS_SPACE || this.core.mmu.peek(address, data) < length) throw new CallFailure('EFAULT');
    return data;
  }

  write(address: number, data: Uint8Array): void {
    const { length } = data;
    if (address + length > ADDRESS_SPACE || this.core.mmu.poke(address, data) < length) throw new CallFailure('EFAULT');
  }

  writeWords(address: number, words: readonly number[]): void {
    this.write(address, packWords(words, this.littleEndian));
  }

  /** Writes `text` and a NUL into a buffer of `capacity` bytes, and returns the length of the text. */
  writeString(address: number, capacity: number, text: string): number {
    const bytes = Buffer.from(`${text}\0`);
    if (bytes.length > capacity) throw new CallFailure('E2BIG');
    this.write(address, bytes);
    return bytes.length - 1;
  }

  /** A file name whose address and length are in two fields. */
  name(addressField: number, lengthField: number): string {
    const length = this.field(lengthField);
    if (length > LONGEST_NAME) throw new CallFailure('ENAMETOOLONG');
    // Some callers count the terminating NUL.
    return new TextDecoder().decode(this.read(this.field(addressField), length)).split('\0')[0];
  }

  /** The bytes up to a NUL. */
  string(address: number): Uint8Array {
    const pieces: Uint8Array[] = [];
    for (let next = address; next - address < LONGEST_STRING;) {
      const piece = this.read(next, STRING_PIECE - (next % STRING_PIECE));
      const end = piece.indexOf(0);
      if (end >= 0) return Buffer.concat([...pieces, piece.subarray(0, end)]);
      pieces.push(piece);
      next += piece.length;
    }
    throw new CallFailure('E2BIG');
  }
}
