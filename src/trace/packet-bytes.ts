import { Atoms, Byte, Header } from './protocol.js';

/** The two packets that make up nearly all trace. Each `put` writes at `at`, and returns where the next packet goes. */

export const LONGEST_ADDRESS = 5;

/**
 * By the leading zeros of the bits that have changed: the length of an address, the bits of its first four bytes that
 * hold it, and those that say that more follows. Forms of one to four bytes hold 6, 12, 19 and 26 bits.
 */
export const ADDRESS_FORMS = Array.from({ length: 33 }, (_, zeros) => {
  const more = [6, 12, 19, 26].filter((bits) => 32 - zeros > bits).length;
  return {
    length: more + 1,
    addressBits: [0x7f, 0x3f7f, 0x3f7f7f, 0x3f7f7f7f, 0x7f7f7f7f][more],
    moreBits: [0, 0x80, 0x8080, 0x808080, 0x80808080][more] | 0,
  };
});

/** Both are atoms under a leading 1. */
export function joinAtoms(older: number, newer: number): number {
  return (((older - 1) << (31 - Math.clz32(newer))) + newer) | 0;
}

/** Writes the bytes that `atoms` fill; `leftoverAtoms` gives the rest. */
export function putFullAtoms(bytes: Uint8Array, at: number, atoms: number): number {
  let next = at;
  for (let shift = 31 - Math.clz32(atoms) - Atoms.PerByte; shift >= 0; shift -= Atoms.PerByte) {
    bytes[next++] = Header.Atom | (((1 << Atoms.PerByte) | ((atoms >> shift) & ((1 << Atoms.PerByte) - 1))) << 1);
  }
  return next;
}

export function leftoverAtoms(atoms: number, bytesWritten: number): number {
  const one = 1 << (31 - Math.clz32(atoms) - Atoms.PerByte * bytesWritten);
  return one | (atoms & (one - 1));
}

/** All of `atoms`, though the last byte is not full. */
export function putAtoms(bytes: Uint8Array, at: number, atoms: number): number {
  const filled = putFullAtoms(bytes, at, atoms);
  const rest = leftoverAtoms(atoms, filled - at);
  if (rest === Atoms.None) return filled;
  bytes[filled] = Header.Atom | (rest << 1);
  return filled + 1;
}

/**
 * The shortest form of `location` against `previous`. With `extended` it is whole, and announces an exception.
 * It may touch the bytes of the longest form.
 */
export function putAddress(
  bytes: Uint8Array,
  at: number,
  location: number,
  previous: number,
  extended: boolean,
): number {
  const thumb = location & 1;
  const changed = location ^ previous;
  const bits = location >>> (2 - thumb);
  const zeros = extended || changed & 1 ? 0 : Math.clz32(changed >>> (2 - thumb));
  const { length, addressBits, moreBits } = ADDRESS_FORMS[zeros];
  const groups =
    1 | ((bits & 0x3f) << 1) | ((bits << 2) & 0x7f00) | ((bits << 3) & 0x7f0000) | ((bits << 4) & 0x7f000000);
  for (let index = 0; index < 4; index++) bytes[at + index] = ((groups & addressBits) | moreBits) >> (8 * index);
  bytes[at + 4] = (bits >>> 27) | (thumb ? Byte.Thumb : Byte.Arm) | (extended ? Byte.Extended : 0);
  return at + length;
}
