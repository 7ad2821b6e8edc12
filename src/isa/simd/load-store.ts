import { bit } from '../../bits.js';
import { ContextBit } from '../../cpu/context.js';
import type { Builder, Span } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';
import { type Encoding, rowsOfBoth } from '../encoding.js';
import { PC, SP } from '../integer/registers.js';
import { nullChecked } from '../integer/thumbee.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { requireSimd } from '../system/extension-access.js';
import { Lanes, Size, type Vector } from './lanes.js';
import { elementFormat, LAST_REGISTER, read, readElement, readPair, write, writeElement } from './registers.js';

/** Element and structure loads and stores (DDI 0406 A7.7). */

interface Addressing {
  readonly d: number;
  readonly n: number;
  readonly m: number;
}

interface Transfer {
  readonly kind: 'read' | 'write';
  readonly lanes: Lanes;
  readonly bytes: number;
  /** What the instruction's alignment qualifier demands. */
  readonly align: number;
  /** The doubleword registers, as distances from Dd. */
  readonly list: readonly number[];
}

/** Checks the access, lets `move` do it, and writes the address back. */
function transfer({ d, n, m }: Addressing, details: Transfer, move: (span: Span, registers: number[]) => void): void {
  const { kind, lanes, bytes, align, list } = details;
  const { b } = lanes;
  const registers = list.map((distance) => d + distance);
  unpredictableIf(n === PC || Math.max(...registers) > LAST_REGISTER);
  requireSimd(b);
  nullChecked(b, n, () => {
    const address = b.register(n);
    move(b.span(kind, address, bytes, { align, element: 1 << lanes.size }), registers);
    if (m !== PC) b.setRegister(n, b.add(address, m === SP ? bytes : b.register(m)));
  });
}

function spaced(count: number, spacing: number): number[] {
  return Array.from({ length: count }, (_, index) => index * spacing);
}

/** For each value of `type`, the members of a structure and the registers, member by member. */
// prettier-ignore
const MULTIPLE_TYPES: Record<string, [members: number, list: number[]]> = {
  '0111': [1, [0]], '1010': [1, [0, 1]], '0110': [1, [0, 1, 2]], '0010': [1, [0, 1, 2, 3]],
  '1000': [2, [0, 1]], '1001': [2, [0, 2]], '0011': [2, [0, 1, 2, 3]],
  '0100': [3, [0, 1, 2]], '0101': [3, [0, 2, 4]],
  '0000': [4, [0, 1, 2, 3]], '0001': [4, [0, 2, 4, 6]],
};

/** For each byte of the registers laid end to end, its place in memory. */
function placesInMemory({ b, size }: Lanes, members: number, bytes: number): number[] {
  const perMember = (bytes >> size) / members;
  const withinElement = (1 << size) - 1;
  const reversal = b.context.has(ContextBit.BigEndian) ? withinElement : 0;
  return Array.from({ length: bytes }, (_, place) => {
    const element = place >> size;
    const inMemory = (element % perMember) * members + Math.floor(element / perMember);
    return (inMemory << size) + ((place & withinElement) ^ reversal);
  });
}

/** Picks 8 or 16 bytes out of one or two vectors. */
function gather(lanes: Lanes, [first, second = first]: Vector[], places: number[]): Vector {
  const bytes = lanes.as(Size.Byte);
  if (places.every((place, index) => place === index)) return first;
  if (places.every((place, index) => place === 16 + index)) return second;
  return bytes.shuffle(first, second, (place) => places[place % places.length]);
}

/** The offset and the format of each vector in a run of memory. */
function pieces(bytes: number): [number, Format.V64 | Format.V128][] {
  return spaced(Math.ceil(bytes / 16), 16).map((offset) => [offset, bytes - offset > 8 ? Format.V128 : Format.V64]);
}

function loadMultiple(lanes: Lanes, span: Span, registers: number[], places: number[]): void {
  const vectors = pieces(places.length).map(([offset, format]) => span.load(format, offset));
  for (let index = 0; index < registers.length;) {
    const register = registers[index];
    const quad = register % 2 === 0 && registers[index + 1] === register + 1;
    const end = index + (quad ? 2 : 1);
    write(lanes.b, register, quad, gather(lanes, vectors, places.slice(8 * index, 8 * end)));
    index = end;
  }
}

function storeMultiple(lanes: Lanes, span: Span, registers: number[], places: number[]): void {
  const { b } = lanes;
  const vectors = pieces(places.length).map(([offset, format]) => {
    const [low, high] = registers.slice(offset / 8);
    if (format === Format.V64) return read(b, low, false);
    return high === low + 1 ? readPair(lanes, low) : lanes.join(read(b, low, false), read(b, high, false));
  });
  const sources = places.map((_, place) => places.indexOf(place));
  for (const [offset, format] of pieces(places.length)) {
    span.store(format, offset, gather(lanes, vectors, sources.slice(offset, offset + 16)));
  }
}

