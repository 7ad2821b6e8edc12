import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/input-error.js';
import { readImage, readKernel, readRamdisk } from '../../src/machine/images/read-image.js';
import { changedDemo, DEMO, hexRecord, relocatableElf, sRecord, uImage } from '../support/image-files.js';

const read = (contents) => readImage(Buffer.from(contents), gunzipSync);
const summary = ({ entry, segments }) => ({ entry, segments: segments.map(({ address, data }) => [address, ...data]) });

function expectRefusal(contents, message) {
  expect(() => read(contents)).toThrow(InputError);
  expect(() => read(contents)).toThrow(message);
}

describe('ELF', () => {
  const demo = readFileSync(DEMO);

  it('has segments, an entry point and symbols', () => {
    const { segments, entry, symbols } = read(demo);
    expect(segments.map(({ address }) => address)).toEqual([0x80000000, 0x80001000]);
    expect(symbols.describe(entry + 4)).toBe('0x80000024 <_start+4>');
    const thumbFunction = symbols.addressOf('found_prime');
    expect(thumbFunction % 2).toBe(0);
    expect(symbols.lookup(thumbFunction)).toEqual({ name: 'found_prime', offset: 0 });
    expect([0, 0x90000000].map((address) => symbols.lookup(address))).toEqual([undefined, undefined]);
  });

  it('is refused as truncated wherever it is cut', () => {
    for (let length = 4; length < demo.length; length += 7) expectRefusal(demo.subarray(0, length), /^truncated ELF/);
  });

  it.each([
    [/64-bit ELF for AArch64/, (bytes) => ((bytes[4] = 2), (bytes[18] = 183))],
    [/not an ARM ELF: it is for RISC-V/, (bytes) => (bytes[18] = 243)],
    [/object file/, (bytes) => (bytes[16] = 1)],
    [/nothing to load/, (bytes) => (bytes[44] = 0)],
    [/larger in the file/, (bytes) => bytes.writeUInt32LE(1, 52 + 20)],
    [/BE32/, (bytes) => ((bytes[5] = 2), bytes.writeUInt16BE(40, 18))],
  ])('is refused with %s', (message, change) => expectRefusal(changedDemo(change), message));

  it('is loaded and entered at its load address', () => {
    const { segments, entry } = read(changedDemo((bytes) => bytes.writeUInt32LE(0x40100000, 52 + 12)));
    expect([segments[0].address, entry]).toEqual([0x40100000, 0x40100020]);
  });

  it('keeps control characters out of symbol names', () => {
    const { symbols, entry } = read(changedDemo((bytes) => bytes.write('\n\x1b', bytes.lastIndexOf('_start'))));
    expect(symbols.lookup(entry).name).toBe('??tart');
  });

  it('names nothing after a label that lies below its section', () => {
    const moveLabel = (bytes) => {
      const label = Buffer.alloc(8);
      label.writeUInt32LE(read(demo).symbols.addressOf('park'));
      bytes.writeUInt32LE(0x80000, bytes.lastIndexOf(label));
    };
    const { symbols } = read(changedDemo(moveLabel));
    expect(symbols.addressOf('park')).toBe(0x80000);
    expect(symbols.describe(0x41414141)).toBe('0x41414141');
  });

  it('is relocated when it is moved', () => {
    const { segments, entry, bias } = read(relocatableElf()).moveTo(0x40000000);
    expect([segments[0].address, entry, bias]).toEqual([0x40000000, 0x40000104, 0x40000000]);
    expect(Buffer.from(segments[0].data).readUInt32LE(0x100)).toBe(0x40000104);
    expectRefusal(relocatableElf(17), /relocation of type 17/);
  });
});

const HEX = [
  hexRecord(4, 0, [0x80, 0x01]),
  hexRecord(0, 0x20, [0xfe]),
  hexRecord(0, 0x10, [0xab, 2]),
  hexRecord(0, 0x12, [3]),
  hexRecord(5, 0, [0x80, 0x01, 0, 0x11]),
  hexRecord(1, 0, []),
];
const SREC = [
  sRecord(0, [0, 0, 0x61]),
  sRecord(3, [0x80, 0x01, 0, 0x20, 0xfe]),
  sRecord(3, [0x80, 0x01, 0, 0x10, 0xab, 2]),
  sRecord(3, [0x80, 0x01, 0, 0x12, 3]),
  sRecord(7, [0x80, 0x01, 0, 0x11]),
];

