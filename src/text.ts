/** Decodes UTF-8, or UTF-16 in either byte order, and drops a byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** Whether `text` is a whole number as users write it: in decimal, or in hex with `0x`. */
export function isInteger(text: string): boolean {
  return /^(\d+|0x[\da-f]+)$/i.test(text);
}
