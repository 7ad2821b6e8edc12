import { viewOf } from '../../bytes.js';
import { InputError } from '../../input-error.js';

export const enum ElfType {
  Relocatable = 1,
  Executable = 2,
  Shared = 3,
}

export const enum SegmentType {
  Load = 1,
  Dynamic = 2,
}

export const enum SectionType {
  Symbols = 2,
  NoBits = 8,
  DynamicSymbols = 11,
}

export const enum ElfSize {
  Header = 52,
  ProgramHeader = 32,
  SectionHeader = 40,
  Symbol = 16,
}

/** Offsets in e_ident. */
const enum Identification {
  Class = 4,
  Data = 5,
}

const enum WordSize {
  Bits32 = 1,
  Bits64 = 2,
}

const enum ByteOrder {
  Little = 1,
  Big = 2,
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const EM_ARM = 40;
const EF_ARM_BE8 = 0x00800000;
const SHF_ALLOC = 2;

const OTHER_MACHINES: Record<number, string | undefined> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  62: 'x86-64',
  83: 'AVR',
  94: 'Xtensa',
  183: 'AArch64',
  243: 'RISC-V',
};

export interface ProgramHeader {
  readonly type: number;
  readonly offset: number;
  readonly runAddress: number;
  readonly loadAddress: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly alignment: number;
}

export interface SectionHeader {
  readonly type: number;
  readonly allocated: boolean;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
}

export interface ElfSymbol {
  readonly nameOffset: number;
  readonly value: number;
  readonly size: number;
  readonly type: number;
  readonly binding: number;
  readonly section: number;
}

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** The tables of a 32-bit ARM ELF file, with every read checked against its length. */
export class ElfFile {
  readonly bigEndian: boolean;
  readonly type: number;
  readonly entry: number;
  readonly programHeaders: readonly ProgramHeader[];
  readonly sections: readonly SectionHeader[];
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.require(0, ElfSize.Header, 'its header');
    this.bigEndian = bytes[Identification.Data] === ByteOrder.Big;
    this.checkTarget();
    this.type = this.half(16);
    this.entry = this.word(24);
    this.programHeaders = this.table('program headers', 28, 42, ElfSize.ProgramHeader).map((at) => ({
      type: this.word(at),
      offset: this.word(at + 4),
      runAddress: this.word(at + 8),
      loadAddress: this.word(at + 12),
      fileSize: this.word(at + 16),
      memorySize: this.word(at + 20),
      alignment: this.word(at + 28),
    }));
    this.sections = this.table('section headers', 32, 46, ElfSize.SectionHeader).map((at) => ({
      type: this.word(at + 4),
      allocated: (this.word(at + 8) & SHF_ALLOC) !== 0,
      address: this.word(at + 12),
      offset: this.word(at + 16),
      size: this.word(at + 20),
      link: this.word(at + 24),
    }));
  }

  word(offset: number): number {
    this.require(offset, 4, 'a table');
    return this.view.getUint32(offset, !this.bigEndian);
  }

  symbol(offset: number): ElfSymbol {
    this.require(offset, ElfSize.Symbol, 'a symbol');
    const info = this.bytes[offset + 12];
    return {
      nameOffset: this.word(offset),
      value: this.word(offset + 4),
      size: this.word(offset + 8),
      type: info & 0xf,
      binding: info >> 4,
      section: this.half(offset + 14),
    };
  }

  require(offset: number, length: number, what: string): void {
    if (offset + length <= this.bytes.length) return;
    throw new InputError(`truncated ELF: it has ${this.bytes.length} bytes, and needs ${offset + length} for ${what}`);
  }

  private half(offset: number): number {
    return this.view.getUint16(offset, !this.bigEndian);
  }

  private checkTarget(): void {
    const machine = this.half(18);
    const name = OTHER_MACHINES[machine] ?? `machine ${machine}`;
    const wordSize = this.bytes[Identification.Class];
    if (wordSize === WordSize.Bits64) {
      throw new InputError(`a 64-bit ELF${machine === EM_ARM ? '' : ` for ${name}`}; the Cortex-A15 runs 32-bit ARM`);
    }
    const byteOrderKnown = this.bigEndian || this.bytes[Identification.Data] === ByteOrder.Little;
    if (wordSize !== WordSize.Bits32 || !byteOrderKnown) {
      throw new InputError('damaged ELF: unknown class or byte order');
    }
    if (machine !== EM_ARM) throw new InputError(`not an ARM ELF: it is for ${name}`);
    if (this.bigEndian && !(this.word(36) & EF_ARM_BE8)) {
      throw new InputError('a big-endian ELF in BE32 form, which ARMv7 cannot run; link it with --be8');
    }
  }

  /** The offset of each entry. The header gives the table's offset, and its entry size followed by its count. */
  private table(what: string, offsetField: number, sizeField: number, smallestEntry: number): number[] {
    const offset = this.word(offsetField);
    const entrySize = this.half(sizeField);
    const count = offset === 0 ? 0 : this.half(sizeField + 2);
    if (count === 0) return [];
    if (entrySize < smallestEntry) throw new InputError(`damaged ELF: its ${what} are ${entrySize} bytes each`);
    this.require(offset, count * entrySize, `its ${what}`);
    return Array.from({ length: count }, (_, index) => offset + index * entrySize);
  }
}
