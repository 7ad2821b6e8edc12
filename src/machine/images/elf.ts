import { alignUp } from '../../bytes.js';
import { InputError } from '../../input-error.js';
import { Page } from '../../memory/arena.js';
import { ElfFile, ElfType, type ProgramHeader, SectionType, SegmentType } from './elf-file.js';
import { relocate } from './elf-relocations.js';
import { readElfSymbols } from './elf-symbols.js';
import type { Image, Segment } from './image.js';
import { SymbolTable } from './symbols.js';

const MOST_SEGMENTS = 1024;

export function readElf(bytes: Uint8Array): Image {
  const file = new ElfFile(bytes);
  if (file.type === ElfType.Relocatable) throw new InputError('an object file, not a program; link it first');
  if (file.type !== ElfType.Executable && file.type !== ElfType.Shared) {
    throw new InputError(`an ELF of type ${file.type}, not a program`);
  }
  const loads = file.programHeaders.filter(({ type, memorySize }) => type === SegmentType.Load && memorySize > 0);
  if (loads.length > MOST_SEGMENTS) throw new InputError(`it has more than ${MOST_SEGMENTS} segments`);
  for (const { offset, fileSize, memorySize } of loads) {
    if (fileSize > memorySize) throw new InputError('damaged ELF: a segment is larger in the file than in memory');
    if (fileSize > 0) file.require(offset, fileSize, 'a segment');
  }
  if (loads.every(({ fileSize }) => fileSize === 0)) throw new InputError('the ELF has nothing to load');
  return imageOf(file, loads, 0);
}

function imageOf(file: ElfFile, loads: readonly ProgramHeader[], bias: number): Image {
  const bytes = relocate(file, loads, bias);
  const first = loads.find(
    ({ runAddress, fileSize }) => file.entry >= runAddress && file.entry < runAddress + fileSize,
  );
  // The MMU is off at the start, so a program that is linked for virtual addresses is entered at its load address.
  const entryShift = first ? first.loadAddress - first.runAddress : 0;
  return {
    segments: loads.flatMap((load) => segmentsOf(file, bytes, load, bias)),
    entry: (file.entry + entryShift + bias) >>> 0,
    symbols: new SymbolTable(() => readElfSymbols(file, bias)),
    bigEndian: file.bigEndian,
    dataAddress:
      entryShift === 0 ? loads.findLast((load) => load.loadAddress !== load.runAddress)?.runAddress : undefined,
    bias,
    moveTo: file.type === ElfType.Shared ? (address) => imageOf(file, loads, biasFor(loads, address)) : undefined,
  };
}

function segmentsOf(file: ElfFile, bytes: Uint8Array, load: ProgramHeader, bias: number): Segment[] {
  const address = load.loadAddress + bias;
  const data = bytes.subarray(load.offset, load.offset + load.fileSize);
  // Zeroed variables exist only at the run address; at the load address they could cover other segments.
  const size = load.loadAddress === load.runAddress ? load.memorySize : load.fileSize;
  const headers = headersLength(file, load);
  return [
    { address, data: data.subarray(0, headers), size: headers, optional: true },
    { address: address + headers, data: data.subarray(headers), size: size - headers },
  ].filter((segment) => segment.size > 0);
}

/** The linker may put the file's own headers in front of the first section, and so below the start of RAM. */
function headersLength(file: ElfFile, { offset, fileSize }: ProgramHeader): number {
  if (offset !== 0) return 0;
  const contents = file.sections.filter(({ allocated, type }) => allocated && type !== SectionType.NoBits);
  return contents.length === 0 ? 0 : contents.reduce((lowest, section) => Math.min(lowest, section.offset), fileSize);
}

function biasFor(loads: readonly ProgramHeader[], address: number): number {
  const alignment = Math.max(Page.Size, ...loads.map((load) => load.alignment));
  const start = Math.min(...loads.map((load) => load.loadAddress));
  return alignUp(address - start, alignment);
}
