import { contextIdBytes, Control } from './layout.js';
import { joinAtoms, leftoverAtoms, putAddress, putAtoms, putFullAtoms } from './packet-bytes.js';
import {
  A_SYNC,
  Atoms,
  Byte,
  ExceptionByte,
  Header,
  Reason,
  Status,
  TIMESTAMP_BYTES,
  type TracedException,
} from './protocol.js';

/** Takes bytes of one trace source. */
export type Sink = (bytes: Uint8Array, length: number) => void;

/** What later packets depend on. Addresses are locations: signed, with the Thumb bit. */
export interface WriterState {
  /** Those that do not fill a byte yet. */
  atoms: number;
  /** The last address in a packet, against which the next is compressed. */
  address: number;
  status: number;
  /** The last timestamp, or -1 if the next is to be whole. */
  timestamp: number;
  /** Where the last cycle count ended, modulo 2 ** 32. */
  cycles: number;
  /** Bytes since the last A-sync, less those that wait in the writer. */
  sinceSync: number;
}

export const CAPACITY = 4096;
/** More than the packets of one waypoint or exception take. */
const RESERVE = 256;
/** Past this length, packets are delivered. */
export const BATCH = CAPACITY - RESERVE;

/** Encodes PFT packets, each in its shortest form. */
export class PacketWriter {
  readonly state: WriterState = { atoms: Atoms.None, address: 0, status: 0, timestamp: -1, cycles: 0, sinceSync: 0 };
  length = 0;
  private cycleAccurate = false;
  private idBytes = 0;

  /** `bytes` has `CAPACITY`, and holds the packets that have not been delivered. */
  constructor(
    readonly bytes: Uint8Array,
    public sink: Sink,
  ) {}

  configure(control: number): void {
    this.cycleAccurate = (control & Control.CycleAccurate) !== 0;
    this.idBytes = contextIdBytes(control);
  }

  get sinceSync(): number {
    return this.state.sinceSync + this.length;
  }

  /** Passes on the whole packets so far. */
  deliver(): void {
    const { length } = this;
    if (length === 0) return;
    this.state.sinceSync = Math.min(this.state.sinceSync + length, CAPACITY);
    this.length = 0;
    this.sink(this.bytes, length);
  }

  makeRoom(): void {
    if (this.length > BATCH) this.deliver();
  }

  aSync(): void {
    for (const byte of A_SYNC) this.put(byte);
    this.state.sinceSync = -this.length;
    this.state.timestamp = -1;
  }

  iSync(location: number, status: Status, reason: Reason, contextId: number, cycles: number): void {
    this.flushAtoms();
    this.put(Header.ISync);
    this.putLittleEndian(location, 4);
    this.put((reason << Reason.Shift) | (status & Status.Traced) | 1);
    if (reason !== Reason.Periodic) this.putCycles(cycles, 0);
    this.putLittleEndian(contextId, this.idBytes);
    this.state.address = location;
    this.state.status = status;
  }

  /** `skipped` is 1 for an N atom and 0 for an E atom. */
  atom(skipped: number, cycles: number): void {
    if (this.cycleAccurate) return this.putCycles(cycles, Header.Atom | (skipped << 1));
    const { state } = this;
    state.atoms = (state.atoms << 1) | skipped;
    if (state.atoms >= 1 << Atoms.PerByte) this.flushAtoms();
  }

  /** A packed word of atoms, without cycle counts. */
  atoms(added: number): void {
    const { state, length } = this;
    const all = joinAtoms(state.atoms, added);
    this.length = putFullAtoms(this.bytes, length, all);
    state.atoms = leftoverAtoms(all, this.length - length);
  }

  flushAtoms(): void {
    this.length = putAtoms(this.bytes, this.length, this.state.atoms);
    this.state.atoms = Atoms.None;
  }

  branch(target: number, cycles: number): void {
    this.flushAtoms();
    this.putAddress(target, false);
    this.putCycles(cycles, 0);
  }

  exception(number: TracedException, target: number, status: Status, cycles: number): void {
    this.flushAtoms();
    this.putAddress(target, true);
    const second = (status | this.state.status) & Status.Hyp;
    this.put(
      (second ? Byte.More : 0) |
        (status & Status.ThumbEE ? ExceptionByte.ThumbEE : 0) |
        (number << ExceptionByte.NumberShift) |
        (status & Status.NonSecure ? ExceptionByte.NonSecure : 0),
    );
    if (second) this.put(status & Status.Hyp ? ExceptionByte.Hyp : 0);
    this.putCycles(cycles, 0);
    this.state.status = status;
  }

  /** Says that execution has reached, and included, the instruction at `location`. */
  waypointUpdate(location: number): void {
    this.signal(Header.WaypointUpdate);
    this.putAddress(location, false);
  }

  contextId(value: number): void {
    this.signal(Header.ContextId);
    this.putLittleEndian(value, this.idBytes);
  }

  vmid(value: number): void {
    this.signal(Header.Vmid);
    this.put(value);
  }

  /** Only the groups of seven bits that have changed are sent. */
  timestamp(time: number, cycles: number): void {
    this.signal(Header.Timestamp);
    let [rest, before] = [time, this.state.timestamp];
    for (let index = 1; index <= TIMESTAMP_BYTES; index++) {
      const group = rest % Byte.More;
      rest = Math.floor(rest / Byte.More);
      before = Math.floor(before / Byte.More);
      const last = rest === before || index === TIMESTAMP_BYTES;
      this.put(last ? group : group | Byte.More);
      if (last) break;
    }
    this.state.timestamp = time;
    this.putCycles(cycles, 0);
  }

  /** The header of a packet that comes after the atoms so far. */
  signal(header: Header): void {
    this.flushAtoms();
    this.put(header);
  }

  private putAddress(location: number, extended: boolean): void {
    this.length = putAddress(this.bytes, this.length, location, this.state.address, extended);
    this.state.address = location;
  }

  /** The cycles since the last count. `header` has the other bits of the first byte. */
  private putCycles(cycles: number, header: number): void {
    if (!this.cycleAccurate) return;
    const count = (cycles - this.state.cycles) | 0;
    this.state.cycles = cycles;
    let rest = count >>> 4;
    this.put(header | ((count & 0xf) << 2) | (rest ? Byte.Extended : 0));
    for (; rest !== 0; rest >>>= 7) this.put((rest & Byte.Payload) | (rest > Byte.Payload ? Byte.More : 0));
  }

  private putLittleEndian(value: number, count: number): void {
    for (let index = 0; index < count; index++) this.put(value >>> (8 * index));
  }

  private put(byte: number): void {
    this.bytes[this.length++] = byte;
  }
}
