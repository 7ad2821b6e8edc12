import type { Core } from '../../src/cpu/core.js';
import { InputError } from '../../src/input-error.js';
import type { Connection } from './connection.js';
import type { Request } from './packet.js';

/** Core n is thread n + 1. */
export function threadId(core: Core): string {
  return (core.id + 1).toString(16).padStart(2, '0');
}

export function threadName(core: Core): string {
  return `core ${core.id}`;
}

/** Undefined for all threads or any thread. */
export function readThread(request: Request, { machine }: Connection): Core | undefined {
  const id = request.accept('-1') ? 0 : request.number();
  if (id > machine.cores.length) throw new InputError(`there is no thread ${id}`);
  return machine.cores[id - 1];
}
