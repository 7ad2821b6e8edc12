import { expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { bootArguments, buildInitramfs, expectedWorkloadLines, KERNEL, LINUX_GCC } from '../support/linux.js';
import { RemoteClient } from '../support/remote.js';
import { describeWith, scratchFolder } from '../support/tools.js';

describeWith([KERNEL, LINUX_GCC], 'Linux on four cores', () => {
  it.runIf(process.env.A15DBG_LONG_BOOTS)('replays its boot, and then goes on live', { timeout: 600_000 }, async () => {
    const server = await startServer(bootArguments(buildInitramfs(scratchFolder()), ['--cores', '4', '--record']));
    const client = await RemoteClient.connect(server.port);
    client.send('c');
    await server.waitFor(/init: 4 cores/);
    await client.interrupt();
    const { end } = await client.json('record');
    await client.resume('bs');
    expect((await client.json('record')).position).toBeLessThan(end);
    expect(await client.resume('bc')).toMatchObject({ replaylog: 'begin' });
    expect(await client.json('record')).toMatchObject({ position: 0, end });
    expect(await client.request('c')).toBe('W00');
    await server.waitFor(/workload: exit 0/);
    await server.stop();
    expect(server.stderr()).toBe('');
    for (const line of ['Booting Linux', ...expectedWorkloadLines(4)]) {
      expect(server.stdout().split(line), line).toHaveLength(2);
    }
  });
});
