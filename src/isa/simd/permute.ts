import { SWIZZLE } from '../../engine/ir/vector-shuffle.js';
import type { Encoding } from '../encoding.js';
import { undefinedIf, unpredictableIf } from '../replacement.js';
import { Size, type Vector } from './lanes.js';
import { LAST_REGISTER, read, readPair, write } from './registers.js';
import { type Meaning, row, twoRegisters, unary } from './rows.js';

/** Instructions that move elements without changing them. */

/** Reverses the elements in each group of a size. */
function reverse(group: Size): Meaning {
  return unary((v, m) => {
    undefinedIf(v.size >= group);
    return v.shuffle(m, m, (element) => element ^ ((1 << (group - v.size)) - 1));
  });
}

/** Where an element of Vd:Vm comes from, when each register has `count`, and those of Vd are numbered first. */
type Permutation = (element: number, count: number) => number;

const swap: Permutation = (element, count) => element ^ count;
const zip: Permutation = (element, count) => (element >> 1) + (element % 2) * count;
const unzip: Permutation = (element, count) => (element < count ? 2 * element : 2 * (element - count) + 1);
const transpose: Permutation = (element, count) =>
  element < count === (element % 2 === 0) ? element : element ^ count ^ 1;

/** If Vd is Vm the result is UNKNOWN. It is what Vd would get, except that VTRN.32 exchanges its pairs. */
function permute(permutation: Permutation): Meaning {
  return ({ b, lanes, quad, d, m }) => {
    undefinedIf((permutation === zip || permutation === unzip) && !quad && lanes.size === Size.Word);
    const perVector = 2 * lanes.count;
    const count = quad ? perVector : lanes.count;
    const [first, second] = [read(b, d, quad), read(b, m, quad)];
    const half = (start: number): Vector =>
      lanes.shuffle(first, second, (element) => {
        const source = permutation(start + (element % count), count);
        return source < count ? source : source - count + perVector;
      });
    const exchanges = d === m && permutation === transpose && lanes.size === Size.Word;
    write(b, m, quad, half(count));
    write(b, d, quad, exchanges ? lanes.shuffle(first, first, (element) => element ^ 1) : half(0));
  };
}

const extract: Meaning = ({ b, lanes, quad, d, n, m, imm }) => {
  undefinedIf(!quad && imm >= 8);
  const [low, high] = [read(b, n, quad), read(b, m, quad)];
  const first = quad ? low : lanes.join(low, high);
  const result = lanes.shuffle(first, quad ? high : first, (place) => place + imm);
  write(b, d, quad, result);
};

/** VTBL, and VTBX if `op`. */
const lookUp: Meaning = ({ b, lanes, d, n, m, op, imm }) => {
  const length = imm + 1;
  unpredictableIf(n + imm > LAST_REGISTER);
  const v = lanes.as(Size.Byte, true);
  const indices = read(b, m, false);
  const pick = (first: number, places: Vector): Vector =>
    b.host(SWIZZLE, length - first > 1 ? readPair(v, n + first) : read(b, n + first, false), places);
  let result = pick(0, indices);
  if (length > 2) result = v.or(result, pick(2, v.sub(indices, v.constant(16))));
  if (op) result = v.select(v.greaterOrEqual(indices, v.constant(8 * length)), read(b, d, false), result);
  write(b, d, false, result);
};

/** The lowest set bit of the immediate gives the size, and the bits above it the index. */
const duplicate: Meaning = ({ b, lanes, quad, d, m, imm }) => {
  undefinedIf(imm % 8 === 0);
  const size = 31 - Math.clz32(imm & -imm);
  const holder = read(b, m, false);
  const result = lanes.as(size).shuffle(holder, holder, () => imm >> (size + 1));
  write(b, d, quad, result);
};

// prettier-ignore
export const PERMUTE_ENCODINGS: Encoding[][] = [
  twoRegisters('VREV64', '00 0000 Q', reverse(Size.Double)),
  twoRegisters('VREV32', '00 0001 Q', reverse(Size.Word)),
  twoRegisters('VREV16', '00 0010 Q', reverse(Size.Half)),
  twoRegisters('VSWP',   '10 0000 Q', permute(swap), '00'),
  twoRegisters('VTRN',   '10 0001 Q', permute(transpose)),
  twoRegisters('VUZP',   '10 0010 Q', permute(unzip)),
  twoRegisters('VZIP',   '10 0011 Q', permute(zip)),

  row('VEXT',          '0 1 d 11 Vn:4 d:4 imm:4 N Q m 0 m:4',     extract),
  row('VTBL, VTBX',    '1 1 d 11 Vn:4 d:4 10 imm:2 N op m 0 m:4', lookUp),
  row('VDUP (scalar)', '1 1 d 11 imm:4 d:4 11000 Q m 0 m:4',      duplicate),
];
