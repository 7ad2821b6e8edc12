import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { bootArguments, buildInitramfs, KERNEL, LINUX_GCC } from '../support/linux.js';
import { describeWith, scratchFolder } from '../support/tools.js';

describeWith([KERNEL, LINUX_GCC], "Linux's hw_breakpoint driver", () => {
  it('finds the comparators, and serves ptrace and perf with them', { timeout: 300_000 }, async () => {
    const initrd = buildInitramfs(scratchFolder(), ['hw-breakpoints.c']);
    const { stdout, status } = await runCli(['run', ...bootArguments(initrd)], { timeout: 280_000 });
    const lines = stdout.split(/\r?\n/).filter((line) => /hw-breakpoint|^ptrace|^perf/.test(line));
    expect(lines.map((line) => line.replace(/^\[.*?\] /, ''))).toEqual([
      'hw-breakpoint: found 5 (+1 reserved) breakpoint and 4 watchpoint registers.',
      'hw-breakpoint: maximum watchpoint size is 8 bytes.',
      'ptrace resources 05080405',
      'ptrace breakpoint fired with watched = 7',
      'ptrace watchpoint fired with watched = 7',
      'perf watchpoint counted 100',
      'perf breakpoint counted 100',
      'hw-breakpoints: exit 0',
    ]);
    expect(status).toBe(0);
  });
});
