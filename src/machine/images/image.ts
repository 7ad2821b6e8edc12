import type { SymbolTable } from './symbols.js';

/** Bytes for a physical address, followed by zeros up to `size`. */
export interface Segment {
  readonly address: number;
  readonly data: Uint8Array;
  readonly size: number;
  /** Left out where the board has no memory for it. */
  readonly optional?: boolean;
}

/** A program, in whatever format it came. */
export interface Image {
  readonly segments: readonly Segment[];
  /** Bit 0 selects Thumb. */
  readonly entry: number;
  readonly symbols?: SymbolTable;
  /** BE8: data is big-endian, instructions are not. */
  readonly bigEndian?: boolean;
  /** Where a program that runs in place keeps its variables, when that is not where they are loaded. */
  readonly dataAddress?: number;
  /** How far a position-independent image is from its link address. */
  readonly bias?: number;
  /** Of a position-independent image: the same program, at or just above `address`. */
  readonly moveTo?: (address: number) => Image;
}

export interface Range {
  readonly start: number;
  readonly end: number;
}

export const ADDRESS_SPACE = 2 ** 32;

export function rawImage(address: number, data: Uint8Array): Image {
  return { segments: [{ address, data, size: data.length }], entry: address };
}

/** From the lowest to the highest address that must be loaded. */
export function extentOf(segments: readonly Segment[]): Range {
  let start = Infinity;
  let end = 0;
  for (const { address, size, optional } of segments) {
    if (optional) continue;
    start = Math.min(start, address);
    end = Math.max(end, address + size);
  }
  return { start, end };
}
