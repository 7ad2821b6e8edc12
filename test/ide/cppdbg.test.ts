import { basename, dirname } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { Command } from '../support/commands.js';
import { GDB, MiGdb } from '../support/gdb.js';
import { describeWith, GCC } from '../support/tools.js';
import { configuration, debugFromMain, expectNoMonitorError, makeWorkspace, runAndPause } from './workspace.js';

/** What MIEngine, the engine of cppdbg, sends for a launch. */
async function launch(settings) {
  expect(basename(settings.miDebuggerPath)).toBe(GDB);
  const gdb = new MiGdb();
  for (const command of [
    'set pagination off',
    '-gdb-set auto-solib-add on',
    '-gdb-set stop-on-solib-events 1',
    `-environment-cd "${settings.cwd}"`,
    `-file-exec-and-symbols "${settings.program}"`,
    'show architecture',
    '-break-insert -f main',
    `-target-select ${settings.useExtendedRemote ? 'extended-remote' : 'remote'} ${settings.miDebuggerServerAddress}`,
    ...(settings.postRemoteConnectCommands ?? []).map(({ text }) => text),
  ]) {
    await gdb.send(command);
  }
  await gdb.nextStop();
  await gdb.send(`-${settings.launchCompleteCommand}`);
  return gdb;
}

async function debugAndEnd(gdb) {
  await debugFromMain(gdb);
  await runAndPause(gdb);
  await gdb.send('kill');
  await gdb.send('-gdb-exit');
  expect(await gdb.exited).toBe(0);
  expectNoMonitorError(gdb);
}

describeWith([GCC, GDB], "cppdbg's sequences", () => {
  let workspace;
  const settingsOf = (name, port) => configuration('cppdbg', name, workspace, { 3333: port });
  beforeAll(() => {
    workspace = makeWorkspace();
  });

  it("starts the server, shows the guest's output, and ends the server with the session", async () => {
    const { debugServerPath, debugServerArgs, miDebuggerPath, serverStarted } = settingsOf('a15dbg', 0);
    const server = new Command(`${basename(debugServerPath)} ${debugServerArgs}`, dirname(miDebuggerPath));
    const [, port] = await server.waitFor(new RegExp(`${serverStarted} (\\d+)\n`));
    const gdb = await launch(settingsOf('a15dbg', port));
    await debugAndEnd(gdb);
    expect(gdb.lines.join('\n')).toContain('@"Searching\\n');
    expect(await server.exited).toBe(0);
  });

  it.each([
    ['exec-continue', ['app.elf']],
    ['exec-run', []],
  ])('restarts, which is a new session, with %s on a server given %j', async (launchCompleteCommand, args) => {
    const server = await startServer(args, { cwd: workspace });
    const settings = { ...settingsOf('a15dbg, already serving', server.port), launchCompleteCommand };
    await debugAndEnd(await launch(settings));
    await debugAndEnd(await launch(settings));
    expect(server.stderr()).toBe('');
    await server.stop();
  });
});
