import { spawn } from 'node:child_process';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { cliPath, runCli, startCli } from '../support/cli.js';
import { DEMO } from '../support/image-files.js';
import { A32, wordsFile } from '../support/session.js';
import { buildGuest, describeWith, GCC, scratchFolder } from '../support/tools.js';

const echo = (...flags) => buildGuest(['test/guests/host/uart-echo.c'], ['--specs=aprofile-ve.specs', '-O1', ...flags]);

describeWith([GCC], 'piped console input', () => {
  let waiting;
  beforeAll(() => void (waiting = echo('-DWAIT')));

  it('reaches a guest that polls and one that waits, to the last byte', async () => {
    const text = Array.from({ length: 4000 }, (_, number) => `n${number}`).join(' ');
    for (const elf of [echo(), waiting]) {
      const result = await runCli(['run', elf], { input: `${text}.` });
      expect(result).toEqual({ status: 0, stdout: `>${text.toUpperCase()}`, stderr: '' });
    }
  });

  it('is waited for until it ends', async () => {
    const run = startCli(['run', waiting]);
    await run.waitFor(/>/);
    run.child.stdin.write('a');
    await run.waitFor(/>A/);
    run.child.stdin.end();
    expect([await run.exited, run.stderr()]).toEqual([3, expect.stringMatching(/can never wake/)]);
  });
});

/** Runs the command on a pseudo-terminal, and then shows its status and the terminal's settings. */
function onTerminal(args) {
  const command = [process.execPath, cliPath(), ...args].map((word) => `'${word}'`).join(' ');
  const line = `trap : INT; ${command}; echo "status $?"; stty -a`;
  const options = { cwd: scratchFolder(), env: { ...process.env, SHELL: '/bin/sh' } };
  const child = spawn('script', ['--quiet', '--command', line, '/dev/null'], options);
  onTestFinished(() => void child.kill());
  let screen = '';
  child.stdout.on('data', (data) => (screen += data));
  const shows = (pattern) => vi.waitFor(() => expect(screen).toMatch(pattern), { timeout: 30_000 });
  return {
    type: (keys) => child.stdin.write(keys),
    shows,
    endsRestored: (status) => shows(new RegExp(`status ${status}\\r[^]*\\sisig icanon[^]* echo `)),
  };
}

describeWith([GCC, 'script', '/proc/self/stat'], 'a terminal', () => {
  it('is raw for a guest that reads the UART, until Ctrl-A x', async () => {
    const { type, shows, endsRestored } = onTerminal(['run', echo('-DWAIT')]);
    await shows(/Ctrl-A x quits/);
    type('a\x03\x01\x01b');
    await shows(/A\^C\^AB/);
    type('\x01x');
    await endsRestored(0);
  });

  it('edits lines for semihosting', async () => {
    const { type, shows, endsRestored } = onTerminal(['run', buildGuest(['test/guests/host/libc.c'])]);
    await shows(/0\.125/);
    type('19\x7f2\n\x04');
    await shows(/sum 12/);
    await endsRestored(42);
  });

  it('keeps Ctrl-C when the guest only prints', async () => {
    const { type, shows, endsRestored } = onTerminal(['serve', DEMO, '--port', '0', '--run']);
    await shows(/997/);
    type('\x03');
    await endsRestored(130);
  });

  it('shows progress during a silent run', async () => {
    const { type, shows, endsRestored } = onTerminal(['run', '--load', `${wordsFile([A32.branchToSelf])}@0x8000`]);
    await shows(/\d s, [\d,]+ million instructions, at 0x00008000/);
    type('\x03');
    await endsRestored(130);
  });
});
