import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { buildGuest, describeWith, GCC, QEMU } from '../support/tools.js';

const QEMU_FLAGS =
  '-M vexpress-a15 -cpu cortex-a15 -m 1G -display none -nodefaults -audiodev none,id=none -semihosting';

describeWith([GCC, QEMU], 'NEON loops as GCC writes them', () => {
  test.each(['-marm', '-mthumb'])('give the checksums that QEMU gives, with %s', async (set) => {
    const elf = buildGuest(['test/guests/simd/kernels.c'], ['--specs=aprofile-ve.specs', '-O3', '-ffast-math', set]);
    const expected = execFileSync(QEMU, [...QEMU_FLAGS.split(' '), '-kernel', elf], { stdio: 'pipe', timeout: 60_000 });
    const { status, stdout } = await runCli(['run', elf]);
    expect(stdout).toContain('normalise');
    expect([status, stdout]).toEqual([0, expected.toString()]);
  });
});
