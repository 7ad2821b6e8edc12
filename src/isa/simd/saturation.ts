import { ADD_SATURATING, NARROW, SUB_SATURATING } from '../../engine/ir/vector.js';
import { Fpscr } from '../../float/fpscr.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { accumulateFlag } from './registers.js';

/** Saturating operations. Each sets FPSCR.QC if any element saturates. */

export function noteSaturation(lanes: Lanes, saturated: () => Vector): void {
  accumulateFlag(lanes, Fpscr.QC, saturated);
}

/** The end of the range on the side of zero where x is. */
function limitBeside(lanes: Lanes, x: Vector): Vector {
  if (lanes.unsigned) return lanes.constant(-1);
  return lanes.xor(lanes.negative(x), lanes.constant((1n << BigInt(lanes.bits - 1)) - 1n));
}

/** `wrapped`, but for the elements in the mask `overflow`, which take the limit on the side of x. */
export function saturateWhere(lanes: Lanes, overflow: Vector, x: Vector, wrapped: Vector): Vector {
  noteSaturation(lanes, () => overflow);
  return lanes.select(overflow, limitBeside(lanes, x), wrapped);
}

export function saturatingAdd(lanes: Lanes, x: Vector, y: Vector): Vector {
  if (lanes.size <= Size.Half) {
    const result = lanes.b.host(ADD_SATURATING[lanes.sign][lanes.size], x, y);
    noteSaturation(lanes, () => lanes.xor(result, lanes.add(x, y)));
    return result;
  }
  const sum = lanes.add(x, y);
  const overflow = lanes.unsigned
    ? lanes.or(lanes.and(x, y), lanes.andNot(lanes.or(x, y), sum))
    : lanes.and(lanes.xor(x, sum), lanes.xor(y, sum));
  return saturateWhere(lanes, lanes.negative(overflow), x, sum);
}

export function saturatingSub(lanes: Lanes, x: Vector, y: Vector): Vector {
  if (lanes.size <= Size.Half) {
    const result = lanes.b.host(SUB_SATURATING[lanes.sign][lanes.size], x, y);
    noteSaturation(lanes, () => lanes.xor(result, lanes.sub(x, y)));
    return result;
  }
  // ~(~x + y) is x - y, and the sum overflows just when the difference does.
  return lanes.not(saturatingAdd(lanes, lanes.not(x), y));
}

/** For results that are the least signed number only when they have overflowed by one. */
export function saturateTopBit(lanes: Lanes, wrapped: Vector): Vector {
  const overflow = lanes.equal(wrapped, lanes.topBit());
  noteSaturation(lanes, () => overflow);
  return lanes.xor(wrapped, overflow);
}

/** Narrows into the low half. `lanes` describes the result; a signed result has a signed source. */
export function saturatingNarrow(lanes: Lanes, x: Vector, unsignedSource: boolean): Vector {
  const source = lanes.as(lanes.size + 1, unsignedSource);
  if (lanes.size === Size.Word) {
    const low = lanes.evens(x);
    const high = lanes.odds(x);
    const fits = lanes.equal(high, lanes.shiftRight(low, lanes.bits));
    const result = saturateWhere(lanes, lanes.not(fits), high, low);
    return lanes.unsigned && !unsignedSource ? lanes.andNot(result, lanes.negative(high)) : result;
  }
  const signed = unsignedSource ? source.min(x, source.constant(2 ** lanes.bits - 1)) : x;
  const result = lanes.b.host(NARROW[lanes.sign][lanes.size], signed, signed);
  noteSaturation(lanes, () => lanes.xor(lanes.widen(result), x));
  return result;
}
