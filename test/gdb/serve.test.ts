import { expect, it } from 'vitest';
import { runCli, startServer } from '../support/cli.js';
import { DEMO } from '../support/image-files.js';
import { closing, monitorSocket, openSocket, RemoteClient } from '../support/remote.js';
import { until } from '../support/served.js';

it('runs at once with --run, and goes on serving after the program has ended', async () => {
  const server = await startServer([DEMO, '--run', '--monitor-port', '0']);
  const [, port] = /^Monitor on port (\d+)\nListening on port/.exec(server.stdout());
  await server.waitFor(/168 primes/);
  const monitor = await monitorSocket(Number(port));
  await until(async () => (await monitor.json('status')).exitStatus === 0);
  expect(await monitor.ask('resume')).toBe("error: the program has exited; use 'reset'");
  expect(await (await RemoteClient.connect(server.port)).request('c')).toBe('W00');
  await server.waitFor(/168 primes[^]*168 primes/);
  await server.stop();
});

it('with --once, outlasts a check of the port and ends with the first client', async () => {
  const server = await startServer([DEMO, '--once']);
  await closing((await openSocket(server.port)).end().resume());
  const busy = await runCli([DEMO, '--port', '0', '--monitor-port', String(server.port)]);
  expect(busy).toMatchObject({ status: 2, stdout: '', stderr: expect.stringMatching(/^.*the port is in use\n$/) });
  (await RemoteClient.connect(server.port)).send('k');
  expect(await server.exited).toBe(0);
});
