import { Atoms, Byte, Header } from './protocol.js';

/**
 * The two packets that make up nearly all trace. Each function writes at `at`, may touch four bytes past what it needs,
 * and returns where the next packet goes. They avoid branches, which the host could predict no better than the guest.
 */

const enum Table {
  /** Holds up to 14 atoms. */
  Size = 1 << 15,
}

const LONGEST_ADDRESS = 5;
/** Forms of one to four bytes hold 6, 12, 19 and 26 bits. By the leading zeros of the bits that have changed. */
const ADDRESS_LENGTHS = Uint8Array.from(
  { length: 33 },
  (_, zeros) => 1 + [6, 12, 19, 26].filter((bits) => 32 - zeros > bits).length,
);
/** By length: the bits of the first four bytes that hold the address, and those that say that more follows. */
const ADDRESS_BITS = Int32Array.of(0, 0x7f, 0x3f7f, 0x3f7f7f, 0x3f7f7f7f, 0x7f7f7f7f);
const MORE_BITS = Int32Array.of(0, 0, 0x80, 0x8080, 0x808080, 0x80808080);

/** Both are atoms under a leading 1. */
export function joinAtoms(older: number, newer: number): number {
  return (((older - 1) << (31 - Math.clz32(newer))) + newer) | 0;
}

/** Writes the bytes that `atoms` fill; `leftoverAtoms` gives the rest. */
export function putFullAtoms(view: DataView, at: number, atoms: number): number {
  let next = at;
  for (let shift = 31 - Math.clz32(atoms) - Atoms.PerByte; shift >= 0; shift -= Atoms.PerByte) {
    view.setUint8(
      next++,
      Header.Atom | (((1 << Atoms.PerByte) | ((atoms >> shift) & ((1 << Atoms.PerByte) - 1))) << 1),
    );
  }
  return next;
}

export function leftoverAtoms(atoms: number, bytesWritten: number): number {
  const one = 1 << (31 - Math.clz32(atoms) - Atoms.PerByte * bytesWritten);
  return one | (atoms & (one - 1));
}

/** By atoms, filled in as they occur: their packets in the low bytes, and how many there are in the top one. */
const ATOM_PACKETS = new Int32Array(Table.Size);

function tabulateAtoms(atoms: number): number {
  const view = new DataView(new ArrayBuffer(4));
  const full = putFullAtoms(view, 0, atoms);
  const rest = leftoverAtoms(atoms, full);
  view.setUint8(full, Header.Atom | (rest << 1));
  view.setUint8(3, rest === Atoms.None ? full : full + 1);
  return (ATOM_PACKETS[atoms] = view.getInt32(0, true));
}

/** All of `atoms`, though the last byte is not full. */
export function putAtoms(view: DataView, at: number, atoms: number): number {
  if (atoms >= Table.Size) {
    const filled = putFullAtoms(view, at, atoms);
    return putAtoms(view, filled, leftoverAtoms(atoms, filled - at));
  }
  const packets = ATOM_PACKETS[atoms] || tabulateAtoms(atoms);
  view.setInt32(at, packets, true);
  return at + (packets >> 24);
}

/** As `putAddress`, for the usual target: one near enough for two bytes. */
export function putTarget(view: DataView, at: number, location: number, previous: number): number {
  const shift = 2 - (location & 1);
  const changed = location ^ previous;
  if ((changed & 1) | (changed >> (12 + shift))) return putAddress(view, at, location, previous, false);
  const second = (0 - (changed >> (6 + shift))) >> 31;
  const bits = location >> shift;
  view.setUint16(at, 1 | ((bits & 0x3f) << 1) | (second & Byte.More) | ((bits << 2) & 0x3f00), true);
  return at + 1 - second;
}

/** The shortest form of `location` against `previous`. With `extended` it is whole, and announces an exception. */
export function putAddress(view: DataView, at: number, location: number, previous: number, extended: boolean): number {
  const thumb = location & 1;
  const changed = location ^ previous;
  const bits = location >>> (2 - thumb);
  const length = extended || changed & 1 ? LONGEST_ADDRESS : ADDRESS_LENGTHS[Math.clz32(changed >>> (2 - thumb))];
  const groups =
    1 | ((bits & 0x3f) << 1) | ((bits << 2) & 0x7f00) | ((bits << 3) & 0x7f0000) | ((bits << 4) & 0x7f000000);
  view.setInt32(at, (groups & ADDRESS_BITS[length]) | MORE_BITS[length], true);
  if (length === LONGEST_ADDRESS) {
    view.setUint8(at + 4, (bits >>> 27) | (thumb ? Byte.Thumb : Byte.Arm) | (extended ? Byte.Extended : 0));
  }
  return at + length;
}
