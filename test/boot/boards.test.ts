import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Mode } from '../../src/cpu/psr.js';
import { InputError } from '../../src/input-error.js';
import { boardHolding } from '../../src/machine/board.js';
import { bootKernel } from '../../src/machine/boot/kernel.js';
import { HOST } from '../support/cpu.js';
import { boardMachine, isAsserted, stopsOf } from '../support/devices.js';
import { describeWith } from '../support/tools.js';

const kernel = new Uint8Array(100).fill(1);

function memoryAt({ bus }, address, length) {
  const bytes = Buffer.alloc(length);
  bus.readBytes(address, bytes, HOST);
  return bytes;
}

describe('configurations', () => {
  test.each([
    ['pi', {}, /no board is called pi/],
    ['virt', { cores: 5 }, /1 to 4 cores, not 5/],
    ['virt', { memory: 2 ** 32 }, /from 1 to 3072/],
    ['bare', { memory: 4096 }, /whole number of MiB/],
    ['bare', { hyp: true }, /--hyp is for the virt board/],
  ])('%s with %o is refused', (board, options, message) => {
    expect(() => boardMachine(board, options)).toThrow(message);
  });

  test.each(['virt', 'vexpress-a15', 'bare'])('%s at its largest has no overlapping mappings', (board) => {
    const { bus } = boardMachine(board, { cores: 4, memory: 3 * 2 ** 30, secure: board === 'virt' });
    const sorted = bus.mappings.toSorted((a, b) => a.base - b.base);
    expect(sorted.filter(({ base, size }, index) => base + size > sorted[index + 1]?.base)).toEqual([]);
  });

  test('the address of an image chooses the board', () => {
    const boards = [0x8000, 0x40000000, 0x80008000, 0xf0000000].map((at) => boardHolding(at, at + 4, 2 ** 30));
    expect(boards).toEqual(['bare', 'virt', 'vexpress-a15', undefined]);
  });

  test("a core's PMU interrupt is a PPI on virt, and its own SPI elsewhere", () => {
    for (const [board, id] of Object.entries({ virt: 23, 'vexpress-a15': 101 })) {
      const machine = boardMachine(board, { cores: 2 });
      machine.board.setCoreSignal(machine.cores[1], 'pmu', true);
      expect(isAsserted(machine, id, 1)).toBe(true);
    }
  });
});

describe('virt', () => {
  test.each([
    [{}, { bios: kernel }, Mode.Supervisor, false, 'hvc'],
    [{ hyp: true }, { kernel }, Mode.Hyp, false, 'smc'],
    [{ secure: true }, { kernel }, Mode.Supervisor, false, 'hvc'],
    [{ secure: true, hyp: true }, { kernel }, Mode.Hyp, false, 'smc'],
    [{ secure: true }, { bios: kernel }, Mode.Supervisor, true, undefined],
    [{ secure: true, hyp: true }, { kernel: { entry: 0x40000000 } }, Mode.Supervisor, true, undefined],
  ])('starts as QEMU does with %o (%#)', (options, files, mode, secure, conduit) => {
    const machine = boardMachine('virt', { cores: 2, ...options });
    bootKernel(machine, files);
    const [first, second] = machine.cores;
    expect([first.mode, first.secure, second.state.activity]).toEqual([mode, secure, conduit ? 'off' : 'running']);
    expect(['hvc', 'smc'].find((each) => machine.board.firmwareCall(first, each))).toBe(conduit);
  });

  test('serves PSCI', () => {
    const machine = boardMachine('virt', { cores: 2, hyp: true });
    const [first, second] = machine.cores;
    const call = (core, id, ...args) => {
      core.words.set([0x84000000 + id, ...args]);
      machine.board.firmwareCall(core, 'smc');
      return core.words[0];
    };
    expect([call(first, 0), call(first, 10, 0x84000003), call(first, 10, 0x80000000)]).toEqual([0x10001, 0, -1]);
    expect([call(first, 4, 1, 0), call(first, 4, 2, 0), call(first, 3, -1)]).toEqual([1, -2, -2]);
    expect([call(first, 3, 1, 0x40001003, 77), call(first, 3, 1), call(first, 4, 1, 0)]).toEqual([0, -4, 0]);
    expect([second.pc, second.thumb, second.words[0], second.mode]).toEqual([0x40001002, true, 77, Mode.Hyp]);
    call(second, 2);
    expect([call(first, 4, 1, 0), call(first, 1, 0), first.state.activity]).toEqual([1, 0, 'wfi']);
    const stops = stopsOf(machine, () => [8, 9].forEach((id) => call(first, id)));
    expect(stops).toEqual([{ kind: 'exit', status: 0 }, { kind: 'reset-request' }]);
  });

  test('leaves its device tree below a program that has room for it', () => {
    const magics = [0x40100000, 0x40010000].map((entry) => {
      const machine = boardMachine('virt');
      bootKernel(machine, { kernel: { entry, image: { base: entry, size: 4 } } });
      return memoryAt(machine, 0x40000000, 4).readUInt32BE();
    });
    expect(magics).toEqual([0xd00dfeed, 0]);
  });
});

