import { InputError } from '../../src/input-error.js';
import { ADDRESS_SPACE } from '../../src/machine/images/image.js';
import { isInteger } from '../../src/text.js';

const UNIT_SHIFTS: Record<string, number> = { b: 0, k: 10, m: 20, g: 30 };

/** Decimal, or hex with `0x`. */
export function parseInteger(flag: string, text: string): number {
  if (!isInteger(text)) throw new InputError(`${flag} needs a decimal or 0x number, not "${text}"`);
  return Number(text);
}

export function parseAddress(flag: string, text: string): number {
  const address = parseInteger(flag, text);
  if (address >= ADDRESS_SPACE) throw new InputError(`${flag}: ${text} does not fit in 32 bits`);
  return address;
}

/** Such as `512M` or `1.5GiB`. As in QEMU, a bare number counts mebibytes. */
export function parseSize(flag: string, text: string): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?|(b))?$/i.exec(text);
  if (!match) throw new InputError(`${flag} needs a size such as 512M or 1G, not "${text}"`);
  return Math.floor(Number(match[1]) * 2 ** UNIT_SHIFTS[(match[2] ?? match[3] ?? 'm').toLowerCase()]);
}

export function parseLoad(text: string): { path: string; address: number } {
  const separator = text.lastIndexOf('@');
  if (separator < 1) throw new InputError(`--load needs FILE@ADDR, not "${text}"`);
  return { path: text.slice(0, separator), address: parseInteger('--load', text.slice(separator + 1)) };
}