describe.each([
  ['Intel HEX', HEX],
  ['S-records', SREC],
])('%s', (_format, lines) => {
  const text = `${lines.join('\n')}\n`;
  const withLine = (index, line) => lines.with(index, line).join('\n');

  it.each([
    ['as written', text],
    ['with CRLF', lines.join('\r\n')],
    ['with CR', lines.join('\r')],
    ['in lower case', text.toLowerCase()],
    ['with blank lines and spaces', `\n \n${lines.join(' \n\n\t')}`],
    ['with a DOS end mark', `${text}\x1a`],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
  ])('is read %s', (_variant, contents) => {
    const segments = [
      [0x80010010, 0xab, 2, 3],
      [0x80010020, 0xfe],
    ];
    expect(summary(read(contents))).toEqual({ entry: 0x80010011, segments });
  });

  it('names the line and the cause of a fault', () => {
    expectRefusal(withLine(2, lines[2].replace('AB', 'AC')), /line 3: wrong checksum/);
    expectRefusal(withLine(2, lines[2].replace('AB', 'AG')), /line 3: "G" is not a hex digit/);
    expectRefusal(withLine(1, lines[1].slice(0, -3)), /line 2: the record is truncated/);
    expectRefusal(withLine(3, lines[2]), /two records have data for 0x80010010/);
    expectRefusal(lines.slice(0, -1).join('\n'), /^truncated/);
    expectRefusal(text + text, /text follows/);
  });
});

describe('records with short addresses', () => {
  it('reads the segment addresses of Intel HEX', () => {
    const lines = [hexRecord(2, 0, [0x10, 0]), hexRecord(0, 4, [7]), hexRecord(3, 0, [0x10, 0, 0, 5]), HEX.at(-1)];
    expect(summary(read(lines.join('\n')))).toEqual({ entry: 0x10005, segments: [[0x10004, 7]] });
  });

  it('starts at the lowest address without an entry point, and checks the count of S-records', () => {
    const data = [sRecord(2, [1, 0, 0, 8]), sRecord(1, [0x80, 0, 7])];
    expect(read([...data, sRecord(5, [0, 2]), sRecord(9, [0, 0])].join('\n')).entry).toBe(0x8000);
    expectRefusal([...data, sRecord(5, [0, 3])].join('\n'), /counts 3 data records, but there are 2/);
  });
});

describe('uImage', () => {
  const data = Buffer.from([1, 2, 3, 4]);
  const damaged = (offset) => uImage(data).fill(0xff, offset, offset + 1);

  it('is read plain and compressed', () => {
    const expected = { entry: 0x80000002, segments: [[0x80000000, ...data]] };
    expect(summary(read(uImage(data, { entry: 0x80000002 })))).toEqual(expected);
    expect(summary(read(uImage(gzipSync(data), { entry: 0x80000002, compression: 1 })))).toEqual(expected);
  });

  it('gives the boot loader a kernel and a ramdisk that is still packed', () => {
    expect(readKernel(uImage(data), gunzipSync)).toEqual({ data, at: { address: 0x80000000, entry: 0x80000000 } });
    expect(readRamdisk(uImage(data, { type: 3, compression: 1 }), gunzipSync)).toEqual(data);
  });

  it.each([
    [/header checksum/, damaged(17)],
    [/data checksum/, damaged(65)],
    [/truncated uImage/, uImage(data).subarray(0, 66)],
    [/not an ARM uImage/, uImage(data, { architecture: 22 })],
    [/compressed with lzma/, uImage(data, { compression: 3 })],
    [/--initrd/, uImage(data, { type: 3 })],
    [/--kernel/, uImage(data, { type: 14 })],
  ])('is refused with %s', (message, bytes) => expectRefusal(bytes, message));
});

it('points to the flag for a file without addresses', () => {
  expectRefusal(Buffer.alloc(64, 0xe3), /--load FILE@ADDR/);
  expectRefusal(Buffer.concat([Buffer.alloc(0x24), Buffer.from([0x18, 0x28, 0x6f, 0x01])]), /--kernel/);
});
