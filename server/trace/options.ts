// What the monitor's trace commands and the flags of `run` have in common.
import { InputError } from '../../src/input-error.js';
import type { SymbolTable } from '../../src/machine/images/symbols.js';
import { isInteger } from '../../src/text.js';
import { type CaptureOptions, checkCaptureOptions } from '../../src/trace/capture.js';
import { parseSize } from '../cli/values.js';
import { parseNumber } from '../monitor/arguments.js';
import { MOST_EXPORTED_BYTES } from './chrome-export.js';

/** An address, or the name of a symbol. */
export function parsePlace(what: string, text: string, symbols: SymbolTable): number {
  if (/^[\d-]/.test(text)) return Number(parseNumber(text, what, 0xffffffffn));
  const address = symbols.addressOf(text);
  if (address === undefined) throw new InputError(`${what} must be an address or a symbol, not '${text}'`);
  return address;
}

/** Unlike the size of RAM, a bare number counts bytes. */
export function parseBufferSize(what: string, text: string): number {
  return isInteger(text) ? Number(text) : parseSize(what, text);
}

export function checkedOptions(options: CaptureOptions): CaptureOptions {
  checkCaptureOptions(options);
  return options;
}

export function exportSummary(file: string, { slices, truncated }: { slices: number; truncated: boolean }): string {
  return `Wrote ${slices} slices to ${file}${truncated ? `, from the newest ${MOST_EXPORTED_BYTES >> 20} MiB of trace` : ''}`;
}
