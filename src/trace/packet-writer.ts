import { contextIdBytes, Control } from './layout.js';
import { A_SYNC, Atoms, Byte, ExceptionByte, Header, Reason, Status, type TracedException } from './protocol.js';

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

const CAPACITY = 4096;
/** More than the packets of one waypoint or exception take. */
const RESERVE = 256;
const TIMESTAMP_BYTES = 9;

/** Encodes PFT packets, each in its shortest form. */
export class PacketWriter {
  readonly state: WriterState = { atoms: Atoms.None, address: 0, status: 0, timestamp: -1, cycles: 0, sinceSync: 0 };
  private readonly bytes = new Uint8Array(CAPACITY);
  private length = 0;
  private cycleAccurate = false;
  private idBytes = 0;

  constructor(public sink: Sink) {}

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
    if (this.length > CAPACITY - RESERVE) this.deliver();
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

  /** Up to 26 atoms under a leading 1, without cycle counts. */
  atoms(added: number): void {
    const { state } = this;
    let count = 31 - Math.clz32(added);
    const all = ((state.atoms - 1) << count) + added;
    count = 31 - Math.clz32(all);
    while (count >= Atoms.PerByte) {
      count -= Atoms.PerByte;
      this.put(Header.Atom | (2 << Atoms.PerByte) | (((all >> count) & ((1 << Atoms.PerByte) - 1)) << 1));
    }
    state.atoms = (1 << count) | (all & ((1 << count) - 1));
  }

  flushAtoms(): void {
    const { state } = this;
    if (state.atoms === Atoms.None) return;
    this.put(Header.Atom | (state.atoms << 1));
    state.atoms = Atoms.None;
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
    const { state } = this;
    const thumb = location & 1;
    const changed = location ^ state.address;
    const bits = location >>> (2 - thumb);
    // Forms of one to four bytes hold 6, 12, 19 and 26 bits.
    const differing = extended || changed & 1 ? 32 : 32 - Math.clz32(changed >>> (2 - thumb));
    const first = ((bits & Byte.ShortPayload) << 1) | 1;
    state.address = location;
    if (differing <= 6) return this.put(first);
    this.put(first | Byte.More);
    let shift = 6;
    for (; shift < 27; shift += 7) {
      if (differing <= shift + 6) return this.put((bits >>> shift) & Byte.ShortPayload);
      this.put((bits >>> shift) | Byte.More);
    }
    this.put((bits >>> shift) | (thumb ? Byte.Thumb : Byte.Arm) | (extended ? Byte.Extended : 0));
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