function multiple(
  b: Builder,
  kind: Transfer['kind'],
  type: string,
  fields: Addressing & { size: Size; a: number },
): void {
  const [members, list] = MULTIPLE_TYPES[type];
  const lanes = new Lanes(b, fields.size);
  const bytes = 8 * list.length;
  const align = fields.a === 0 ? 1 : 4 << fields.a;
  undefinedIf(bytes % align !== 0 || (members > 1 && lanes.size === Size.Double));
  const move = kind === 'read' ? loadMultiple : storeMultiple;
  transfer(fields, { kind, lanes, bytes, align, list }, (span, registers) =>
    move(lanes, span, registers, placesInMemory(lanes, members, bytes)),
  );
}

/** By size and number of members, the alignment for each value of the low bits of index_align. The rest is Undefined. */
// prettier-ignore
const LANE_ALIGNMENTS: (number | undefined)[][][] = [
  [[1],                          [1, 2], [1], [1, 4]],
  [[1, 2],                       [1, 4], [1], [1, 8]],
  [[1, undefined, undefined, 4], [1, 8], [1], [1, 8, 16]],
];

function oneLane(
  b: Builder,
  kind: Transfer['kind'],
  members: number,
  fields: Addressing & { size: Size; a: number },
): void {
  const { size, a } = fields;
  const lanes = new Lanes(b, size, true);
  const align = LANE_ALIGNMENTS[size][members - 1][a % (size === Size.Word ? 4 : 2)] ?? 0;
  const spacing = size !== Size.Byte && bit(a, size) ? 2 : 1;
  const index = a >> (size + 1);
  undefinedIf(align === 0 || (members === 1 && spacing === 2));
  transfer(fields, { kind, lanes, bytes: members << size, align, list: spaced(members, spacing) }, (span, registers) =>
    registers.forEach((register, member) => {
      if (kind === 'read') writeElement(lanes, register, index, span.load(elementFormat(lanes), member << size));
      else span.store(elementFormat(lanes), member << size, readElement(lanes, register, index));
    }),
  );
}

/** By size and number of members, the alignment that the bit `a` asks for. The last size is a word too. */
// prettier-ignore
const ALL_LANES_ALIGNMENTS: (number | undefined)[][] = [
  [undefined, 2,         undefined, 4],
  [2,         4,         undefined, 8],
  [4,         8,         undefined, 8],
  [undefined, undefined, undefined, 16],
];

function allLanes(b: Builder, members: number, fields: Addressing & { size: Size; T: number; a: number }): void {
  const { T, a } = fields;
  const lanes = new Lanes(b, Math.min(fields.size, Size.Word), true);
  const align = a ? (ALL_LANES_ALIGNMENTS[fields.size][members - 1] ?? 0) : 1;
  undefinedIf(align === 0 || (fields.size === Size.Double && !a));
  const list = members === 1 ? spaced(T + 1, 1) : spaced(members, T + 1);
  transfer(fields, { kind: 'read', lanes, bytes: members << lanes.size, align, list }, (span, registers) => {
    const values = spaced(members, 1 << lanes.size).map((offset) =>
      lanes.splat(span.load(elementFormat(lanes), offset)),
    );
    if (members === 1 && T && fields.d % 2 === 0) write(b, fields.d, true, values[0]);
    else registers.forEach((register, index) => write(b, register, false, values[index % members]));
  });
}

const both = rowsOfBoth('11110100 ', '11111001 ');
const MEMBER_CODES = ['00', '01', '10', '11'] as const;
const DIRECTIONS = [
  { mnemonic: 'VLD', L: '1', kind: 'read', counted: 'load' },
  { mnemonic: 'VST', L: '0', kind: 'write', counted: 'store' },
] as const;

export const LOAD_STORE_ENCODINGS: Encoding[][] = [
  ...DIRECTIONS.flatMap(({ mnemonic, L, kind, counted }) => [
    ...Object.entries(MULTIPLE_TYPES).map(([type, [members]]) =>
      both(
        `${mnemonic}${members} (multiple, type ${type})`,
        counted,
        `0 d ${L} 0 n:4 d:4 ${type as '0000'} size:2 a:2 m:4`,
        (b, fields) => multiple(b, kind, type, fields),
      ),
    ),
    ...MEMBER_CODES.map((code, index) =>
      both(
        `${mnemonic}${index + 1} (one lane)`,
        counted,
        `1 d ${L} 0 n:4 d:4 size:2 ${code} a:4 m:4`,
        (b, fields) => oneLane(b, kind, index + 1, fields),
        { where: ({ size }) => size !== Size.Double },
      ),
    ),
  ]),
  ...MEMBER_CODES.map((code, index) =>
    both(`VLD${index + 1} (all lanes)`, 'load', `1 d 1 0 n:4 d:4 11 ${code} size:2 T a m:4`, (b, fields) =>
      allLanes(b, index + 1, fields),
    ),
  ),
];
