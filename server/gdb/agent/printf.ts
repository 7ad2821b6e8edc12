import { InputError } from '../../../src/input-error.js';

/** The greatest width, precision and string length. */
export const MAX_FIELD = 1024;

interface Conversion {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly bits: number;
  readonly letter: string;
}

export type Format = readonly (string | Conversion)[];

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', e: '\x1b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const LENGTH_BITS: Record<string, number> = { hh: 8, h: 16, ll: 64, j: 64 };
const RADIXES: Record<string, number> = { o: 8, x: 16, X: 16, p: 16 };
const PIECE = /[^%]+|%%|%([-+ #0]*)([1-9]\d*)?(?:\.(\d*))?(hh|h|ll|l|j|z|t)?([diuoxXcsp])|%/g;

/** GDB sends the format as it was typed, with its backslashes, and ends it with a zero. */
export function parseFormat(typed: string): Format {
  const text = typed.split('\0', 1)[0].replace(/\\([0-7]{1,3}|.)/gs, (_, escape: string) => {
    return /^[0-7]/.test(escape) ? String.fromCharCode(parseInt(escape, 8) & 0xff) : (ESCAPES[escape] ?? escape);
  });
  return [...text.matchAll(PIECE)].map(([piece, flags, width = '0', precision, length, letter]) => {
    if (piece === '%') throw new InputError('the server formats only integers, characters, strings and pointers');
    if (letter === undefined) return piece === '%%' ? '%' : piece;
    if (Math.max(Number(width), Number(precision ?? 0)) > MAX_FIELD) throw new InputError('a field is too wide');
    const bits = LENGTH_BITS[length] ?? 32;
    return {
      flags,
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      bits,
      letter,
    };
  });
}

export function formatText(format: Format, values: readonly bigint[], readString: (address: bigint) => string): string {
  let next = 0;
  const convert = (conversion: Conversion): string => {
    if (next === values.length) throw new InputError('the format has too few values');
    const value = values[next++];
    const { flags, width, precision, letter } = conversion;
    let text: string;
    if (letter === 'c') text = String.fromCharCode(Number(BigInt.asUintN(8, value)));
    else if (letter === 's') text = value === 0n ? '(null)' : readString(value).slice(0, precision);
    else text = formatInteger(conversion, value);
    return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
  };
  return format.map((piece) => (typeof piece === 'string' ? piece : convert(piece))).join('');
}

function formatInteger({ flags, width, precision, bits, letter }: Conversion, raw: bigint): string {
  const isSigned = letter === 'd' || letter === 'i';
  const value = isSigned ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
  const magnitude = value === 0n ? '' : (value < 0n ? -value : value).toString(RADIXES[letter] ?? 10);
  let digits = magnitude.padStart(precision ?? 1, '0');
  let prefix = '';
  if (isSigned) prefix = value < 0n ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  else if (letter === 'p' || (flags.includes('#') && RADIXES[letter] === 16 && value !== 0n)) prefix = '0x';
  else if (flags.includes('#') && letter === 'o' && !digits.startsWith('0')) digits = `0${digits}`;
  const fillsWithZeros = flags.includes('0') && !flags.includes('-') && precision === undefined;
  const text = prefix + digits.padStart(fillsWithZeros ? width - prefix.length : 0, '0');
  return letter === 'X' ? text.toUpperCase() : text;
}
