import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { bootArguments, buildInitramfs, KERNEL, LINUX_GCC, TROUBLE } from '../support/linux.js';
import { describeWith, scratchFolder } from '../support/tools.js';

describeWith([KERNEL, LINUX_GCC], "Linux's perf_event_open", () => {
  it('counts exactly, and samples by the overflow interrupt', { timeout: 300_000 }, async () => {
    const initrd = buildInitramfs(scratchFolder(), ['perf-events.c']);
    const { stdout, status } = await runCli(['run', ...bootArguments(initrd)], { timeout: 280_000 });
    expect(stdout).toContain('enabled with armv7_cortex_a15 PMU driver, 7 counters available');
    expect(stdout).not.toMatch(TROUBLE);
    const lines = stdout.split(/\r?\n/).filter((line) => line.startsWith('perf'));
    expect(lines).toEqual([
      'perf instructions 3000000',
      'perf cycles 3000000',
      'perf loads 1000000',
      'perf samples of instructions: 30, 30 in the loop',
      'perf samples of loads: 10, 10 in the loop',
      // The 1024 lines of the array, and a few of the stack and the C library.
      expect.stringMatching(/^perf cache-misses 10[23]\d$/),
      'perf-events: exit 0',
    ]);
    expect(status).toBe(0);
  });
});
