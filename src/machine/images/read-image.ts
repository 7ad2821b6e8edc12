import { InputError } from '../../input-error.js';
import { decodeText } from '../../text.js';
import { isElf } from './elf-file.js';
import { readElf } from './elf.js';
import { type Image, rawImage } from './image.js';
import { isIntelHex, readIntelHex } from './intel-hex.js';
import { isSRecords, readSRecords } from './s-records.js';
import { type Gunzip, isUImage, readUImage, type UImage } from './uimage.js';

/** Enough of a file to find its first record behind blank lines. */
const TEXT_PROBE = 4096;
const ZIMAGE_MAGIC = [0x18, 0x28, 0x6f, 0x01];
const ZIMAGE_MAGIC_OFFSET = 0x24;

/** A kernel that a boot loader places and starts. */
export interface FlatKernel {
  readonly data: Uint8Array;
  /** Where its uImage header wants it. */
  readonly at?: { readonly address: number; readonly entry: number };
}

/** Reads a program in any format that says where it belongs. The format is told from the contents. */
export function readImage(bytes: Uint8Array, gunzip: Gunzip): Image {
  const contents = readKernel(bytes, gunzip);
  if ('segments' in contents) return contents;
  const { data, at } = contents;
  if (at && !isZImage(data)) return { ...rawImage(at.address, data), entry: at.entry };
  if (isZImage(data) || isUImage(bytes)) throw new InputError('a Linux kernel; start it with --kernel');
  throw new InputError('not an ELF, Intel HEX, S-record or uImage file; load a raw binary with --load FILE@ADDR');
}

/** As `readImage`, but it also takes a zImage or flat binary, and leaves a uImage to the boot loader. */
export function readKernel(bytes: Uint8Array, gunzip: Gunzip): Image | FlatKernel {
  if (isElf(bytes)) return readElf(bytes);
  if (isUImage(bytes)) return kernelOf(readUImage(bytes, gunzip));
  const start = decodeText(bytes.subarray(0, TEXT_PROBE));
  if (isIntelHex(start)) return readIntelHex(decodeText(bytes));
  if (isSRecords(start)) return readSRecords(decodeText(bytes));
  return { data: bytes };
}

export function readRamdisk(bytes: Uint8Array, gunzip: Gunzip): Uint8Array {
  return isUImage(bytes) ? readUImage(bytes, gunzip).data : bytes;
}

function kernelOf({ kind, address, entry, data }: UImage): FlatKernel {
  if (kind === 'ramdisk') throw new InputError('a ramdisk, not a program; pass it with --initrd');
  return kind === 'movable-kernel' ? { data } : { data, at: { address, entry } };
}

function isZImage(bytes: Uint8Array): boolean {
  return ZIMAGE_MAGIC.every((byte, index) => bytes[ZIMAGE_MAGIC_OFFSET + index] === byte);
}
