import fc from 'fast-check';
import { expect, it } from 'vitest';
import { coverRange } from '../../server/probe/watch-cover.js';

/** The rule of DDI 0406 C3.4: the masked address matches, and the byte is selected. */
function matches({ address, byteSelect, maskBits }, byte) {
  const size = 2 ** Math.max(3, maskBits);
  return byte - (byte % size) === address && ((byteSelect >> (byte % 8)) & 1) === 1;
}

it('covers every byte of a range, and no other when it says that it is exact', () => {
  const start = fc.oneof(
    fc.nat(0xffff),
    fc.nat(0xffff).map((n) => 0x7fff8000 + n),
    fc.nat(0xfff).map((n) => 0xffffe000 + n),
  );
  const property = fc.property(
    start,
    fc.integer({ min: 1, max: 300 }),
    fc.integer({ min: 1, max: 4 }),
    (first, length, pairs) => {
      const cover = coverRange(first, length, pairs);
      if (!cover) return pairs === 1;
      let excess = false;
      for (let byte = Math.max(0, first - 600); byte < first + length + 600; byte++) {
        const matched = cover.blocks.some((block) => matches(block, byte));
        if (byte < first || byte >= first + length) excess ||= matched;
        else if (!matched) return false;
      }
      return cover.blocks.length <= pairs && cover.exact === !excess;
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it('takes one pair for an aligned block, and refuses a vast excess', () => {
  expect(coverRange(0x80000000, 2 ** 31, 4)).toEqual({
    blocks: [{ address: 0x80000000, byteSelect: 0xff, maskBits: 31 }],
    exact: true,
  });
  expect(coverRange(0, 2 ** 32, 2).blocks).toHaveLength(2);
  expect(coverRange(0x7ffffffe, 4, 1)).toBeUndefined();
  expect(coverRange(0x1000, 4, 0)).toBeUndefined();
});
