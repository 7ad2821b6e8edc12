import type { Encoding } from '../encoding.js';
import { type Lanes, Size, type Vector } from './lanes.js';
import { byScalar, long, type Meaning, sameLength, sized, threeDifferent, threeSame } from './rows.js';
import { saturateTopBit, saturatingAdd, saturatingSub } from './saturation.js';

/** Integer and polynomial multiplication. */

const POLYNOMIAL_BITS = 8;

/** Multiplies polynomials of 8 bits over {0, 1}. */
function polynomialProduct(v: Lanes, n: Vector, m: Vector): Vector {
  let product = v.constant(0);
  for (let bit = 0; bit < POLYNOMIAL_BITS; bit++) {
    product = v.xor(product, v.mul(n, v.and(m, v.constant(1 << bit))));
  }
  return product;
}

function doublingProduct(v: Lanes, n: Vector, m: Vector): Vector {
  const product = v.mulLong(n, m);
  return saturateTopBit(v.wide, v.wide.add(product, product));
}

function doublingHigh(rounding: boolean): Meaning {
  return (operands) => {
    const meaning = sameLength((v, n, m) => {
      const { wide } = v;
      const doubled = (x: Vector, y: Vector): Vector => {
        const product = wide.shiftLeft(v.mulLong(x, y), 1);
        return rounding ? wide.add(product, wide.constant(2 ** (v.bits - 1))) : product;
      };
      const high = operands.quad ? doubled(v.highHalf(n), v.highHalf(m)) : undefined;
      return saturateTopBit(v, v.odds(doubled(n, m), high));
    });
    halvesOrWords(meaning)(operands);
  };
}

function halvesOrWords(meaning: Meaning): Meaning {
  return sized(Size.Half, Size.Word, meaning);
}

const vmul = sameLength((v, n, m) => v.mul(n, m));
const vmla = sameLength((v, n, m, d) => v.add(d(), v.mul(n, m)));
const vmls = sameLength((v, n, m, d) => v.sub(d(), v.mul(n, m)));
const vmull = long((v, n, m) => v.mulLong(n, m));
const vmlal = long((v, n, m, d) => v.wide.add(d(), v.mulLong(n, m)));
const vmlsl = long((v, n, m, d) => v.wide.sub(d(), v.mulLong(n, m)));
const vqdmull = halvesOrWords(long(doublingProduct));
const vqdmlal = halvesOrWords(long((v, n, m, d) => saturatingAdd(v.wide, d(), doublingProduct(v, n, m))));
const vqdmlsl = halvesOrWords(long((v, n, m, d) => saturatingSub(v.wide, d(), doublingProduct(v, n, m))));
const vmullPolynomial = long((v, n, m) => {
  const bytes = v.as(Size.Byte, true);
  return polynomialProduct(bytes.wide, bytes.widen(n), bytes.widen(m));
});

// prettier-ignore
export const MULTIPLY_ENCODINGS: Encoding[][] = [
  threeSame('VMLA (integer)',    '0 1001 0', vmla),
  threeSame('VMLS (integer)',    '1 1001 0', vmls),
  threeSame('VMUL (integer)',    '0 1001 1', vmul),
  threeSame('VMUL (polynomial)', '1 1001 1', sameLength(polynomialProduct, Size.Byte)),
  threeSame('VQDMULH',           '0 1011 0', doublingHigh(false)),
  threeSame('VQRDMULH',          '1 1011 0', doublingHigh(true)),

  threeDifferent('VMLAL',              'U 1000', vmlal),
  threeDifferent('VMLSL',              'U 1010', vmlsl),
  threeDifferent('VMULL',              'U 1100', vmull),
  threeDifferent('VQDMLAL',            '0 1001', vqdmlal),
  threeDifferent('VQDMLSL',            '0 1011', vqdmlsl),
  threeDifferent('VQDMULL',            '0 1101', vqdmull),
  threeDifferent('VMULL (polynomial)', '0 1110', sized(Size.Byte, Size.Byte, vmullPolynomial)),

  byScalar('VMLA',     'Q 0000', vmla),
  byScalar('VMLS',     'Q 0100', vmls),
  byScalar('VMUL',     'Q 1000', vmul),
  byScalar('VMLAL',    'U 0010', vmlal),
  byScalar('VMLSL',    'U 0110', vmlsl),
  byScalar('VMULL',    'U 1010', vmull),
  byScalar('VQDMLAL',  '0 0011', vqdmlal),
  byScalar('VQDMLSL',  '0 0111', vqdmlsl),
  byScalar('VQDMULL',  '0 1011', vqdmull),
  byScalar('VQDMULH',  'Q 1100', doublingHigh(false)),
  byScalar('VQRDMULH', 'Q 1101', doublingHigh(true)),
];
