import type { Machine } from '../machine/machine.js';
import type { Device, Mapping } from '../memory/bus.js';

export const FLASH_SIZE = 64 << 20;
export const FLASH_BLOCK_SIZE = 256 << 10;
const BUFFER_SIZE = 4096;

const enum Command {
  AlternateProgram = 0x10,
  BlockErase = 0x20,
  Program = 0x40,
  ClearStatus = 0x50,
  LockSetup = 0x60,
  ReadStatus = 0x70,
  ReadIdentifier = 0x90,
  Query = 0x98,
  Confirm = 0xd0,
  BufferedProgram = 0xe8,
}

const enum Status {
  ProgramError = 0x10,
  SequenceError = 0x30,
  Ready = 0x80,
}

/** What a read returns, and what the next write means. */
type Phase = 'array' | 'status' | 'identifier' | 'query' | 'program' | 'erase' | 'lock' | 'count' | 'fill' | 'confirm';

const PHASE_AFTER: Readonly<Record<number, Phase>> = {
  [Command.AlternateProgram]: 'program',
  [Command.Program]: 'program',
  [Command.BlockErase]: 'erase',
  [Command.LockSetup]: 'lock',
  [Command.ReadStatus]: 'status',
  [Command.ReadIdentifier]: 'identifier',
  [Command.Query]: 'query',
  [Command.BufferedProgram]: 'count',
};

/** Manufacturer and device. */
const IDENTIFIER = [0x89, 0x18];

const QUERY_START = 0x10;
/** One chip's Common Flash Interface table (JESD68). */
const QUERY = [
  [0x51, 0x52, 0x59], // "QRY"
  [0x01, 0x00, 0x31, 0x00, 0, 0, 0, 0], // Intel's command set, with its table at 0x31
  [0x45, 0x55, 0, 0], // Voltages
  [7, 7, 10, 0, 4, 4, 4, 0], // Timeouts
  [25, 0x02, 0x00, 11, 0], // 2^25 bytes, 8 or 16 bits wide, a buffer of 2^11 bytes
  [1, 0xff, 0x00, 0x00, 0x02], // One region of 256 blocks of 128 KiB
  [0x50, 0x52, 0x49, 0x31, 0x30], // "PRI", version 1.0
  [0, 0, 0, 0, 0, 0, 0, 0, 0, 1], // No optional features, one protection field
].flat();

type Write = readonly [offset: number, size: number, value: number];

/**
 * A bank of two 16-bit NOR chips with Intel's command set. As on QEMU's boards it starts as zeros, every operation ends
 * at once, programming can set bits as well as clear them, and no block can be locked.
 */
export class CfiFlash implements Device {
  private readonly state: { phase: Phase; status: number; writesLeft: number; buffer: Write[] };
  private readonly host: number;
  private readonly mappings: readonly Mapping[];

  /** The bank appears at each of `bases`. */
  constructor(
    private readonly machine: Machine,
    name: string,
    bases: readonly number[],
    secureOnly = false,
  ) {
    this.state = machine.snapshots.track({ phase: 'array', status: Status.Ready, writesLeft: 0, buffer: [] });
    const host = (this.host = machine.arena.allocate(FLASH_SIZE));
    this.mappings = bases.map((base) =>
      machine.bus.map({ name, base, size: FLASH_SIZE, host, device: this, secureOnly }),
    );
    machine.snapshots.afterRestore(() => this.enter(this.state.phase));
  }

  reset(): void {
    this.state.status = Status.Ready;
    this.enter('array');
  }

  read(offset: number): number {
    const { phase, status } = this.state;
    const index = (offset >> 2) & 0xff;
    const answer = phase === 'identifier' ? IDENTIFIER[index] : phase === 'query' ? QUERY[index - QUERY_START] : status;
    const fromBothChips = (answer ?? 0) * 0x10001;
    return fromBothChips >>> (8 * (offset & 3));
  }

  write(offset: number, size: number, value: number): boolean {
    this.enter(this.advance([offset, size, value]));
    return true;
  }

  private advance(write: Write): Phase {
    const { state } = this;
    const [offset, , value] = write;
    const command = value & 0xff;
    switch (state.phase) {
      case 'program':
        this.program(write);
        return 'status';
      case 'erase':
        if (command === Command.Confirm) this.erase(offset - (offset % FLASH_BLOCK_SIZE));
        else state.status |= Status.SequenceError;
        return 'status';
      case 'lock':
        return 'status';
      case 'count':
        state.writesLeft = (value & 0xffff) + 1;
        state.buffer = [];
        if (state.writesLeft <= BUFFER_SIZE) return 'fill';
        state.status |= Status.SequenceError;
        return 'status';
      case 'fill':
        state.buffer.push(write);
        return --state.writesLeft > 0 ? 'fill' : 'confirm';
      case 'confirm':
        if (command === Command.Confirm) this.programBuffer();
        else state.status |= Status.SequenceError;
        return 'status';
      default:
        if (command === Command.ClearStatus) state.status = Status.Ready;
        return PHASE_AFTER[command] ?? 'array';
    }
  }

  private enter(phase: Phase): void {
    this.state.phase = phase;
    for (const mapping of this.mappings) this.machine.bus.setReadsDevice(mapping, phase !== 'array');
  }

  private programBuffer(): void {
    const writes = this.state.buffer.splice(0);
    const pages = new Set(writes.map(([offset]) => Math.floor(offset / BUFFER_SIZE)));
    if (pages.size > 1) this.state.status |= Status.ProgramError;
    else for (const write of writes) this.program(write);
  }

  private program([offset, size, value]: Write): void {
    const contents = this.writable(offset, size);
    for (let index = 0; index < size; index++) contents[index] = value >>> (8 * index);
  }

  private erase(offset: number): void {
    this.writable(offset, FLASH_BLOCK_SIZE).fill(0xff);
  }

  private writable(offset: number, length: number): Uint8Array {
    const start = this.host + offset;
    this.machine.bus.willWrite(start, length);
    return this.machine.arena.bytes.subarray(start, start + length);
  }
}