describe('kernels', () => {
  const truncated = Buffer.alloc(100);
  truncated.writeUInt32LE(0x016f2818, 0x24);
  truncated.writeUInt32LE(5000, 0x2c);

  test('without a device tree, Linux gets a tagged list', () => {
    const machine = boardMachine('vexpress-a15');
    bootKernel(machine, { kernel, initrd: kernel, append: 'quiet' });
    const [core] = machine.cores;
    expect([core.pc, ...new Uint32Array(core.words.subarray(0, 3))]).toEqual([0x80010000, 0, 2272, 0x80000100]);
    expect([...new Uint32Array(memoryAt(machine, 0x80000114, 56).buffer)]).toEqual([
      ...[4, 0x54410002, 16 << 20, 0x80000000],
      ...[4, 0x54420005, 0x80800000, 100],
      ...[4, 0x54410009, 0x65697571, 0x74, 0, 0],
    ]);
  });

  test('a kernel goes where its file says', () => {
    const machine = boardMachine('virt');
    bootKernel(machine, { kernel, kernelAt: { address: 0x40008000, entry: 0x40008004 } });
    expect([machine.cores[0].pc, memoryAt(machine, 0x40008000, 1)[0]]).toEqual([0x40008004, 1]);
  });

  test.each([
    [{ kernel: new Uint8Array() }, /the kernel is empty/],
    [{ kernel: new Uint8Array(16 << 20) }, /the kernel .* does not fit in RAM/],
    [{ kernel, initrd: new Uint8Array(9 << 20) }, /the initrd .* does not fit in RAM/],
    [{ kernel: truncated }, /truncated: it has 100 of 5000/],
    [{ kernel, dtb: kernel }, /not a compiled blob/],
    [{ kernel, bios: kernel }, /exclude each other/],
    [{ bios: new Uint8Array(65 << 20) }, /the firmware .* does not fit in flash 0/],
  ])('a bad file is refused before anything is loaded (%#)', (files, message) => {
    const machine = boardMachine('virt');
    expect(() => bootKernel(machine, files)).toThrow(message);
    expect(memoryAt(machine, 0x40010000, 1)[0]).toBe(0);
  });
});

describeWith(['dtc'], 'device trees', () => {
  const dtc = (input, ...args) => execFileSync('dtc', ['-q', ...args], { input });
  const treeGiven = (machine, files) => {
    bootKernel(machine, { kernel, ...files });
    const address = machine.cores[0].words[2] >>> 0;
    const blob = memoryAt(machine, address, memoryAt(machine, address, 8).readUInt32BE(4));
    return dtc(blob, '-I', 'dtb', '-O', 'dts').toString().replace(/\s+/g, ' ');
  };
  const dtb = dtc(
    `/dts-v1/; /memreserve/ 0x1000 0x20;
    / { #address-cells = <1>; #size-cells = <1>; memory { reg = <0 1>; }; kept { odd = [01 02 03]; flag; }; };`,
    ...['-I', 'dts', '-O', 'dtb'],
  );

  test("dtc reads virt's", () => {
    const source = treeGiven(boardMachine('virt', { cores: 3, secure: true, hyp: true }), { append: 'a=b' });
    for (const text of ['cpu@2 {', 'method = "smc"', 'bootargs = "a=b"', 'secram@e000000', '<0x01 0x09 0x704>']) {
      expect(source).toContain(text);
    }
  });

  test("a user's gets the memory and the choices, and keeps the rest", () => {
    const source = treeGiven(boardMachine('vexpress-a15'), { dtb, initrd: kernel });
    expect(source).toMatch(/memreserve\/ 0x0+1000 0x0+20;.* kept { odd = \[01 02 03\]; flag; };/);
    expect(source).toContain('memory@80000000 { device_type = "memory"; reg = <0x80000000 0x1000000>; };');
    expect(source).toContain('linux,initrd-start = <0x80800000>; linux,initrd-end = <0x80800064>;');
    expect(source).not.toContain('memory {');
  });

  test('a damaged blob is taken or refused, and never crashes the loader', () => {
    const machine = boardMachine('vexpress-a15');
    const index = fc.nat(dtb.length - 1);
    const property = fc.property(fc.array(fc.tuple(index, fc.nat(255))), fc.option(index), (changes, length) => {
      const damaged = Uint8Array.from(dtb);
      for (const [at, byte] of changes) damaged[at] = byte;
      try {
        bootKernel(machine, {
          kernel,
          dtb: damaged.subarray(0, changes.length > 2 ? (length ?? undefined) : undefined),
        });
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 15, numRuns: 1000 });
  });
});
