import { setTimeout } from 'node:timers/promises';
import { hex } from '../../src/bits.js';
import { ApbError, type DebugPort } from '../api/debug-port.js';
import { expectBits, expectThat, Failure } from './check.js';
import { ALL_ONES } from './registers.js';

/** Polls before giving up. A target that runs by itself gets time between them as well. */
const MOST_POLLS = 100;
const EAGER_POLLS = 5;
const POLL_INTERVAL_MS = 10;

/** One 4 KiB page of the debug APB. */
export class Component {
  constructor(
    private readonly port: DebugPort,
    readonly base: number,
  ) {}

  read(offset: number): Promise<number> {
    return this.port.read(this.base + offset);
  }

  write(offset: number, value: number): Promise<void> {
    return this.port.write(this.base + offset, value >>> 0);
  }

  async expect(what: string, offset: number, expected: number, mask = ALL_ONES): Promise<void> {
    const actual = await this.read(offset);
    if (mask !== ALL_ONES) return expectBits(what, actual, mask, expected);
    expectThat(actual === expected >>> 0, `${what} is ${hex(actual)}, not ${hex(expected)}`);
  }

  /** Reads until the bits of `mask` are as expected, and returns the whole register. */
  async until(event: string, offset: number, mask: number, expected = mask): Promise<number> {
    for (let polls = 1; ; polls++) {
      const value = await this.read(offset);
      if ((value & mask) === expected) return value;
      if (polls === MOST_POLLS) throw new Failure(`waited in vain for ${event}; the register is ${hex(value)}`);
      if (this.port.advance) await this.port.advance();
      else if (polls > EAGER_POLLS) await setTimeout(POLL_INTERVAL_MS);
    }
  }

  /** Reads, or with a value writes, and tells whether that got an error response. */
  async refuses(offset: number, value?: number): Promise<boolean> {
    try {
      await (value === undefined ? this.read(offset) : this.write(offset, value));
      return false;
    } catch (error) {
      if (error instanceof ApbError) return true;
      throw error;
    }
  }

  /** The low bytes of four registers as one word, as CoreSight spreads its IDs. */
  async readId(offset: number): Promise<number> {
    let id = 0;
    for (const n of [0, 1, 2, 3]) {
      const part = await this.read(offset + 4 * n);
      expectThat(part <= 0xff, `the ID register at ${hex(this.base + offset + 4 * n, 5)} is ${hex(part)}`);
      id |= part << (8 * n);
    }
    return id >>> 0;
  }
}
