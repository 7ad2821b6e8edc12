import { viewOf } from '../../bytes.js';
import { InputError } from '../../input-error.js';

/** Offsets in the header of U-Boot's legacy image format. Its words are big-endian. */
const enum Header {
  Crc = 4,
  DataSize = 12,
  LoadAddress = 16,
  Entry = 20,
  DataCrc = 24,
  Architecture = 29,
  Type = 30,
  Compression = 31,
  Size = 64,
}

const MAGIC = [0x27, 0x05, 0x19, 0x56];
const ARCHITECTURE_ARM = 2;
const COMPRESSIONS = ['none', 'gzip', 'bzip2', 'lzma', 'lzo', 'lz4', 'zstd'];
const CRC_POLYNOMIAL = 0xedb88320;

/** A `movable-kernel` has no load address of its own. */
export type UImageKind = 'program' | 'movable-kernel' | 'ramdisk';

const KINDS: Record<number, UImageKind | undefined> = {
  1: 'program',
  2: 'program',
  3: 'ramdisk',
  5: 'program',
  14: 'movable-kernel',
};

export interface UImage {
  readonly kind: UImageKind;
  readonly address: number;
  readonly entry: number;
  readonly data: Uint8Array;
}

/** Unpacks gzip data, or throws an InputError. */
export type Gunzip = (data: Uint8Array) => Uint8Array;

export function isUImage(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

export function readUImage(bytes: Uint8Array, gunzip: Gunzip): UImage {
  if (bytes.length < Header.Size) throw new InputError('truncated uImage: its header is incomplete');
  const view = viewOf(bytes);
  const header = Uint8Array.from(bytes.subarray(0, Header.Size)).fill(0, Header.Crc, Header.Crc + 4);
  if (crc32(header) !== view.getUint32(Header.Crc)) throw new InputError('damaged uImage: wrong header checksum');
  if (header[Header.Architecture] !== ARCHITECTURE_ARM) {
    throw new InputError(`not an ARM uImage: it is for architecture ${header[Header.Architecture]}`);
  }
  const kind = KINDS[header[Header.Type]];
  if (!kind) throw new InputError(`a uImage of type ${header[Header.Type]}, which holds no single program`);
  const end = Header.Size + view.getUint32(Header.DataSize);
  if (end > bytes.length) throw new InputError(`truncated uImage: it has ${bytes.length} of ${end} bytes`);
  const stored = bytes.subarray(Header.Size, end);
  if (crc32(stored) !== view.getUint32(Header.DataCrc)) throw new InputError('damaged uImage: wrong data checksum');
  // The kernel unpacks its own ramdisk.
  const data = kind === 'ramdisk' ? stored : unpack(stored, header[Header.Compression], gunzip);
  if (data.length === 0) throw new InputError('the uImage is empty');
  return { kind, address: view.getUint32(Header.LoadAddress), entry: view.getUint32(Header.Entry), data };
}

function unpack(data: Uint8Array, compression: number, gunzip: Gunzip): Uint8Array {
  const method = COMPRESSIONS.at(compression) ?? `method ${compression}`;
  if (method === 'none') return data;
  if (method === 'gzip') return gunzip(data);
  throw new InputError(`the uImage is compressed with ${method}; only gzip is supported`);
}

let crcTable: Int32Array | undefined;

function crc32(bytes: Uint8Array): number {
  const table = (crcTable ??= new Int32Array(256).map((_, byte) => {
    let remainder = byte;
    for (let count = 0; count < 8; count++) remainder = (remainder >>> 1) ^ (remainder & 1 ? CRC_POLYNOMIAL : 0);
    return remainder;
  }));
  let crc = -1;
  for (let index = 0; index < bytes.length; index++) crc = table[(crc ^ bytes[index]) & 0xff] ^ (crc >>> 8);
  return ~crc >>> 0;
}
