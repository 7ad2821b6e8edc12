import { describe, expect, test } from 'vitest';
import { decode, findConflicts, parsePattern } from '../../src/isa/decoder.js';
import { a32 } from '../../src/isa/encoding.js';
import { ENCODINGS } from '../../src/isa/table.js';

const row = (name, pattern, options) => a32(name, 'integer', pattern, () => {}, options);

describe('encoding tables', () => {
  test('no two rows overlap without an order', () => {
    expect(findConflicts(ENCODINGS)).toEqual([]);
  });

  test('a partial overlap is found unless it is declared', () => {
    const first = row('A', 'cond:4 1 - x:26');
    expect(findConflicts([first, row('B', 'cond:4 - 1 x:26')])).toEqual(['a32 A overlaps B']);
    expect(findConflicts([first, row('B', 'cond:4 - 1 x:26', { before: ['A'] })])).toEqual([]);
    expect(findConflicts([first, row('B', 'cond:4 11 x:26')])).toEqual([]);
  });

  test('a pattern of the wrong length is refused', () => {
    expect(() => parsePattern(row('A', 'cond:4 x:27'))).toThrow('1 bits short');
  });

  test('a conditional row does not match the condition 0b1111', () => {
    expect(decode('a32', 0xe2811001).encoding.name).toMatch(/^ADD/);
    expect(decode('a32', 0xf1a00000)).toBeUndefined();
  });
});
