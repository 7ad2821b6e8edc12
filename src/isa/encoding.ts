import type { Builder } from '../engine/ir/builder.js';

export type InstructionSet = 'a32' | 't16' | 't32';

/** What kind of work an instruction is, as the PMU counts it (DDI 0438 table 11-7). */
export type InstructionClass =
  | 'integer'
  | 'load'
  | 'store'
  | 'swap'
  | 'load-exclusive'
  | 'store-exclusive'
  | 'branch'
  | 'exception-return'
  | 'vfp'
  | 'simd'
  | 'isb'
  | 'dsb'
  | 'dmb'
  | 'hint'
  | 'system';

type FieldName<Token extends string> = Token extends `${'0' | '1' | '-'}${string}`
  ? never
  : Token extends `${infer Name}:${string}`
    ? Name
    : Token;
type FieldNames<Pattern extends string, Found = never> = Pattern extends `${infer Token} ${infer Rest}`
  ? FieldNames<Rest, Found | FieldName<Token>>
  : Found | FieldName<Pattern>;

/** The fields that a pattern names, as unsigned numbers. */
export type FieldsOf<Pattern extends string> = Readonly<Record<FieldNames<Pattern> & string, number>>;
export type Semantics<Pattern extends string> = (b: Builder, fields: FieldsOf<Pattern>) => void;

export interface EncodingOptions<Fields = Readonly<Record<string, number>>> {
  /** The row matches only where this holds. Such a row is tried before any that it overlaps without a guard. */
  readonly where?: (fields: Fields) => boolean;
  /** Names of rows that this one overlaps in part, and wins against. A row inside another wins without it. */
  readonly before?: readonly string[];
  /** The row exists only in ThumbEE state, where it wins against Thumb's rows. */
  readonly thumbEE?: boolean;
  /** Executes whatever the condition of its IT block, as BKPT does. */
  readonly unconditional?: boolean;
}

/**
 * One row of an encoding table. The pattern lists the word from its top bit, in tokens between single spaces:
 * fixed bits (`0010`, with `-` for an ignored bit), a one-bit field (`S`) or a wider one (`imm12:12`). Tokens of one
 * name join into one field, the first on top. An A32 row that starts with `cond:4` is made conditional by the
 * translator, and does not match the condition 0b1111.
 */
export interface Encoding extends EncodingOptions {
  readonly set: InstructionSet;
  /** Unique in its set. */
  readonly name: string;
  readonly kind: InstructionClass;
  readonly pattern: string;
  readonly semantics: (b: Builder, fields: Readonly<Record<string, number>>) => void;
}

export type RowMaker<Result> = <Pattern extends string>(
  name: string,
  kind: InstructionClass,
  pattern: Pattern,
  semantics: Semantics<Pattern>,
  options?: EncodingOptions<FieldsOf<Pattern>>,
) => Result;

/** Makes rows of one set, whose patterns all start with `prefix`. */
export function rowsOf(set: InstructionSet, prefix = ''): RowMaker<Encoding> {
  return (name, kind, pattern, semantics, options) =>
    ({ set, name, kind, pattern: prefix + pattern, semantics, ...options }) as Encoding;
}

/** Makes an A32 and a T32 row from a pattern in which the two differ only by their prefixes. */
export function rowsOfBoth(a32Prefix: string, t32Prefix: string): RowMaker<Encoding[]> {
  const makers = [rowsOf('a32', a32Prefix), rowsOf('t32', t32Prefix)];
  return (...row) => makers.map((make) => make(...row));
}

export const a32 = rowsOf('a32');
export const t16 = rowsOf('t16');
export const t32 = rowsOf('t32');
/** Coprocessor and VFP instructions; the pattern is bits 27 to 0. */
export const coprocessor = rowsOfBoth('cond:4 ', '1110 ');
