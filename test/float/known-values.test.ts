import { expect, test } from 'vitest';
import { standardEnvironment } from '../../src/float/environment.js';
import { Fpscr, Rounding } from '../../src/float/fpscr.js';
import * as single from '../../src/float/single.js';
import { under } from '../support/floats.js';

const [ONE, HALF, TWO, LARGEST, SMALLEST_NORMAL] = [0x3f800000, 0x3f000000, 0x40000000, 0x7f7fffff, 0x00800000];
const [INFINITY, DEFAULT_NAN, QUIET, SIGNALING, MINUS_ZERO] = [
  0x7f800000, 0x7fc00000, 0x7fc00001, 0xff800002, 0x80000000,
];

// prettier-ignore
test.each([
  ['a signaling NaN wins over an earlier quiet one', 'add', [QUIET, SIGNALING], 0, 0xffc00002, Fpscr.IOC],
  ['subtraction keeps the sign of a NaN', 'subtract', [ONE, QUIET], 0, QUIET, 0],
  ['default NaN mode drops the payload', 'add', [QUIET, ONE], Fpscr.DN, DEFAULT_NAN, 0],
  ['infinity less infinity', 'subtract', [INFINITY, INFINITY], 0, DEFAULT_NAN, Fpscr.IOC],
  ['cancellation when rounding down', 'subtract', [ONE, ONE], Rounding.MinusInfinity, MINUS_ZERO, 0],
  ['overflow to nearest', 'multiply', [LARGEST, TWO], 0, INFINITY, Fpscr.OFC | Fpscr.IXC],
  ['overflow towards zero', 'multiply', [LARGEST, TWO], Rounding.Zero, LARGEST, Fpscr.OFC | Fpscr.IXC],
  ['an exact subnormal is no underflow', 'multiply', [SMALLEST_NORMAL, HALF], 0, 0x00400000, 0],
  ['tininess comes before rounding', 'multiply', [0x00ffffff, HALF], 0, SMALLEST_NORMAL, Fpscr.UFC | Fpscr.IXC],
  ['a flushed result is not inexact', 'multiply', [0x00ffffff, HALF], Fpscr.FZ, 0, Fpscr.UFC],
  ['a flushed operand', 'add', [1, ONE], Fpscr.FZ, ONE, Fpscr.IDC],
  ['a fused product is not rounded', 'multiplyAdd', [0xbf800002, 0x3f800001, 0x3f800001], 0, 0x28800000, 0],
  ['an invalid product beats a quiet addend', 'multiplyAdd', [QUIET, 0, INFINITY], 0, DEFAULT_NAN, Fpscr.IOC],
  ['the greater zero', 'maximum', [MINUS_ZERO, 0], 0, 0, 0],
  ['the lesser zero, once flushed', 'minimum', [0, 0x80000001], Fpscr.FZ, MINUS_ZERO, Fpscr.IDC],
  ['equality is quiet', 'equal', [QUIET, QUIET], 0, false, 0],
  ['order is signaling', 'greaterOrEqual', [QUIET, ONE], 0, false, Fpscr.IOC],
  ['saturation is invalid, not inexact', 'toFixed', [0xbfc00000, 0, true], 0, 0, Fpscr.IOC],
  ['a small negative number is an unsigned zero', 'toFixed', [0xbf000000, 0, true], 0, 0, Fpscr.IXC],
  ['fixed point', 'fromFixed', [-3, 1, false], 0, 0xbfc00000, 0],
  ['65536 overflows IEEE halves', 'toHalf', [0x47800000], 0, 0x7c00, Fpscr.OFC | Fpscr.IXC],
  ['65536 fits alternative halves', 'toHalf', [0x47800000], Fpscr.AHP, 0x7c00, 0],
  ['alternative halves have no NaN', 'toHalf', [QUIET], Fpscr.AHP, 0, Fpscr.IOC],
  ['halves are never flushed', 'fromHalf', [1], Fpscr.FZ, 0x33800000, 0],
])('%s', (_, name, operands, fpscr, result, flags) => {
  expect(under(fpscr, (environment) => single[name](...operands, environment))).toEqual([result, fpscr | flags]);
});

test.each([
  ['reciprocalEstimate', [ONE], 0x3f7f8000, 0],
  ['reciprocalEstimate', [MINUS_ZERO], 0xff800000, Fpscr.DZC],
  ['reciprocalEstimate', [LARGEST], 0, Fpscr.UFC],
  ['reciprocalRootEstimate', [ONE], 0x3f7f8000, 0],
  ['reciprocalRootEstimate', [TWO], 0x3f348000, 0],
  ['reciprocalRootEstimate', [0xbf800000], DEFAULT_NAN, Fpscr.IOC],
  ['unsignedReciprocalEstimate', [0x80000000], 0xff800000, 0],
  ['unsignedReciprocalRootEstimate', [0x3fffffff], 0xffffffff, 0],
  ['reciprocalStep', [1, INFINITY], TWO, Fpscr.IDC],
  ['reciprocalRootStep', [INFINITY, 0], 0x3fc00000, 0],
  ['reciprocalRootStep', [ONE, TWO], HALF, 0],
])('%s of %j in the standard environment', (name, operands, result, flags) => {
  expect(under(0, (environment) => single[name](...operands, environment), standardEnvironment)).toEqual([
    result,
    flags,
  ]);
});
