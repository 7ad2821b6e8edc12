import { type ElfFile, ElfSize, SectionType } from './elf-file.js';
import type { ImageSymbol } from './symbols.js';

const enum SymbolType {
  Function = 2,
  Section = 3,
}

const STB_LOCAL = 0;
const LONGEST_NAME = 1024;

/** Symbols only add to messages, so a damaged table gives fewer of them and no error. */
export function readElfSymbols(file: ElfFile, bias: number): ImageSymbol[] {
  const { sections, bytes } = file;
  const table =
    sections.find(({ type }) => type === SectionType.Symbols) ??
    sections.find(({ type }) => type === SectionType.DynamicSymbols);
  const strings = table && sections.at(table.link);
  if (!table || !strings) return [];
  const ranked: (ImageSymbol & { rank: number })[] = [];
  const tableEnd = Math.min(table.offset + table.size, bytes.length);
  for (let offset = table.offset; offset + ElfSize.Symbol <= tableEnd; offset += ElfSize.Symbol) {
    const { nameOffset, value, size, type, binding, section } = file.symbol(offset);
    const home = sections.at(section);
    if (!home?.allocated || type >= SymbolType.Section) continue;
    const name = readElfString(bytes, strings.offset + nameOffset);
    // Names such as $a and $d only mark code and data.
    if (name === '' || name.startsWith('$')) continue;
    const address = ((type === SymbolType.Function ? value & ~1 : value) + bias) >>> 0;
    // A label reaches to the end of its section, unless a linker script has put it far below, as with `_stack`.
    const labelEnd = value < home.address ? address : home.address + home.size + bias;
    const end = size > 0 ? address + size : labelEnd;
    ranked.push({ name, address, end, rank: (size > 0 ? 2 : 0) + (binding === STB_LOCAL ? 0 : 1) });
  }
  return ranked.sort((a, b) => a.rank - b.rank);
}

/** Control characters become `?`, so that a name cannot break a line or steer a terminal. */
export function readElfString(bytes: Uint8Array, offset: number): string {
  const window = bytes.subarray(offset, offset + LONGEST_NAME);
  const length = window.indexOf(0);
  return new TextDecoder().decode(length < 0 ? window : window.subarray(0, length)).replace(/\p{Cc}/gu, '?');
}
