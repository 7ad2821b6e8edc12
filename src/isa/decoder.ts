import type { Encoding, InstructionSet } from './encoding.js';
import { extractFields, parsePattern, type Pattern } from './pattern.js';
import { ENCODINGS } from './table.js';

export { parsePattern };

export interface Decoded {
  readonly encoding: Encoding;
  readonly fields: Readonly<Record<string, number>>;
}

interface Row extends Pattern {
  readonly encoding: Encoding;
  /** Copies, since rows have one shape and encodings have many. */
  readonly thumbEE: boolean;
  readonly where: Encoding['where'];
}

const UNCONDITIONAL = 0xf0000000;

/** The bits that pick a bucket of rows. An A32 word's bucket also depends on whether it has a condition. */
const BUCKET_MASKS: Record<InstructionSet, number> = { a32: 0x0ff00010, t32: 0xfff08000, t16: 0xff00 };

function toRow(encoding: Encoding): Row {
  const { mask, value, fields, conditional } = parsePattern(encoding);
  return { mask, value, fields, conditional, encoding, thumbEE: !!encoding.thumbEE, where: encoding.where };
}

function overlap(a: Row, b: Row): boolean {
  const unconditional = (row: Row): boolean => row.value >= UNCONDITIONAL;
  if ((a.conditional && unconditional(b)) || (b.conditional && unconditional(a))) return false;
  return a.encoding.set === b.encoding.set && ((a.value ^ b.value) & a.mask & b.mask) === 0;
}

/** Whether `a` is tried before `b`, which it overlaps. */
function precedes(a: Row, b: Row): boolean {
  const [first, second] = [a.encoding, b.encoding];
  if (!!first.thumbEE !== !!second.thumbEE) return !!first.thumbEE;
  if (first.before?.includes(second.name)) return true;
  if (second.before?.includes(first.name)) return false;
  if (a.mask !== b.mask && (b.mask & ~a.mask) === 0) return true;
  if (a.mask !== b.mask && (a.mask & ~b.mask) === 0) return false;
  return !!first.where && !second.where;
}

/** Overlaps that no rule orders, and names that are used twice. Two guarded rows are trusted to exclude each other. */
export function findConflicts(encodings: readonly Encoding[]): string[] {
  const rows = encodings.map(toRow);
  return rows.flatMap((a, index) =>
    rows.slice(index + 1).flatMap((b) => {
      const { set, name, where } = a.encoding;
      if (set === b.encoding.set && name === b.encoding.name) return [`${set} ${name} is there twice`];
      const ordered = !overlap(a, b) || precedes(a, b) || precedes(b, a) || (where && b.encoding.where);
      return ordered ? [] : [`${set} ${name} overlaps ${b.encoding.name}`];
    }),
  );
}

/** The rows of one instruction set. Buckets are filled when first needed, which keeps start-up short. */
class SetDecoder {
  private readonly rows: readonly Row[];
  private readonly buckets = new Map<number, readonly Row[]>();

  constructor(private readonly set: InstructionSet) {
    this.rows = ENCODINGS.filter((encoding) => encoding.set === set).map(toRow);
  }

  decode(word: number, thumbEE: boolean): Decoded | undefined {
    let best: Row | undefined;
    let fields: Record<string, number> | undefined;
    for (const row of this.bucket(word)) {
      if (((word ^ row.value) & row.mask) !== 0 || (row.thumbEE && !thumbEE)) continue;
      if (best && !precedes(row, best)) continue;
      const candidate = extractFields(row, word);
      if (row.where?.(candidate) === false) continue;
      best = row;
      fields = candidate;
    }
    return best && fields && { encoding: best.encoding, fields };
  }

  private bucket(word: number): readonly Row[] {
    const mask = BUCKET_MASKS[this.set];
    const unconditional = this.set === 'a32' && word >>> 0 >= UNCONDITIONAL;
    const key = (word & mask) | +unconditional;
    let rows = this.buckets.get(key);
    if (!rows) {
      rows = this.rows.filter(
        (row) => ((word ^ row.value) & row.mask & mask) === 0 && !(row.conditional && unconditional),
      );
      this.buckets.set(key, rows);
    }
    return rows;
  }
}

const decoders: Partial<Record<InstructionSet, SetDecoder>> = {};

/** A 32-bit Thumb instruction has its first halfword on top. */
export function decode(set: InstructionSet, word: number, thumbEE = false): Decoded | undefined {
  return (decoders[set] ??= new SetDecoder(set)).decode(word, thumbEE);
}

/** Whether a halfword of Thumb code starts a 32-bit instruction (DDI 0406 A6.1). */
export function isWideThumb(halfword: number): boolean {
  return halfword >= 0xe800;
}
