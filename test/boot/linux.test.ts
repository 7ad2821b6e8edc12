import { beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { bootArguments, buildInitramfs, expectedWorkloadLines, KERNEL, LINUX_GCC, TROUBLE } from '../support/linux.js';
import { describeWith, scratchFolder } from '../support/tools.js';

const timeout = 600_000;

describeWith([KERNEL, LINUX_GCC], "Debian's kernel on virt", () => {
  let initrd;
  beforeAll(() => {
    initrd = buildInitramfs(scratchFolder());
  });

  test.each([
    { cores: 1, flags: [], mode: 'SVC' },
    { cores: 4, flags: [], mode: 'SVC' },
    { cores: 2, flags: ['--hyp'], mode: 'HYP' },
  ])('runs init on $cores cores from $mode mode, and powers off', { timeout }, async ({ cores, flags, mode }) => {
    const args = ['run', ...bootArguments(initrd, ['--cores', `${cores}`, ...flags])];
    const { status, stdout, stderr } = await runCli(args, { timeout });
    expect(stdout).toContain(`CPU: All CPU(s) started in ${mode} mode.`);
    expect(stdout.split('\r\n')).toEqual(expect.arrayContaining(expectedWorkloadLines(cores)));
    expect(stdout).toContain('reboot: Power down');
    expect(stdout).not.toMatch(TROUBLE);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
});
