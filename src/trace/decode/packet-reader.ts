import { contextIdBytes, Control } from '../layout.js';
import { A_SYNC, Byte, ExceptionByte, Header, Reason, Status, TIMESTAMP_BYTES, TracedException } from '../protocol.js';

export const enum PacketKind {
  ASync,
  ISync,
  Atoms,
  Branch,
  WaypointUpdate,
  ContextId,
  Vmid,
  Timestamp,
  ExceptionReturn,
  Trigger,
  Ignore,
  /** Reading goes on at the next A-sync. */
  Invalid,
  End,
}

const BARE: Partial<Record<number, PacketKind>> = {
  [Header.ExceptionReturn]: PacketKind.ExceptionReturn,
  [Header.Trigger]: PacketKind.Trigger,
  [Header.Ignore]: PacketKind.Ignore,
};

/** The offset of the first A-sync from `from` on, or the length. */
export function findASync(bytes: Uint8Array, from: number): number {
  const zeros = A_SYNC.length - 1;
  for (let run = 0, at = from; at < bytes.length; at++) {
    if (run >= zeros && bytes[at] === A_SYNC[zeros]) return at - zeros;
    run = bytes[at] === 0 ? run + 1 : 0;
  }
  return bytes.length;
}

/** Reads the PFT packets of one source. After `next`, the fields hold what that packet and those before it say. */
export class PacketReader {
  /** Where the packet starts. */
  offset = 0;
  /** Unsigned, with the Thumb bit. */
  location = 0;
  status = Status.Secure;
  reason = Reason.Periodic;
  exception = TracedException.None;
  /** Under a leading 1, the oldest on top; a set bit is an N. */
  atoms = 0;
  contextId = 0;
  vmid = 0;
  timestamp = 0;
  /** This packet's count. */
  cycles = 0;
  private position: number;
  private readonly cycleAccurate: boolean;
  private readonly idBytes: number;

  /** `control` is the ETMCR under which the trace was made. */
  constructor(
    private readonly bytes: Uint8Array,
    control: number,
  ) {
    this.position = findASync(bytes, 0);
    this.cycleAccurate = (control & Control.CycleAccurate) !== 0;
    this.idBytes = contextIdBytes(control);
  }

  /** A packet that the end of the trace cuts short is left out. */
  next(): PacketKind {
    this.offset = this.position;
    this.cycles = 0;
    const kind = this.read(this.take());
    if (this.position > this.bytes.length) return PacketKind.End;
    if (kind === PacketKind.Invalid) this.position = findASync(this.bytes, this.offset + 1);
    return kind;
  }

  private read(header: number): PacketKind {
    if (header & 1) return this.readBranch(header);
    if (header & Header.Atom) return this.readAtoms(header);
    switch (header) {
      case Header.ASync:
        return this.readASync();
      case Header.ISync:
        return this.readISync();
      case Header.WaypointUpdate:
        return this.readUpdate();
      case Header.ContextId:
        this.contextId = this.takeLittleEndian(this.idBytes);
        return PacketKind.ContextId;
      case Header.Vmid:
        this.vmid = this.take();
        return PacketKind.Vmid;
      case Header.Timestamp:
      case Header.TimestampAfterChange:
        return this.readTimestamp();
    }
    return BARE[header] ?? PacketKind.Invalid;
  }

  private readASync(): PacketKind {
    while (this.bytes[this.position] === 0) this.position++;
    const whole = this.take() === A_SYNC.at(-1) && this.position - this.offset >= A_SYNC.length;
    return whole ? PacketKind.ASync : PacketKind.Invalid;
  }

  private readISync(): PacketKind {
    this.location = this.takeLittleEndian(4);
    const information = this.take();
    this.status = information & Status.Traced;
    this.reason = (information >> Reason.Shift) & 3;
    if (this.reason !== Reason.Periodic) this.takeCycles();
    this.contextId = this.takeLittleEndian(this.idBytes);
    return PacketKind.ISync;
  }

  private readAtoms(header: number): PacketKind {
    if (this.cycleAccurate) {
      this.position--;
      this.takeCycles();
    }
    this.atoms = this.cycleAccurate ? 2 | ((header >> 1) & 1) : (header & Byte.Payload) >> 1;
    return this.atoms < 2 ? PacketKind.Invalid : PacketKind.Atoms;
  }

  private readBranch(header: number): PacketKind {
    const last = this.takeAddress(header);
    this.exception = TracedException.None;
    if (last === undefined) return PacketKind.Invalid;
    if (last & Byte.Extended) {
      const first = this.take();
      const second = first & Byte.More ? this.take() : 0;
      this.exception = (first >> ExceptionByte.NumberShift) & 0xf;
      this.status =
        (first & ExceptionByte.NonSecure ? Status.NonSecure : 0) |
        (first & ExceptionByte.ThumbEE ? Status.ThumbEE : 0) |
        (second & ExceptionByte.Hyp ? Status.Hyp : 0);
    }
    this.takeCycles();
    return PacketKind.Branch;
  }

  private readUpdate(): PacketKind {
    const last = this.takeAddress(this.take());
    if (last === undefined) return PacketKind.Invalid;
    if (last & Byte.Extended) this.take();
    return PacketKind.WaypointUpdate;
  }

  private readTimestamp(): PacketKind {
    let [low, scale] = [0, 1];
    for (let index = 1, more = true; more; index++) {
      const byte = this.take();
      more = index < TIMESTAMP_BYTES && (byte & Byte.More) !== 0;
      low += (more ? byte & Byte.Payload : byte) * scale;
      scale *= index < TIMESTAMP_BYTES ? Byte.More : 0x100;
    }
    this.timestamp += low - (this.timestamp % scale);
    this.takeCycles();
    return PacketKind.Timestamp;
  }

  /** Returns the last byte where it can announce more, else 0. Undefined is Jazelle, which the core does not have. */
  private takeAddress(first: number): number | undefined {
    let bits = (first >> 1) & Byte.ShortPayload;
    let width = 6;
    let thumb = this.location & 1;
    let last = 0;
    for (let more = first & Byte.More; more;) {
      last = this.take();
      const fifth = width === 27;
      more = fifth ? 0 : last & Byte.More;
      if (fifth && last & Byte.Jazelle) return undefined;
      if (fifth) thumb = last & Byte.Thumb ? 1 : 0;
      bits |= (last & (more ? Byte.Payload : Byte.ShortPayload)) << width;
      width += more ? 7 : 6;
    }
    const shift = 2 - thumb;
    const kept = width + shift >= 32 ? 0 : this.location & (-1 << (width + shift));
    this.location = (kept | (bits << shift) | thumb) >>> 0;
    return last;
  }

  private takeCycles(): void {
    if (!this.cycleAccurate) return;
    const first = this.take();
    let count = (first >> 2) & 0xf;
    for (let shift = 4, more = first & Byte.Extended; more && shift < 32; shift += 7) {
      const byte = this.take();
      count |= (byte & Byte.Payload) << shift;
      more = byte & Byte.More;
    }
    this.cycles = count >>> 0;
  }

  private takeLittleEndian(count: number): number {
    let value = 0;
    for (let index = 0; index < count; index++) value |= this.take() << (8 * index);
    return value >>> 0;
  }

  private take(): number {
    const at = this.position++;
    return at < this.bytes.length ? this.bytes[at] : 0;
  }
}
