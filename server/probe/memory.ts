import type { Core } from '../../src/cpu/core.js';
import type { Requester } from '../../src/memory/bus.js';
import type { Probe } from './probe.js';

/** Memory as a core sees it, with its banked devices. Reading has no side effect, and permissions do not apply. */
export class MemoryView {
  constructor(
    private readonly probe: Probe,
    private readonly core: Core,
    private readonly physical: boolean,
  ) {}

  /** The first address that does not exist. */
  get end(): number {
    return 2 ** (this.physical ? 40 : 32);
  }

  /** Shorter than `length` where memory ends. */
  read(address: number, length: number): Buffer {
    const { core } = this;
    const data = Buffer.allocUnsafe(this.clip(address, length));
    const count = this.physical
      ? core.machine.bus.readBytes(address, data, this.requester)
      : core.mmu.peek(address, data);
    return data.subarray(0, count);
  }

  /** Returns whether all of `data`, which must never change afterwards, was written. */
  write(address: number, data: Uint8Array): boolean {
    const { core, physical, requester } = this;
    if (this.clip(address, data.length) < data.length) return false;
    const write = (): number =>
      physical ? core.machine.bus.writeBytes(address, data, requester) : core.mmu.poke(address, data);
    return data.length === 0 || this.probe.edit(write) === data.length;
  }

  private get requester(): Requester {
    return { core: this.core, secure: this.core.secure, privileged: true, peek: true };
  }

  private clip(address: number, length: number): number {
    return Math.max(0, Math.min(length, this.end - address));
  }
}
