import { hex } from '../../bits.js';
import { InputError } from '../../input-error.js';
import { type ElfFile, ElfSize, type ProgramHeader, SegmentType } from './elf-file.js';
import { readElfString } from './elf-symbols.js';

/** Tags of the dynamic section. */
const enum Tag {
  End = 0,
  Needed = 1,
  PltRelocationsSize = 2,
  Strings = 5,
  Symbols = 6,
  RelocationsWithAddends = 7,
  Relocations = 17,
  RelocationsSize = 18,
  PltRelocations = 23,
  PackedRelocations = 36,
}

/** The dynamic relocations of "ELF for the Arm Architecture" that a program without libraries has. */
const enum Relocation {
  None = 0,
  Abs32 = 2,
  GlobDat = 21,
  JumpSlot = 22,
  Relative = 23,
}

const ENTRY_SIZE = 8;
const SHN_UNDEF = 0;
const SHN_ABS = 0xfff1;
const STB_WEAK = 2;

/** The file's bytes as a dynamic loader leaves them, for a program `bias` bytes from its link address. */
export function relocate(file: ElfFile, loads: readonly ProgramHeader[], bias: number): Uint8Array {
  const dynamic = file.programHeaders.find(({ type }) => type === SegmentType.Dynamic);
  return dynamic ? new Relocator(file, loads, bias, readTags(file, dynamic)).apply() : file.bytes;
}

function readTags(file: ElfFile, { offset, fileSize }: ProgramHeader): Map<number, number> {
  const tags = new Map<number, number>();
  for (let at = offset; at < offset + fileSize && file.word(at) !== Tag.End; at += ENTRY_SIZE) {
    if (file.word(at) <= Tag.PackedRelocations) tags.set(file.word(at), file.word(at + 4));
  }
  return tags;
}

class Relocator {
  constructor(
    private readonly file: ElfFile,
    private readonly loads: readonly ProgramHeader[],
    private readonly bias: number,
    private readonly tags: Map<number, number>,
  ) {}

  apply(): Uint8Array {
    this.checkSupported();
    const { file } = this;
    const output = new DataView(new Uint8Array(file.bytes).buffer);
    const entries = [
      ...this.entries(Tag.Relocations, Tag.RelocationsSize),
      ...this.entries(Tag.PltRelocations, Tag.PltRelocationsSize),
    ];
    for (const entry of entries) {
      const info = file.word(entry + 4);
      const type = info & 0xff;
      if (type === Relocation.None) continue;
      const place = this.fileOffset(file.word(entry), 4);
      output.setUint32(place, this.valueOf(type, info >>> 8, file.word(place)), !file.bigEndian);
    }
    return new Uint8Array(output.buffer);
  }

  private checkSupported(): void {
    const library = this.tags.get(Tag.Needed);
    if (library !== undefined) {
      throw new InputError(`dynamically linked against ${this.string(library)}; only self-contained programs run`);
    }
    if (this.tags.has(Tag.RelocationsWithAddends) || (this.tags.has(Tag.PackedRelocations) && this.bias !== 0)) {
      throw new InputError('its relocations are in RELA or RELR form; only REL is supported');
    }
  }

  private entries(addressTag: Tag, sizeTag: Tag): number[] {
    const address = this.tags.get(addressTag);
    const size = this.tags.get(sizeTag);
    if (address === undefined || !size) return [];
    const start = this.fileOffset(address, size);
    return Array.from({ length: Math.floor(size / ENTRY_SIZE) }, (_, index) => start + index * ENTRY_SIZE);
  }

  private valueOf(type: number, symbol: number, addend: number): number {
    switch (type) {
      case Relocation.Relative:
        return addend + this.bias;
      case Relocation.Abs32:
        return addend + this.symbolValue(symbol);
      case Relocation.GlobDat:
      case Relocation.JumpSlot:
        return this.symbolValue(symbol);
      default:
        throw new InputError(`it has a dynamic relocation of type ${type}, which is not supported`);
    }
  }

  private symbolValue(index: number): number {
    if (index === 0) return 0;
    const address = (this.tags.get(Tag.Symbols) ?? 0) + index * ElfSize.Symbol;
    const { nameOffset, value, binding, section } = this.file.symbol(this.fileOffset(address, ElfSize.Symbol));
    if (section !== SHN_UNDEF) return section === SHN_ABS ? value : value + this.bias;
    if (binding === STB_WEAK) return 0;
    throw new InputError(`it refers to the undefined symbol ${this.string(nameOffset)}`);
  }

  private string(offset: number): string {
    return readElfString(this.file.bytes, this.fileOffset((this.tags.get(Tag.Strings) ?? 0) + offset, 1));
  }

  private fileOffset(address: number, length: number): number {
    const load = this.loads.find(({ runAddress, fileSize }) => {
      return address >= runAddress && address + length <= runAddress + fileSize;
    });
    if (!load) throw new InputError(`damaged ELF: its relocations refer to ${hex(address)}, which is in no segment`);
    return load.offset + address - load.runAddress;
  }
}
