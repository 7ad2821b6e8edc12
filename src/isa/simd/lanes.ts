import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { constantOf, shuffleOf, SPLAT } from '../../engine/ir/vector-shuffle.js';
import * as host from '../../engine/ir/vector.js';

export type Vector = Value<'v128'>;

/** The size of an element as instructions encode it: log2 of its bytes. */
// prettier-ignore
export const enum Size { Byte, Half, Word, Double }

function eachByte(byte: (place: number) => number): number[] {
  const bytes = [];
  for (let place = 0; place < host.VECTOR_BYTES; place++) bytes.push(byte(place));
  return bytes;
}

/** Writes the IR of operations on vectors whose elements are integers of one size and sign. */
export class Lanes {
  readonly bits: number;
  /** Elements in a doubleword. */
  readonly count: number;
  readonly sign: 'signed' | 'unsigned';

  constructor(
    readonly b: Builder,
    readonly size: Size,
    readonly unsigned = false,
  ) {
    this.bits = 8 << size;
    this.count = 8 >> size;
    this.sign = unsigned ? 'unsigned' : 'signed';
  }

  as(size: Size, unsigned = this.unsigned): Lanes {
    return new Lanes(this.b, size, unsigned);
  }

  get wide(): Lanes {
    return this.as(this.size + 1);
  }

  constant(value: number | bigint): Vector {
    const element = BigInt(value);
    return this.b.host(constantOf(eachByte((place) => Number((element >> BigInt((8 * place) % this.bits)) & 0xffn))));
  }

  /** Only the top bit of each element: the least signed number. */
  topBit(): Vector {
    return this.constant(1n << BigInt(this.bits - 1));
  }

  splat(value: Word): Vector {
    return this.b.host(SPLAT[this.size], value);
  }

  /** Element i of the result is element `source(i)` of x and y laid end to end. */
  shuffle(x: Vector, y: Vector, source: (element: number) => number): Vector {
    const { size } = this;
    const places = eachByte((place) => (source(place >> size) << size) + (place % (1 << size)));
    return places.every((from, to) => from === to) ? x : this.b.host(shuffleOf(places), x, y);
  }

  /** The low halves of x and y as one vector. */
  join(x: Vector, y: Vector): Vector {
    return this.as(Size.Double).shuffle(x, y, (half) => 2 * half);
  }

  /** The high half of x, in both halves. */
  highHalf(x: Vector): Vector {
    return this.as(Size.Double).shuffle(x, x, () => 1);
  }

  /** The elements at even places of x and then of y. */
  evens(x: Vector, y = x): Vector {
    return this.shuffle(x, y, (element) => 2 * element);
  }

  odds(x: Vector, y = x): Vector {
    return this.shuffle(x, y, (element) => 2 * element + 1);
  }

  not(x: Vector): Vector {
    return this.b.host(host.NOT, x);
  }

  and(x: Vector, y: Vector): Vector {
    return this.b.host(host.AND, x, y);
  }

  andNot(x: Vector, y: Vector): Vector {
    return this.b.host(host.AND_NOT, x, y);
  }

  or(x: Vector, y: Vector): Vector {
    return this.b.host(host.OR, x, y);
  }

  xor(x: Vector, y: Vector): Vector {
    return this.b.host(host.XOR, x, y);
  }

  select(mask: Vector, ifSet: Vector, ifClear: Vector): Vector {
    return this.b.host(host.BIT_SELECT, ifSet, ifClear, mask);
  }

  anyBitSet(x: Vector): Value {
    return this.b.host(host.ANY_TRUE, x);
  }

  add(x: Vector, y: Vector): Vector {
    return this.b.host(host.ADD[this.size], x, y);
  }

  sub(x: Vector, y: Vector): Vector {
    return this.b.host(host.SUB[this.size], x, y);
  }

  mul(x: Vector, y: Vector): Vector {
    if (this.size !== Size.Byte) return this.b.host(this.size === Size.Half ? host.MUL_16 : host.MUL_32, x, y);
    const halves = this.as(Size.Half, true);
    const lowBytes = halves.constant(0xff);
    return this.select(lowBytes, halves.mul(x, y), halves.mul(halves.shiftRight(x, 8), this.andNot(y, lowBytes)));
  }

  abs(x: Vector): Vector {
    return this.b.host(host.ABS[this.size], x);
  }

  negate(x: Vector): Vector {
    return this.sub(this.constant(0), x);
  }

  min(x: Vector, y: Vector): Vector {
    return this.b.host(host.MIN[this.sign][this.size], x, y);
  }

  max(x: Vector, y: Vector): Vector {
    return this.b.host(host.MAX[this.sign][this.size], x, y);
  }

  /** Comparisons give all ones or zero. */
  equal(x: Vector, y: Vector): Vector {
    return this.b.host(host.EQUAL[this.size], x, y);
  }

  greater(x: Vector, y: Vector): Vector {
    return this.b.host(host.GREATER[this.sign][this.size], x, y);
  }

  greaterOrEqual(x: Vector, y: Vector): Vector {
    return this.b.host(host.GREATER_OR_EQUAL[this.sign][this.size], x, y);
  }

  /** All ones where the top bit is set. */
  negative(x: Vector): Vector {
    const signed = this.as(this.size, false);
    if (this.size !== Size.Double) return signed.greater(this.constant(0), x);
    const words = signed.as(Size.Word);
    return words.negative(words.shuffle(x, x, (word) => word | 1));
  }

  shiftLeft(x: Vector, count: number): Vector {
    return count === 0 ? x : this.b.host(host.SHIFT_LEFT[this.size], x, count);
  }

  /** The count may be as large as the element. */
  shiftRight(x: Vector, count: number): Vector {
    if (count === this.bits) return this.unsigned ? this.constant(0) : this.negative(x);
    return count === 0 ? x : this.b.host(host.SHIFT_RIGHT[this.sign][this.size], x, count);
  }

  /** Extends the elements of the low half. */
  widen(x: Vector): Vector {
    return this.b.host(host.EXTEND[this.sign][this.size], x);
  }

  /** The full products of the low halves. */
  mulLong(x: Vector, y: Vector): Vector {
    return this.b.host(host.MUL_LONG[this.sign][this.size], x, y);
  }

  /** The wide sums of neighbouring elements. */
  addPairs(x: Vector): Vector {
    if (this.size === Size.Word) return this.wide.add(this.widen(this.evens(x)), this.widen(this.odds(x)));
    return this.b.host(host.ADD_PAIRS[this.sign][this.size], x);
  }
}
