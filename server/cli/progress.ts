import { isatty } from 'node:tty';
import type { Session } from '../host/session.js';

const CHECK_MS = 1000;
const SILENT_CHECKS = 3;
/** Fewer instructions than this between two checks are a guest that mostly waits. */
const BUSY = 1e6;
const ERASE_LINE = '\r\x1b[K';

/** A status line on a terminal, shown while the guest works for a long time without printing. */
export class Progress {
  private shown = false;
  private silentChecks = 0;
  private atLineStart = true;
  private instructions = 0;

  watch(session: Session): void {
    if (!isatty(2)) return;
    setInterval(() => this.check(session), CHECK_MS).unref();
    process.on('exit', () => this.erase());
  }

  /** Must come before anything else is printed. */
  willPrint(bytes: Uint8Array): void {
    this.erase();
    this.silentChecks = 0;
    this.atLineStart = bytes.at(-1) === '\n'.charCodeAt(0);
  }

  erase(): void {
    if (this.shown) process.stderr.write(ERASE_LINE);
    this.shown = false;
  }

  private check({ machine, symbols }: Session): void {
    const before = this.instructions;
    this.instructions = machine.cores.reduce((sum, core) => sum + core.instructions, 0);
    const busy = this.instructions - before >= BUSY;
    if (++this.silentChecks < SILENT_CHECKS || !this.atLineStart || !busy) return this.erase();
    const millions = Math.round(this.instructions / 1e6).toLocaleString('en');
    const where = symbols.describe(machine.cores[0].pc);
    const line = `a15dbg: ${Math.round(process.uptime())} s, ${millions} million instructions, at ${where}`;
    process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || Infinity) - 1));
    this.shown = true;
  }
}
