import createDebug from 'debug';
import { hex } from '../../../src/bits.js';
import type { Core } from '../../../src/cpu/core.js';
import type { Machine } from '../../../src/machine/machine.js';
import type { Files } from '../files.js';
import type { Input } from '../input.js';
import type { Output, Stream } from '../output.js';
import { Call } from './call.js';
import { CallFailure, type ErrnoName, errnoNameOf } from './errno.js';
import { type HostFile, HostFiles } from './host-files.js';
import { OPERATIONS } from './operations.js';

const log = createDebug('a15dbg:semihosting');

const MOST_WARNINGS = 16;

export interface SemihostingHost {
  readonly machine: Machine;
  readonly files: Files;
  readonly input: Input;
  readonly output: Output;
}

export type OpenFile =
  | { readonly kind: 'stdin' }
  | { readonly kind: 'output'; readonly stream: Stream }
  | { readonly kind: 'features'; position: number }
  | { readonly kind: 'file'; readonly file: HostFile; position: number };

interface SemihostingState {
  handles: Map<number, OpenFile>;
  errno: number;
  commandLine: string;
  /** Where the loaded program ends, if that is known. */
  heapStart: number | undefined;
  startTime: number;
}

/**
 * Arm's "Semihosting for AArch32 and AArch64", version 2. What the guest can see is in the machine's snapshots or
 * comes through its gate, so that a replay touches no file.
 */
export class Semihosting {
  readonly state: SemihostingState;
  readonly hostFiles: HostFiles;
  /** The date at virtual time 0, in milliseconds since 1970. */
  readonly epoch = Date.now();
  private readonly warnings = new Set<string>();

  constructor(readonly host: SemihostingHost) {
    this.hostFiles = new HostFiles(host.files);
    const state = { handles: new Map(), errno: 0, commandLine: '', heapStart: undefined, startTime: 0 };
    this.state = host.machine.snapshots.track(state);
  }

  reset(commandLine: string, heapStart: number | undefined): void {
    const startTime = this.host.machine.clock.now;
    Object.assign(this.state, { handles: new Map(), errno: 0, commandLine, heapStart, startTime });
  }

  closeFiles(): void {
    this.hostFiles.closeAll();
  }

  serve(core: Core): void {
    const operation = OPERATIONS.get(core.words[0]);
    const call = new Call(core);
    const result = this.attempt(-1, () => {
      if (operation) return operation.serve(call, this);
      this.warn(`unknown semihosting operation ${hex(core.words[0], 2)}`);
      throw new CallFailure('ENOSYS');
    });
    if (log.enabled) log('core %d: %s(%s) = %o', core.id, operation?.name, hex(call.parameter), result);
    if (result !== undefined) core.words[0] = result;
  }

  /** If `action` fails, sets errno and returns `failure`. */
  attempt<Result>(failure: Result, action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      this.state.errno = error.errno;
      return failure;
    }
  }

  /** Asks the host through the gate. A failure passes it as an answer too, and is thrown on this side. */
  ask<Answer>(question: () => Answer): Answer {
    const reply = this.host.machine.gate.ask((): { answer: Answer } | { failure: ErrnoName } => {
      try {
        return { answer: question() };
      } catch (error) {
        log('%s', (error as Error).message);
        return { failure: errnoNameOf(error) };
      }
    });
    if ('failure' in reply) throw new CallFailure(reply.failure);
    return reply.answer;
  }

  print(bytes: Uint8Array, stream: Stream): void {
    this.host.machine.gate.tell(() => this.host.output.write(bytes, stream));
  }

  /** Tells the user, once, of something that the guest is unlikely to report. */
  warn(message: string): void {
    if (this.warnings.has(message) || this.warnings.size >= MOST_WARNINGS) return;
    this.warnings.add(message);
    this.print(Buffer.from(`a15dbg: ${message}\n`), 'stderr');
  }
}
