import { constants } from 'node:os';

/** Our own statuses. Any other is the guest's. */
export const enum ExitStatus {
  Success = 0,
  Usage = 2,
  /** The guest can never end. */
  Stuck = 3,
  Internal = 70,
}

/** A diagnostic: always one line, on standard error. */
export function report(message: string): void {
  process.stderr.write(`a15dbg: ${message.trim().replace(/\s*\p{Cc}+\s*/gu, ' ')}\n`);
}

/** Exits with the status that a shell gives a process killed by `signal`. */
export function exitAsSignalled(signal: 'SIGHUP' | 'SIGINT' | 'SIGPIPE' | 'SIGTERM'): never {
  process.exit(128 + constants.signals[signal]);
}

/** Makes signals end the process through its exit handlers, and a closed output no reason to crash. */
export function guardProcess(): void {
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGTERM'] as const) process.on(signal, () => exitAsSignalled(signal));
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}

/** Writes to pipes can be asynchronous, and exiting at once would cut them off. */
export function exitAfterOutput(status: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(status)));
}
