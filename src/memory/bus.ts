import type { Core } from '../cpu/core.js';
import { type Arena, Page } from './arena.js';

/** Who makes an access. */
export interface Requester {
  /** Absent for a master that is no core, such as a probe's memory port. */
  readonly core?: Core;
  readonly secure: boolean;
  readonly privileged: boolean;
  /** A debugger is looking: a read must have no side effect. */
  readonly peek?: boolean;
}

/** Memory-mapped registers. Sizes are 1, 2 or 4 bytes; accesses are aligned and little-endian. */
export interface Device {
  /** Undefined is a bus error, which a core takes as an external abort. */
  read(offset: number, size: number, requester: Requester): number | undefined;
  /** False is a bus error. */
  write(offset: number, size: number, value: number, requester: Requester): boolean;
}

/** A range of physical addresses, which have 40 bits. */
export interface Mapping {
  readonly name: string;
  readonly base: number;
  readonly size: number;
  /** Host address of the contents. With a `device` too, as for flash, writes go to the device. */
  readonly host?: number;
  readonly device?: Device;
  /** Non-secure accesses get a bus error. */
  readonly secureOnly?: boolean;
  /** Reads go to the device though there are contents; see `Bus.setReadsDevice`. */
  readsDevice?: boolean;
}

/** Told about changes that make cached pointers or compiled code stale. */
export interface BusObserver {
  /** Bytes at host addresses are about to change. */
  willWrite(host: number, length: number): void;
  mappingChanged(): void;
}

/** The physical address space. */
export class Bus {
  readonly mappings: Mapping[] = [];
  private readonly observers: BusObserver[] = [];
  private recent: Mapping | undefined;

  constructor(private readonly arena: Arena) {}

  observe(observer: BusObserver): void {
    this.observers.push(observer);
  }

  /** A mapping with contents is made of whole pages. Two may share a `host`, as aliases. */
  map(mapping: Mapping): Mapping {
    this.mappings.push(mapping);
    return mapping;
  }

  /** Maps new zeroed RAM. */
  mapRam(name: string, base: number, size: number): Mapping {
    return this.map({ name, base, size, host: this.arena.allocate(size) });
  }

  /** Switches a flash between reading its array and answering commands. */
  setReadsDevice(mapping: Mapping, readsDevice: boolean): void {
    if (!!mapping.readsDevice === readsDevice) return;
    mapping.readsDevice = readsDevice;
    for (const observer of this.observers) observer.mappingChanged();
  }

  find(address: number): Mapping | undefined {
    const { recent } = this;
    if (recent && address >= recent.base && address - recent.base < recent.size) return recent;
    return (this.recent = this.mappings.find(({ base, size }) => address >= base && address - base < size));
  }

  /** The host address of memory that can be accessed in place, else 0. */
  hostAddress(address: number, write: boolean, secure: boolean): number {
    const mapping = this.find(address);
    if (mapping?.host === undefined || (mapping.secureOnly && !secure)) return 0;
    return (write ? mapping.device : mapping.readsDevice) ? 0 : mapping.host + address - mapping.base;
  }

  /** Must precede every change to mapped contents that does not go through the bus. */
  willWrite(host: number, length: number): void {
    for (const observer of this.observers) observer.willWrite(host, length);
  }

  /** An aligned read of 1, 2 or 4 bytes, unsigned; undefined for a bus error. */
  read(address: number, size: number, requester: Requester): number | undefined {
    const host = this.hostAddress(address, false, requester.secure);
    const { view } = this.arena;
    if (host !== 0)
      return size === 4 ? view.getUint32(host, true) : size === 2 ? view.getUint16(host, true) : view.getUint8(host);
    const mapping = this.deviceAt(address, requester);
    const value = mapping?.device?.read(address - mapping.base, size, requester);
    return value === undefined ? undefined : lowBytes(value, size);
  }

  /** Returns false for a bus error. */
  write(address: number, size: number, value: number, requester: Requester): boolean {
    const host = this.hostAddress(address, true, requester.secure);
    if (host === 0) {
      const mapping = this.deviceAt(address, requester);
      return mapping?.device?.write(address - mapping.base, size, lowBytes(value, size), requester) ?? false;
    }
    this.willWrite(host, size);
    if (size === 4) this.arena.view.setInt32(host, value, true);
    else if (size === 2) this.arena.view.setInt16(host, value, true);
    else this.arena.view.setInt8(host, value);
    return true;
  }

  /** Fills `data`, in the widest aligned accesses. Returns the number of bytes before the first bus error. */
  readBytes(address: number, data: Uint8Array, requester: Requester): number {
    return this.transfer(address, data.length, (at, done, run) => {
      const host = this.hostAddress(at, false, requester.secure);
      if (host !== 0) {
        data.set(this.arena.bytes.subarray(host, host + run), done);
        return run;
      }
      const size = widestAccess(at, run);
      const value = this.read(at, size, requester);
      if (value === undefined) return 0;
      for (let index = 0; index < size; index++) data[done + index] = value >>> (8 * index);
      return size;
    });
  }

  /** As a loader or debugger writes: flash takes the bytes like RAM. Returns how many were written. */
  writeBytes(address: number, data: Uint8Array, requester: Requester): number {
    return this.transfer(address, data.length, (at, done, run) => {
      const mapping = this.find(at);
      if (mapping?.host !== undefined && (requester.secure || !mapping.secureOnly)) {
        const host = mapping.host + at - mapping.base;
        this.willWrite(host, run);
        this.arena.bytes.set(data.subarray(done, done + run), host);
        return run;
      }
      const size = widestAccess(at, run);
      const value = data.subarray(done, done + size).reduceRight((word, byte) => (word << 8) | byte, 0);
      return this.write(at, size, value, requester) ? size : 0;
    });
  }

  private deviceAt(address: number, requester: Requester): Mapping | undefined {
    const mapping = this.find(address);
    return mapping?.secureOnly && !requester.secure ? undefined : mapping;
  }

  /** Calls `move` with runs that stay in a page, until it has moved `length` bytes or moves none. */
  private transfer(address: number, length: number, move: (at: number, done: number, run: number) => number): number {
    let done = 0;
    while (done < length) {
      const at = address + done;
      const moved = move(at, done, Math.min(length - done, Page.Size - (at % Page.Size)));
      if (moved === 0) break;
      done += moved;
    }
    return done;
  }
}

function lowBytes(value: number, size: number): number {
  return (value & (-1 >>> (32 - 8 * size))) >>> 0;
}

function widestAccess(address: number, length: number): number {
  return address % 4 === 0 && length >= 4 ? 4 : address % 2 === 0 && length >= 2 ? 2 : 1;
}
