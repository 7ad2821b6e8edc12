import { InputError } from '../../src/input-error.js';

/** A fault of the server itself. It ends one request or connection, never the process. */
export function logFailure(error: unknown): void {
  process.stderr.write(`internal error: ${error instanceof Error ? error.stack : String(error)}\n`);
}

/** The line that tells a client why its request failed. */
export function causeOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  logFailure(error);
  return `internal error: ${error instanceof Error ? error.message : String(error)}`;
}
