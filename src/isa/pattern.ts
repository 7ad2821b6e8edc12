import type { Encoding } from './encoding.js';

/** One token of a field; a field may have several, the most significant first. */
export interface FieldPart {
  readonly name: string;
  readonly shift: number;
  readonly width: number;
}

export interface Pattern {
  /** The fixed bits, and their values; both unsigned. */
  readonly mask: number;
  readonly value: number;
  readonly fields: readonly FieldPart[];
  /** An A32 row with a condition field. */
  readonly conditional: boolean;
}

export function parsePattern({ set, name, pattern }: Encoding): Pattern {
  const fields: FieldPart[] = [];
  let shift = set === 't16' ? 16 : 32;
  let mask = 0;
  let value = 0;
  for (const token of pattern.split(' ')) {
    if ('01-'.includes(token[0])) {
      for (const digit of token) {
        shift--;
        if (digit !== '-') mask |= 1 << shift;
        if (digit === '1') value |= 1 << shift;
      }
    } else {
      const colon = token.indexOf(':');
      const width = colon < 0 ? 1 : Number(token.slice(colon + 1));
      fields.push({ name: colon < 0 ? token : token.slice(0, colon), shift: (shift -= width), width });
    }
  }
  if (shift !== 0) throw new RangeError(`the pattern of ${set} ${name} is ${shift} bits short`);
  return { mask: mask >>> 0, value: value >>> 0, fields, conditional: set === 'a32' && pattern.startsWith('cond:4') };
}

export function extractFields(pattern: Pattern, word: number): Record<string, number> {
  const fields: Record<string, number> = {};
  for (const { name, shift, width } of pattern.fields) {
    fields[name] = ((fields[name] ?? 0) << width) | ((word >>> shift) & ((1 << width) - 1));
  }
  return fields;
}
