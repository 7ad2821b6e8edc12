import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runCli, startServer } from '../support/cli.js';
import { freePort } from '../support/remote.js';
import { describeWith, ROOT } from '../support/tools.js';

const SCRATCH = ['--scratch', '0x80100000'];
const ALL_PASSED = /\n\d+ passed, 0 failed, 0 skipped\n$/;
const notOk = (text) => text.split('\n').filter((line) => /^(FAIL|skip| )/.test(line));

async function serve(...args) {
  const server = await startServer(args);
  onTestFinished(() => server.stop());
  return /(?:Monitor|JTAG) on port (\d+)/.exec(server.stdout())[1];
}

/** A port that was free a moment ago. */
describe('a15dbg conform', () => {
  it.each(['auto', 'compiler'])('passes on the emulator with the engine %s', async (engine) => {
    const { status, stdout } = await runCli(['conform', '--engine', engine, '--core', engine === 'auto' ? '0' : '3']);
    expect(notOk(stdout)).toEqual([]);
    expect(stdout).toMatch(ALL_PASSED);
    expect(status).toBe(0);
  });

  it('passes over the monitor socket', { timeout: 180_000 }, async () => {
    const port = await serve('--monitor-port', '0', '--cores', '2');
    // The two tables of states and modes are a third of all accesses, and ask nothing else of the port.
    const args = ['conform', '--monitor', `127.0.0.1:${port}`, ...SCRATCH, '--filter', '^(?!DDI|.*SSC)'];
    const { status, stdout } = await runCli(args, { timeout: 170_000 });
    expect(notOk(stdout)).toEqual([]);
    expect(stdout).toMatch(ALL_PASSED);
    expect(status).toBe(0);
  });

  it('reports passes, failures and skips in every format, and exits with 1', async () => {
    const port = await serve('--monitor-port', '0');
    const conform = (filter, ...args) => runCli(['conform', '--monitor', port, '--filter', filter, ...args]);
    // There is no RAM here, and no second core.
    const [failing, skipping] = [['--scratch', '0x70000000'], SCRATCH];

    const text = await conform('10.4.1$|stall mode', ...failing);
    expect(text.status).toBe(1);
    expect(text.stdout).toMatch(/^ok {4}identification: DBGDIDR .*\nFAIL {2}dcc: stall .*\n {6}while setting up: /);
    expect(text.stdout).toMatch(/\n1 passed, 1 failed, 0 skipped\n$/);

    const tap = await conform('10.4.1$|CTIGATE', '--format', 'tap', ...skipping);
    expect(tap.status).toBe(0);
    expect(tap.stdout).toMatch(
      /^TAP version 13\n1\.\.2\nok 1 - .*\nok 2 - .* # SKIP needs a second core with power\n$/,
    );

    const junit = await conform('10.4.1$|stall mode', '--format', 'junit', ...failing);
    expect(junit.status).toBe(1);
    expect(junit.stdout).toContain('<testsuite name="a15dbg conform" tests="2" failures="1" errors="0" skipped="0">');
    expect(junit.stdout).toMatch(/<testcase classname="dcc" name="dcc: stall [^"]*"><failure message="[^"]+"\/>/);
  });

  it('names the cause of a wrong command line', async () => {
    const cases = [
      [['--filter', 'no such rule'], /no check matches/],
      [['--filter', '('], /--filter: Invalid regular expression/],
      [['--scratch', '0x80000004'], /multiple of 4096/],
      [['--openocd', `${await freePort()}`], /give --scratch/],
      [['--monitor', `${await freePort()}`, ...SCRATCH], /the monitor at 127.0.0.1:\d+: connection refused/],
    ];
    for (const [args, cause] of cases) {
      const { status, stdout, stderr } = await runCli(['conform', '--format', 'tap', ...args]);
      expect({ status, stdout, stderr }).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(cause) });
    }
  });
});

describeWith(['openocd'], 'a15dbg conform through OpenOCD', () => {
  it('passes over JTAG, and skips what needs pins', { timeout: 180_000 }, async () => {
    const jtagPort = await serve('--jtag-port', '0');
    const tclPort = await freePort();
    const settings = `set JTAG_PORT ${jtagPort}; set TCL_PORT ${tclPort}; set GDB_PORT disabled`;
    const configuration = join(ROOT, 'examples/openocd/a15dbg.cfg');
    const openocd = spawn('openocd', ['-c', settings, '-f', configuration, '-c', 'init; echo READY']);
    onTestFinished(() => void openocd.kill('SIGKILL'));
    let log = '';
    await new Promise((resolve, reject) => {
      openocd.stderr.on('data', (data) => (log += data).includes('READY') && resolve(undefined));
      openocd.on('close', () => reject(new Error(log)));
    });

    const filter = '^identification|^dcc|each of the six|OS Lock keeps|follow the four signals|warm reset';
    const args = ['conform', '--openocd', `${tclPort}`, ...SCRATCH];
    const { status, stdout } = await runCli([...args, '--filter', filter], { timeout: 170_000 });
    expect(notOk(stdout).join('\n')).toMatch(/^skip .*\n +needs .* signals\nskip .*\n +needs .* power and reset$/);
    expect(stdout).toMatch(/\n\d\d passed, 0 failed, 2 skipped\n$/);
    expect(status).toBe(0);

    expect((await runCli([...args, '--dap', 'other.dap'])).stderr).toMatch(/it has no DAP called other.dap/);
    expect((await runCli([...args, '--ap', '9'])).stderr).toMatch(/a15.dap has no AP 9/);
  });
});
