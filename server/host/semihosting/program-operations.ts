import { hex } from '../../../src/bits.js';
import { TICKS_PER_SECOND } from '../../../src/machine/clock.js';
import { ADDRESS_SPACE } from '../../../src/machine/images/image.js';
import type { Call } from './call.js';
import { CallFailure } from './errno.js';
import type { Semihosting } from './semihosting.js';

/** ADP_Stopped_ApplicationExit; every other reason is a failure. */
const APPLICATION_EXIT = 0x20026;
const STACK_ALIGNMENT = 16;

function ticksSinceStart({ host, state }: Semihosting): number {
  return host.machine.clock.now - state.startTime;
}

/** In hundredths of a second. */
export function clock(_call: Call, semihosting: Semihosting): number {
  return Math.floor(ticksSinceStart(semihosting) / (TICKS_PER_SECOND / 100));
}

export function elapsed(call: Call, semihosting: Semihosting): number {
  const ticks = ticksSinceStart(semihosting);
  call.writeWords(call.parameter, [ticks % 2 ** 32, Math.floor(ticks / 2 ** 32)]);
  return 0;
}

export function time({ core }: Call, semihosting: Semihosting): number {
  return Math.floor(semihosting.ask(() => semihosting.epoch) / 1000 + core.machine.clock.now / TICKS_PER_SECOND);
}

export function system(_call: Call, semihosting: Semihosting): never {
  semihosting.warn('the guest asked to run a host command (SYS_SYSTEM), which is refused');
  throw new CallFailure('EPERM');
}

export function commandLine(call: Call, semihosting: Semihosting): number {
  const text = semihosting.state.commandLine;
  const capacity = call.field(1);
  if (Buffer.byteLength(text) >= capacity) {
    semihosting.warn(`the guest gets no arguments: its command line does not fit its buffer of ${capacity} bytes`);
  }
  call.writeWords(call.parameter + 4, [call.writeString(call.field(0), capacity, text)]);
  return 0;
}

/** Heap and stack share the RAM above the program. Zero tells the C library to use its own symbols. */
export function heapInfo(call: Call, { host, state }: Semihosting): number {
  const { base, size } = host.machine.board.ram;
  const bottom = Math.ceil((state.heapStart ?? 0) / STACK_ALIGNMENT) * STACK_ALIGNMENT;
  const top = Math.min(base + size, ADDRESS_SPACE - STACK_ALIGNMENT);
  call.writeWords(call.field(0), [bottom, top, top, bottom]);
  return 0;
}

export function exit(call: Call, semihosting: Semihosting): void {
  end(semihosting, call.parameter, 0);
}

export function exitExtended(call: Call, semihosting: Semihosting): void {
  end(semihosting, call.field(0), call.field(1));
}

function end(semihosting: Semihosting, reason: number, code: number): void {
  const normal = reason === APPLICATION_EXIT;
  if (!normal) semihosting.warn(`the guest ended abnormally, with semihosting reason ${hex(reason, 5)}`);
  semihosting.host.machine.stop({ kind: 'exit', status: normal ? code & 0xff : 1 });
}
