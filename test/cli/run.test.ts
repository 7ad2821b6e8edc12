import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import { uImage } from '../support/image-files.js';
import { buildGuest, describeWith, GCC, ROOT, scratchFolder } from '../support/tools.js';

const VE = '--specs=aprofile-ve.specs';

describeWith([GCC], 'a C program on newlib', () => {
  it.each([[[VE]], [[VE, '-mthumb']], [['--specs=rdimon.specs', '-O2']]])('runs when built with %j', async (flags) => {
    const cwd = scratchFolder();
    const args = ['run', buildGuest(['test/guests/host/libc.c'], flags), '--', '0x10', 'two words', '--help'];
    const result = await runCli(args, { cwd, input: '1\n'.repeat(3000) });
    const stdout = '[0x10][two words][--help]\n0.500\nsum 3000\n';
    expect(result).toEqual({ status: 42, stdout, stderr: 'Permission denied\n' });
    expect(readFileSync(join(cwd, 'sum.txt'), 'utf8')).toBe('sum 3000\n');
  });
});

describeWith([GCC], 'images as the toolchain writes them', () => {
  const expected = { status: 7, stdout: 'one two three\n', stderr: '' };
  const build = (...flags) => buildGuest(['test/guests/host/pointers.c'], ['-nostdlib', ...flags]);
  const convert = (elf, ...flags) => {
    execFileSync('arm-none-eabi-objcopy', [...flags, elf, `${elf}.out`]);
    return `${elf}.out`;
  };
  let thumb;
  beforeAll(() => void (thumb = build('-mthumb', '-Ttext=0x80000000')));

  it.each([['--strip-all'], ['--output-target=ihex'], ['--output-target=srec']])('runs after %s', async (flag) => {
    expect(await runCli(['run', convert(thumb, flag)])).toEqual(expected);
  });

  it('runs raw, and as a compressed uImage', async () => {
    const entry = readFileSync(thumb).readUInt32LE(24);
    const raw = convert(thumb, '--output-target=binary');
    expect(await runCli(['run', '--load', `${raw}@0x80000000`, '--entry', `${entry}`])).toEqual(expected);
    writeFileSync(raw, uImage(gzipSync(readFileSync(raw)), { entry, compression: 1 }));
    expect(await runCli(['run', raw])).toEqual(expected);
  });

  it.each([
    ['big-endian', ['-mbig-endian'], []],
    ['with its headers below RAM', ['-Wl,-Ttext=0x80000100,-Ttext-segment=0x7fff0000'], []],
    ['position-independent', ['-fPIE', '-pie'], []],
    ['position-independent and moved', ['-fPIE', '-pie'], ['--board', 'vexpress-a15']],
    ['as a shared object with symbol relocations', ['-fPIC', '-shared'], ['--board', 'virt']],
  ])('runs %s', async (_name, flags, args) => {
    expect(await runCli(['run', build(...flags), ...args])).toEqual(expected);
  });

  it('runs from the flash of the board that has its RAM', async () => {
    const script = join(ROOT, 'test/guests/host/from-flash.ld');
    const elf = buildGuest(['test/guests/host/from-flash.S'], ['-nostdlib', '-T', script]);
    expect(await runCli(['run', elf])).toEqual({ status: 9, stdout: '', stderr: '' });
  });
});

describeWith([GCC], 'a guest that cannot end', () => {
  const elves = {};
  beforeAll(() => {
    elves.bare = buildGuest(['test/guests/host/stuck.c'], ['--specs=rdimon.specs']);
    elves.vexpress = buildGuest(['test/guests/host/stuck.c']);
  });

  it.each([
    ['crash', /^a15dbg: core 0 faults for ever.*abort.* <crash\+\d+>, accessing 0x70000010\n$/i],
    ['doze', /^a15dbg: the guest can never wake: core 0 waits in WFI at \w+ <doze\+\d+>\n$/],
    ['halt', /^a15dbg: the guest has halted for a debugger.*Debug state at \w+ <halt\+\d+>\n$/],
  ])('is reported: %s', async (how, message) => {
    const { status, stdout, stderr } = await runCli(['run', elves.bare, '--', how]);
    expect({ status, stderr }).toEqual({ status: 3, stderr: expect.stringMatching(message) });
    expect(stdout).toMatch(/^started\n/);
  });

  it('is reported while standard input stays open', async () => {
    expect(await startCli(['run', elves.vexpress, '--', 'doze']).exited).toBe(3);
  });

  it('ends quietly when it prints for ever to a closed pipe', async () => {
    const run = startCli(['run', elves.vexpress, '--', 'chatter']);
    run.child.stdout.destroy();
    expect([await run.exited, run.stderr()]).toEqual([141, '']);
  });
});

describeWith([GCC], 'a closed standard output', () => {
  it("leaves the guest's status", async () => {
    const run = startCli(['run', buildGuest(['test/guests/host/pointers.c'], ['-nostdlib'])]);
    run.child.stdout.destroy();
    expect([await run.exited, run.stderr()]).toEqual([7, '']);
  });
});
