import { readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import { MIB } from '../../src/bytes.js';
import type { Input, InputSource, InputStyle } from './input.js';

const enum Key {
  ControlA = 0x01,
  ControlC = 0x03,
  X = 0x78,
}

/** Keys typed beyond this, while the guest takes none, are dropped. */
const MOST_TYPED_AHEAD = MIB;

export interface TerminalOwner {
  /** While the guest is stopped, Ctrl-C is the user's again. */
  guestRuns(): boolean;
  quit(): void;
  notify(message: string): void;
}

/**
 * Standard input as the guest's console. It is left alone until the guest first wants input, so that a guest that only
 * prints takes neither Ctrl-C from a terminal nor data from a script's pipe.
 */
export class StandardInput implements InputSource {
  readonly interactive = isatty(0) && isInForeground();
  private opened = false;
  private raw = false;
  private escaping = false;

  constructor(
    private readonly input: Input,
    private readonly owner: TerminalOwner,
  ) {}

  request(style: InputStyle): void {
    // A background job that touches its terminal is stopped.
    if (isatty(0) && !this.interactive) return this.input.end();
    if (!this.opened) this.open();
    if (style === 'keys' && this.interactive && !this.raw) {
      this.raw = true;
      process.stdin.setRawMode(true);
      this.owner.notify('the keyboard now goes to the guest; Ctrl-A x quits');
    }
    process.stdin.resume();
  }

  restore(): void {
    if (this.raw) process.stdin.setRawMode(false);
    this.raw = false;
  }

  private open(): void {
    this.opened = true;
    process.stdin.on('end', () => this.input.end());
    process.stdin.on('error', () => this.input.end());
    process.stdin.on('data', (bytes: Buffer) => {
      // A pipe is read only as fast as the guest takes it; a raw terminal always is, for the way out.
      if (this.raw) return this.readKeys(bytes);
      process.stdin.pause();
      this.input.push(bytes);
    });
  }

  private readKeys(keys: Uint8Array): void {
    const forGuest: number[] = [];
    for (const key of keys) {
      const escaped = this.escaping;
      this.escaping = !escaped && key === Key.ControlA;
      if (escaped ? key === Key.X : key === Key.ControlC && !this.owner.guestRuns()) return this.owner.quit();
      if (escaped && key !== Key.ControlA) forGuest.push(Key.ControlA);
      if (!this.escaping) forGuest.push(key);
    }
    if (this.input.length < MOST_TYPED_AHEAD) this.input.push(Uint8Array.from(forGuest));
  }
}

/** Node has no tcgetpgrp(); where there is no /proc either, the foreground is assumed. */
function isInForeground(): boolean {
  try {
    const status = readFileSync('/proc/self/stat', 'latin1');
    const [, , group, , , foregroundGroup] = status.slice(status.lastIndexOf(')') + 2).split(' ');
    return group === foregroundGroup || foregroundGroup === '-1';
  } catch {
    return true;
  }
}
