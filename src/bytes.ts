export const MIB = 2 ** 20;

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function packWords(words: readonly number[], littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(4 * words.length);
  const view = viewOf(bytes);
  words.forEach((word, index) => view.setUint32(4 * index, word, littleEndian));
  return bytes;
}

export function littleEndianWords(words: readonly number[]): Uint8Array {
  return packWords(words, true);
}

export function bigEndianWords(words: readonly number[]): Uint8Array {
  return packWords(words, false);
}

/** Joins the parts, each padded with zeros to a multiple of `alignment`. */
export function concatenate(parts: readonly Uint8Array[], alignment = 1): Uint8Array {
  const joined = new Uint8Array(parts.reduce((sum, { length }) => sum + alignUp(length, alignment), 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += alignUp(part.length, alignment);
  }
  return joined;
}

export function cString(text: string): Uint8Array {
  return new TextEncoder().encode(`${text}\0`);
}
