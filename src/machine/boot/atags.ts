import { alignUp, concatenate, cString, littleEndianWords } from '../../bytes.js';
import { Page } from '../../memory/arena.js';
import type { Region } from '../boards/base.js';

const enum Tag {
  Core = 0x54410001,
  Memory = 0x54410002,
  Initrd = 0x54420005,
  CommandLine = 0x54410009,
}

const READ_ONLY_ROOT = 1;

function tag(type: Tag, body: Uint8Array): Uint8Array[] {
  return [littleEndianWords([2 + alignUp(body.length, 4) / 4, type]), body];
}

/** The tagged list, which tells Linux about the machine where there is no device tree. */
export function encodeAtags(ram: Region, initrd: Region | undefined, commandLine: string | undefined): Uint8Array {
  const parts = [
    ...tag(Tag.Core, littleEndianWords([READ_ONLY_ROOT, Page.Size, 0])),
    ...tag(Tag.Memory, littleEndianWords([ram.size, ram.base])),
    ...(initrd ? tag(Tag.Initrd, littleEndianWords([initrd.base, initrd.size])) : []),
    ...(commandLine ? tag(Tag.CommandLine, cString(commandLine)) : []),
    littleEndianWords([0, 0]),
  ];
  return concatenate(parts, 4);
}
