import { closeSync, constants, fstatSync, openSync, readSync, renameSync, unlinkSync, writeSync } from 'node:fs';
import type { Files } from '../files.js';
import { CallFailure } from './errno.js';

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = constants;

/** The flags of r, r+, w, w+, a and a+. Each has two mode numbers, as the second adds `b`. */
const OPEN_FLAGS = [
  O_RDONLY,
  O_RDWR,
  O_WRONLY | O_CREAT | O_TRUNC,
  O_RDWR | O_CREAT | O_TRUNC,
  O_WRONLY | O_CREAT | O_APPEND,
  O_RDWR | O_CREAT | O_APPEND,
];

/** How large a guest may make a file. */
const LARGEST_WRITTEN = 2 ** 30;
/** SYS_FLEN's result is signed. */
const LARGEST_MEASURED = 2 ** 31 - 1;

/** One opening of a file. It is plain data, so that it can be part of a snapshot. */
export interface HostFile {
  readonly handle: number;
  readonly serial: number;
  readonly name: string;
  readonly flags: number;
}

/** The host's side of the guest's files. Failures are Node's errors, InputErrors or CallFailures. */
export class HostFiles {
  private readonly descriptors = new Map<number, { serial: number; descriptor: number }>();
  private openings = 0;

  constructor(private readonly files: Files) {}

  open(handle: number, name: string, mode: number): HostFile {
    const file = { handle, serial: this.openings++, name, flags: OPEN_FLAGS[mode >> 1] };
    this.attach(file, file.flags);
    return file;
  }

  close(handle: number): void {
    const open = this.descriptors.get(handle);
    this.descriptors.delete(handle);
    if (open) closeSync(open.descriptor);
  }

  closeAll(): void {
    for (const handle of this.descriptors.keys()) this.close(handle);
  }

  length(file: HostFile): number {
    const { size } = fstatSync(this.descriptorOf(file));
    if (size > LARGEST_MEASURED) throw new CallFailure('EFBIG');
    return size;
  }

  read(file: HostFile, position: number, limit: number): Uint8Array {
    const descriptor = this.descriptorOf(file);
    const data = new Uint8Array(Math.max(0, Math.min(limit, fstatSync(descriptor).size - position)));
    return data.subarray(0, readSync(descriptor, data, 0, data.length, position));
  }

  /** Returns the position after the data. */
  write(file: HostFile, position: number, data: Uint8Array): number {
    const start = file.flags & O_APPEND ? this.length(file) : position;
    if (start + data.length > LARGEST_WRITTEN) throw new CallFailure('EFBIG');
    for (let done = 0; done < data.length;) {
      done += writeSync(this.descriptorOf(file), data, done, data.length - done, start + done);
    }
    return start + data.length;
  }

  remove(name: string): void {
    unlinkSync(this.files.resolveEntry(name));
  }

  rename(from: string, to: string): void {
    renameSync(this.files.resolveEntry(from), this.files.resolveEntry(to));
  }

  /** A machine that has gone back in time may still hold a file that the host has closed. */
  private descriptorOf(file: HostFile): number {
    const open = this.descriptors.get(file.handle);
    return open?.serial === file.serial ? open.descriptor : this.attach(file, file.flags & ~O_TRUNC);
  }

  private attach({ handle, serial, name }: HostFile, flags: number): number {
    this.close(handle);
    // Without O_NONBLOCK, opening a named pipe would hang the server.
    const descriptor = openSync(this.files.resolve(name), flags | O_NOFOLLOW | O_NONBLOCK);
    const status = fstatSync(descriptor);
    if (!status.isFile()) {
      closeSync(descriptor);
      throw new CallFailure(status.isDirectory() ? 'EISDIR' : 'EACCES');
    }
    this.descriptors.set(handle, { serial, descriptor });
    return descriptor;
  }
}
