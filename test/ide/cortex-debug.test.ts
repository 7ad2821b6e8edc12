import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { Command } from '../support/commands.js';
import { GDB, MiGdb } from '../support/gdb.js';
import { describeWith, GCC, ROOT } from '../support/tools.js';
import {
  configuration,
  debugFromMain,
  expectNoMonitorError,
  makeWorkspace,
  runAndPause,
  sendAll,
} from './workspace.js';

// What cortex-debug 1.13 sends for each `servertype`.
const RESET_HALT = 'monitor reset halt';
const SYNC = ['monitor gdb_sync', 'stepi'];
const download = ({ loadFiles }) => [...(loadFiles?.length === 0 ? [] : [RESET_HALT, '-target-download']), RESET_HALT];
const SEQUENCES = {
  external: { launch: download, attach: () => ['monitor halt'], reset: () => [RESET_HALT] },
  qemu: { launch: () => [], reset: () => ['monitor stop', 'monitor system_reset'] },
  openocd: {
    launch: download,
    reset: ({ runToEntryPoint, breakAfterReset }) => [RESET_HALT, ...(!runToEntryPoint && breakAfterReset ? SYNC : [])],
  },
};

async function connect({ gdbPath, executable }, target, before = []) {
  expect(gdbPath).toBe(GDB);
  const gdb = new MiGdb();
  await sendAll(gdb, [`-file-exec-and-symbols "${executable}"`, ...before, `-target-select extended-remote ${target}`]);
  await gdb.nextStop();
  return gdb;
}

/** `step` is a request, or `reset`. */
async function play(gdb, settings, step) {
  await sendAll(gdb, SEQUENCES[settings.servertype][step](settings));
  expectNoMonitorError(gdb);
  if (!settings.runToEntryPoint || step === 'attach') return;
  await gdb.send(`-break-insert -t --function ${settings.runToEntryPoint}`);
  await gdb.send('-exec-continue --all');
}

async function launchAndReset(settings, target) {
  const gdb = await connect(settings, target);
  for (const step of [settings.request, 'reset']) {
    await play(gdb, settings, step);
    await debugFromMain(gdb);
    await runAndPause(gdb);
  }
  return gdb;
}

async function end(gdb, how = '-target-disconnect') {
  await sendAll(gdb, ['-break-delete', how]);
  await gdb.send('-gdb-exit');
  expect(await gdb.exited).toBe(0);
}

async function expectResetToStopAtEntry(gdb, settings) {
  await play(gdb, { ...settings, servertype: 'openocd', runToEntryPoint: '', breakAfterReset: true }, 'reset');
  await gdb.nextStop();
  await gdb.send('info files');
  const [, entry] = /Entry point: (0x\w+)/.exec(gdb.lines.join('\n'));
  expect(Number(await gdb.evaluate('(unsigned) $pc'))).toBe(Number(entry));
}

describeWith([GCC, GDB, 'openocd'], "cortex-debug's sequences", () => {
  let workspace;
  const settingsOf = (name, ports) => configuration('cortex-debug', name, workspace, ports);
  beforeAll(() => {
    workspace = makeWorkspace();
  });

  it('starts the server with the arguments of QEMU, launches and resets', async () => {
    const settings = settingsOf('a15dbg, in place of QEMU');
    const { serverpath, cpu, machine, executable, cwd, overrideGDBServerStartedRegex } = settings;
    const options = `-cpu ${cpu} -machine ${machine} -nographic -semihosting-config enable=on,target=native -gdb tcp::0 -S`;
    const server = new Command([serverpath, ...options.split(' '), '-kernel', executable], cwd);
    await server.waitFor(new RegExp(overrideGDBServerStartedRegex, 'i'));
    const [, port] = await server.waitFor(/port (\d+)\n/);
    await end(await launchAndReset(settings, `localhost:${port}`));
    await server.waitFor(/(Searching\n2 takes 1 steps\n[^]*){2}/);
    await server.stop();
  });

  it.each([
    ['no image', []],
    ['an image on four cores', ['app.elf', '--cores', '4']],
  ])('loads into an external server with %s, in two sessions', async (_, args) => {
    const server = await startServer(args, { cwd: workspace });
    const settings = settingsOf('a15dbg, already serving', { 3333: server.port });
    await end(await launchAndReset(settings, settings.gdbTarget));
    const gdb = await connect(settings, settings.gdbTarget);
    await play(gdb, settings, 'launch');
    await debugFromMain(gdb);
    await expectResetToStopAtEntry(gdb, settings);
    await end(gdb);
    await server.stop();
  });

  it('attaches to a running program, and watches a variable live from a second GDB', async () => {
    const server = await startServer(['app.elf', '--run'], { cwd: workspace });
    await server.waitFor(/^27 takes 111 steps$/m);
    const settings = settingsOf('a15dbg, attach', { 3333: server.port });
    const gdb = await connect(settings, settings.gdbTarget);
    await play(gdb, settings, settings.request);
    const tried = Number(await gdb.evaluate('tried'));
    expect(tried).toBeGreaterThanOrEqual(25);

    const live = await connect(settings, settings.gdbTarget, [
      'set stack-cache off',
      'set remote interrupt-on-connect off',
    ]);
    await live.send('-var-create tried @ "tried"');
    await gdb.send('-exec-continue --all');
    await expect.poll(() => live.send('-var-update --all-values *'), { timeout: 20_000 }).toContain('name="tried"');
    await live.send('-gdb-exit');
    await live.exited;
    await gdb.send('-exec-interrupt');
    expect(await gdb.nextStop()).toContain('signal-name="SIGINT"');
    expect(Number(await gdb.evaluate('tried'))).toBeGreaterThan(tried);
    await end(gdb, '-target-detach');
    await server.stop();
  });

  it('launches and resets through OpenOCD, on the port that the extension chooses', async () => {
    copyFileSync(join(ROOT, 'examples/openocd/a15dbg.cfg'), join(workspace, 'a15dbg.cfg'));
    const server = await startServer(['app.elf', '--jtag-port', '0'], { cwd: workspace });
    const settings = settingsOf('a15dbg, through OpenOCD', { 9824: /JTAG on port (\d+)/.exec(server.stdout())[1] });
    const each = (flag, values) => values.flatMap((value) => [flag, value]);
    const openocd = new Command(
      [
        'openocd',
        ...each('-c', ['gdb_port 0', 'tcl_port 0', 'telnet_port 0']),
        ...each('-s', [settings.cwd]),
        ...each('-c', settings.openOCDPreConfigLaunchCommands),
        ...each('-f', settings.configFiles),
      ],
      settings.cwd,
    );
    const [, port] = await openocd.waitFor(/Info\s:[^\n]*Listening on port (\d+) for gdb connection/i);
    expect(port).not.toBe('3334');
    const gdb = await connect(settings, `localhost:${port}`);
    for (const step of [settings.request, 'reset']) {
      await play(gdb, settings, step);
      expect(await gdb.nextStop()).toContain('func="main"');
    }
    await expectResetToStopAtEntry(gdb, settings);
    await end(gdb);
    await Promise.all([openocd.stop(), server.stop()]);
  });
});
