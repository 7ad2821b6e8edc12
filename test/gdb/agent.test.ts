import { describe, expect, it } from 'vitest';
import { evaluate } from '../../server/gdb/agent/evaluate.js';
import { decodeExpression } from '../../server/gdb/agent/expression.js';
import { formatText, parseFormat } from '../../server/gdb/agent/printf.js';

const MEMORY = Buffer.from('0102030405060708', 'hex');

function run(code, bigEndian = false) {
  const read = (address, data) => MEMORY.subarray(address).copy(data);
  const target = { bigEndian, register: (number) => BigInt(100 + number), read, print() {} };
  return BigInt.asIntN(64, evaluate(decodeExpression(Buffer.from(code.replaceAll(' ', ''), 'hex')), target));
}

describe('agent expressions', () => {
  /** -7, then 2. */
  const OPERANDS = '22f9 1608 2202';

  it.each([
    ['add', '02', -5n],
    ['sub', '03', -9n],
    ['mul', '04', -14n],
    ['div_signed', '05', -3n],
    ['div_unsigned', '06', 2n ** 63n - 4n],
    ['rem_signed', '07', -1n],
    ['rem_unsigned', '08', 1n],
    ['lsh', '09', -28n],
    ['rsh_signed', '0a', -2n],
    ['rsh_unsigned', '0b', 2n ** 62n - 2n],
    ['log_not', '0e', 0n],
    ['bit_and', '0f', 0n],
    ['bit_or', '10', -5n],
    ['bit_xor', '2203 11', 1n],
    ['bit_not', '12', -3n],
    ['equal', '13', 0n],
    ['less_signed', '14', 1n],
    ['less_unsigned', '15', 0n],
    ['pop and zero_ext', '29 2a04', 9n],
    ['dup', '28 02', 4n],
    ['swap', '2b 03', 9n],
    ['pick', '3201', -7n],
    ['rot, which leaves the top value third', '2205 33 29 29', 5n],
    ['rot, which leaves the second value on top', '2205 33', 2n],
    ['if_goto', '20000b 2201', -7n],
    ['goto', '21000b 2201', 2n],
    ['ref16', '18', 0x0403n],
    ['ref64', '2200 1a', 0x0807060504030201n],
    ['reg', '260019', 125n],
    ['a shift by a vast count', '25ffffffffffffffff 09', 0n],
  ])('evaluates %s', (_, code, value) => expect(run(`${OPERANDS} ${code} 27`)).toBe(value));

  it('loads in the byte order of the image', () => expect(run('2200 19 27', true)).toBe(0x01020304n));

  it.each([
    ['2201 2200 05 27', 'division by zero'],
    ['02 27', 'empty'],
    ['2206 19 27', 'cannot access'],
    ['2201', 'no end'],
    ['2400', 'cut short'],
    ['210000', 'only jump forwards'],
    ['210004 2201 27', 'to an instruction'],
    ['2c0001 27', 'not supported'],
  ])('refuses %s', (code, cause) => expect(() => run(code)).toThrow(cause));
});

describe('dprintf formats', () => {
  it.each([
    ['%d|%u|%hhd|%lld', [2n ** 32n - 1n, 2n ** 64n - 1n, 200n, 2n ** 40n], '-1|4294967295|-56|1099511627776'],
    ['%+05d|% d|%-4d|%6.3d|%.0d', [5n, 5n, 5n, 5n, 0n], '+0005| 5|5   |   005|'],
    ['%#x|%#06X|%#o|%p|%%', [255n, 255n, 8n, 16n], '0xff|0X00FF|010|0x10|%'],
    ['%c|%5s|%.2s|%s\\t\\101\\\\\\"', [65n, 1n, 1n, 0n], 'A|  abc|ab|(null)\tA\\"'],
  ])('formats %s as C does', (format, values, text) => {
    expect(formatText(parseFormat(format), values, () => 'abc')).toBe(text);
  });

  it.each(['%f', '%n', '%99999d', '%'])('refuses %s', (format) => expect(() => parseFormat(format)).toThrow());
});
