import { beforeAll, describe, expect, test } from 'vitest';
import { runCli, startCli } from '../support/cli.js';
import {
  bootArguments,
  buildInitramfs,
  expectedWorkloadLines,
  INSTALLER,
  KERNEL,
  LINUX_GCC,
} from '../support/linux.js';
import { describeWith, scratchFolder } from '../support/tools.js';

const timeout = 1_800_000;

describe.runIf(process.env.A15DBG_LONG_BOOTS)('long boots (npm run test:boot)', () => {
  describeWith([KERNEL, LINUX_GCC], "Debian's kernel", () => {
    let initrd;
    beforeAll(() => {
      initrd = buildInitramfs(scratchFolder());
    });

    test.each([
      ['vexpress-a15', ['--dtb', `${INSTALLER}/dtbs/vexpress-v2p-ca15-tc1.dtb`]],
      ['virt', ['--secure']],
      ['virt', ['--secure', '--hyp']],
    ])('runs init on two cores of %s with %j, and powers off', { timeout }, async (board, flags) => {
      const args = ['run', ...bootArguments(initrd, ['--board', board, '--cores', '2', ...flags])];
      const { status, stdout } = await runCli(args, { timeout });
      expect(stdout.split('\r\n')).toEqual(expect.arrayContaining(expectedWorkloadLines(2)));
      expect(status).toBe(0);
    });

    test("shows the first screen of the installer's own initrd", { timeout }, async () => {
      const machine = startCli(['run', ...bootArguments(`${INSTALLER}/initrd.gz`)]);
      await machine.waitFor(/Select a language[^]*English/);
      await machine.stop();
      expect(machine.stdout()).not.toContain('Segmentation fault');
    });
  });
});
