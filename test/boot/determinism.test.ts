import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { bundle } from '../support/bundle.js';
import { buildInitramfs, expectedWorkloadLines, KERNEL, LINUX_GCC } from '../support/linux.js';
import { describeWith, scratchFolder } from '../support/tools.js';

const timeout = 900_000;

describeWith([KERNEL, LINUX_GCC], 'determinism', () => {
  test('stops and steps change nothing in a four-core boot of Linux', { timeout }, async () => {
    const initrd = buildInitramfs(scratchFolder());
    const { path, remove } = bundle('test/boot/boot-and-hash.ts');
    onTestFinished(remove);
    const boot = async (...seed) => {
      const { stdout } = await promisify(execFile)(process.execPath, [path, initrd, ...seed], { timeout });
      return JSON.parse(stdout);
    };
    const [plain, disturbed] = await Promise.all([boot(), boot('15')]);
    expect(plain.state.output.split('\r\n')).toEqual(expect.arrayContaining(expectedWorkloadLines(4)));
    expect(disturbed.counts.step).toBeGreaterThan(1000);
    expect(disturbed.counts.breakpoint).toBeGreaterThan(3);
    expect(disturbed.state).toEqual(plain.state);
  });
});
