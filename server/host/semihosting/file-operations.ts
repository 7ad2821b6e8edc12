import { MIB } from '../../../src/bytes.js';
import type { Call } from './call.js';
import { CallFailure } from './errno.js';
import type { OpenFile, Semihosting } from './semihosting.js';

/** The first mode number of each kind; each has four, for `b` and `+`. */
const enum Mode {
  Read = 0,
  Update = 2,
  Write = 4,
  Append = 8,
  End = 12,
}

const enum Feature {
  ExitExtended = 1,
  StdoutStderr = 2,
}

const FEATURES = Uint8Array.of(...Buffer.from('SHFB'), Feature.ExitExtended | Feature.StdoutStderr);
const MOST_HANDLES = 64;
const LARGEST_TRANSFER = 64 * MIB;
const LAST_TEMPORARY_NAME = 255;

export function open(call: Call, semihosting: Semihosting): number {
  const { handles } = semihosting.state;
  const name = call.name(0, 2);
  const mode = call.field(1);
  if (mode >= Mode.End) throw new CallFailure('EINVAL');
  if (handles.size >= MOST_HANDLES) throw new CallFailure('EMFILE');
  let handle = 1;
  while (handles.has(handle)) handle++;
  const special = openSpecial(name, mode);
  const openFile = (): OpenFile => {
    return { kind: 'file', file: semihosting.ask(() => semihosting.hostFiles.open(handle, name, mode)), position: 0 };
  };
  handles.set(handle, special ?? openFile());
  return handle;
}

function openSpecial(name: string, mode: number): OpenFile | undefined {
  if (name === '') throw new CallFailure('ENOENT');
  if (name === ':tt') {
    return mode < Mode.Write ? { kind: 'stdin' } : { kind: 'output', stream: mode < Mode.Append ? 'stdout' : 'stderr' };
  }
  if (name !== ':semihosting-features') return undefined;
  if (mode >= Mode.Update) throw new CallFailure('EACCES');
  return { kind: 'features', position: 0 };
}

export function close(call: Call, semihosting: Semihosting): number {
  const { kind } = fileOf(call, semihosting);
  const handle = call.field(0);
  semihosting.state.handles.delete(handle);
  if (kind === 'file') semihosting.ask(() => semihosting.hostFiles.close(handle));
  return 0;
}

export function writeCharacter(call: Call, semihosting: Semihosting): void {
  semihosting.print(call.read(call.parameter, 1), 'stdout');
}

export function writeString(call: Call, semihosting: Semihosting): void {
  semihosting.print(call.string(call.parameter), 'stdout');
}

/** Returns the number of bytes that were not written. */
export function write(call: Call, semihosting: Semihosting): number {
  const count = call.field(2);
  return semihosting.attempt(count, () => {
    const open = fileOf(call, semihosting);
    if (count > LARGEST_TRANSFER) throw new CallFailure('EINVAL');
    const data = call.read(call.field(1), count);
    if (open.kind === 'output') semihosting.print(data, open.stream);
    else if (open.kind !== 'file') throw new CallFailure('EBADF');
    else open.position = semihosting.ask(() => semihosting.hostFiles.write(open.file, open.position, data));
    return 0;
  });
}

/** Returns the number of bytes that were not filled. */
export function read(call: Call, semihosting: Semihosting): number {
  const count = call.field(2);
  return semihosting.attempt(count, () => {
    const open = fileOf(call, semihosting);
    const address = call.field(1);
    const limit = Math.min(count, LARGEST_TRANSFER);
    if (open.kind === 'output') throw new CallFailure('EBADF');
    if (limit === 0) return 0;
    // A bad pointer must neither wait for input nor use it up.
    call.read(address, 1);
    let data: Uint8Array;
    if (open.kind === 'stdin') data = readConsole(call, semihosting, limit);
    else if (open.kind === 'features') data = FEATURES.subarray(open.position, open.position + limit);
    else data = semihosting.ask(() => semihosting.hostFiles.read(open.file, open.position, limit));
    call.write(address, data);
    if (open.kind !== 'stdin') open.position += data.length;
    return count - data.length;
  });
}

export function readCharacter(call: Call, semihosting: Semihosting): number {
  return readConsole(call, semihosting, 1).at(0) ?? -1;
}

/** Empty at the end of the input. While there is none yet, the instruction does not begin. */
function readConsole({ core }: Call, semihosting: Semihosting, limit: number): Uint8Array {
  const { input } = semihosting.host;
  const data = semihosting.ask(() => {
    const available = input.peek(limit, 'lines');
    input.consume(available.length);
    return available.length > 0 || input.ended ? available : undefined;
  });
  return data ?? core.machine.stopBeforeInstruction({ kind: 'blocked', core });
}

export function isTerminal(call: Call, semihosting: Semihosting): number {
  return 'position' in fileOf(call, semihosting) ? 0 : 1;
}

export function seek(call: Call, semihosting: Semihosting): number {
  const open = fileOf(call, semihosting);
  const position = call.field(1) | 0;
  if (!('position' in open)) throw new CallFailure('ESPIPE');
  if (position < 0) throw new CallFailure('EINVAL');
  open.position = position;
  return 0;
}

export function length(call: Call, semihosting: Semihosting): number {
  const open = fileOf(call, semihosting);
  if (open.kind === 'file') return semihosting.ask(() => semihosting.hostFiles.length(open.file));
  // newlib buffers the console by lines only if this succeeds for it.
  return open.kind === 'features' ? FEATURES.length : 0;
}

export function temporaryName(call: Call, semihosting: Semihosting): number {
  const identifier = call.field(1);
  if (identifier > LAST_TEMPORARY_NAME) throw new CallFailure('EINVAL');
  const name = semihosting.ask(() => `a15dbg-${process.pid}-${identifier}.tmp`);
  call.writeString(call.field(0), call.field(2), name);
  return 0;
}

export function remove(call: Call, semihosting: Semihosting): number {
  const name = call.name(0, 1);
  semihosting.ask(() => semihosting.hostFiles.remove(name));
  return 0;
}

export function rename(call: Call, semihosting: Semihosting): number {
  const from = call.name(0, 1);
  const to = call.name(2, 3);
  semihosting.ask(() => semihosting.hostFiles.rename(from, to));
  return 0;
}

function fileOf(call: Call, { state }: Semihosting): OpenFile {
  const open = state.handles.get(call.field(0));
  if (!open) throw new CallFailure('EBADF');
  return open;
}
