import { copyFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseCommandLine } from '../../server/cli/command-line.js';
import { translateQemuArguments } from '../../server/cli/qemu-style.js';
import { parseSize } from '../../server/cli/values.js';
import { InputError } from '../../src/input-error.js';
import { runCli, startCli, startServer } from '../support/cli.js';
import { changedDemo, DEMO, DEMO_OUTPUT } from '../support/image-files.js';
import { wordsFile } from '../support/session.js';
import { scratchFolder } from '../support/tools.js';

describe('the command', () => {
  it('runs an image whose path has spaces', async () => {
    const path = join(scratchFolder(), 'my demo.elf');
    copyFileSync(DEMO, path);
    const result = await runCli(['run', '--cores', '1', '--cores', '2', '--strict-alignment', path]);
    expect(result).toEqual({ status: 0, stdout: DEMO_OUTPUT, stderr: '' });
  });

  it('serves by default, and ends on SIGTERM', async () => {
    const server = await startServer([DEMO]);
    expect(server.stdout()).toBe(`Listening on port ${server.port}\n`);
    const second = await runCli([DEMO, '--port', `${server.port}`]);
    expect(second).toMatchObject({ status: 2, stderr: expect.stringMatching(/^a15dbg: .*in use.*\n$/) });
    expect(await server.stop()).toBe(143);
  });

  it('prints help, its version and logs', async () => {
    expect((await runCli(['--help'])).stdout).toMatch(/a15dbg run[^]*--files-dir[^]*--port/);
    expect(await runCli(['--version'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
    });
    expect((await runCli(['run', DEMO], { env: { DEBUG: 'a15dbg:*' } })).stderr).toMatch(
      /SYS_EXIT[^]*engine statistics/,
    );
  });

  it('reports a bad flag or image in one line, with status 2', async () => {
    const path = join(scratchFolder(), 'cut.elf');
    writeFileSync(path, changedDemo(() => {}).subarray(0, 200));
    const failure = (stderr) => ({ status: 2, stdout: '', stderr: expect.stringMatching(stderr) });
    expect(await runCli(['run', path])).toEqual(failure(/^a15dbg: .*cut.elf: truncated ELF.*\n$/));
    expect(await runCli(['run', DEMO, '--board', 'pi'])).toEqual(failure(/^a15dbg: .*board.*"pi".*\n$/));
  });

  it.runIf(process.platform === 'linux')('refuses a trace folder that cannot be made', async () => {
    const result = await runCli(['run', DEMO, '--trace-save', '/proc/trace'], { timeout: 10_000 });
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/^a15dbg: \/proc\/trace: .*\n$/) });
  });

  it.each([
    [['run'], /nothing to run/],
    [['run', DEMO, '--colour'], /colour/],
    [['run', DEMO, '--port', '1'], /port/],
    [['run', DEMO, 'extra'], /extra/],
    [['run', DEMO, '--filesDir', '.'], /Unknown argument: filesDir/],
    [['run', DEMO, '--no-load'], /Unknown argument: no-load/],
    [[DEMO, '--host', '', '--port', '0'], /--host needs an address/],
    [[DEMO, '--port', ''], /port for GDB must be a number/],
    [[DEMO, '--no-port'], /Unknown argument: no-port/],
    [['run', DEMO, '--no-pmu'], /Unknown argument: no-pmu/],
    [[DEMO, '--no-host', '--cores', '5'], /Unknown argument: no-host/],
    [['run', DEMO, '--cores'], /cores/],
    [['run', DEMO, '--cores', '5'], /1 to 4 cores/],
    [['run', DEMO, '--cores', 'two'], /--cores needs .* not "two"/],
    [['run', DEMO, '--memory', 'lots'], /--memory needs a size/],
    [['run', DEMO, '--memory', '64G'], /memory/],
    [['run', DEMO, '--entry', '0x100000000'], /32 bits/],
    [['run', DEMO, '--board', 'bare'], /outside the RAM of board bare/],
    [['run', DEMO, '--initrd', DEMO], /--initrd needs --kernel/],
    [['run', DEMO, '--kernel', DEMO], /not both/],
    [['run', DEMO, '--files-dir', DEMO], /not a directory/],
    [['run', '--load', DEMO], /FILE@ADDR/],
    [['run', '--load', `${DEMO}@0xfffffff0`], /outside the RAM/],
    [['run', '.'], /is a directory/],
    [['run', '--load', `${wordsFile([])}@0`], /the file is empty/],
    [['rnu'], /rnu: no such file/],
    [['rnu', DEMO], /unknown command "rnu"/],
    [['run', '--image', DEMO], /Unknown argument: image/],
    [['--get-yargs-completions'], /Unknown argument: get-yargs-completions/],
    [['run', DEMO, '--dcc-console=yes'], /--dcc-console takes no value but true or false, not "yes"/],
    [['-M', 'virt', '-cpu', 'cortex-m3'], /-cpu must be cortex-a15/],
    [['-M', 'virt', '-drive', 'file=x'], /-drive is not supported/],
    [['-M', 'virt,gic-version=3'], /gic-version=3/],
    [['-M', 'virt', '-gdb'], /-gdb needs a value/],
  ])('refuses %j', async (args, message) => {
    const error = await (async () => parseCommandLine(args)())().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('reads sizes', () => {
    const sizes = ['512M', '512', '512mb', '0.5GiB', '524288k'].map((text) => parseSize('--memory', text));
    expect(sizes).toEqual(Array(5).fill(512 << 20));
  });
});

describe("QEMU's command line", () => {
  it('is served as cortex-debug spawns it', async () => {
    const flags = '-cpu cortex-a15 -machine vexpress-a15 -nographic -semihosting-config enable=on,target=native';
    const server = startCli([...flags.split(' '), '-gdb', 'tcp::0', '-S', '-kernel', DEMO]);
    const [, port] = await server.waitFor(/^Listening on port (\d+)\n$/);
    const socket = connect(Number(port), '127.0.0.1').on('error', () => {});
    socket.resume().write('$c#63');
    await server.waitFor(/the largest is 997/);
    socket.destroy();
  });

  it('runs to the end without -gdb', async () => {
    const result = await runCli(['-M', 'vexpress-a15', '-m', '128', '-nographic', '-semihosting', '-kernel', DEMO]);
    expect(result).toEqual({ status: 0, stdout: DEMO_OUTPUT, stderr: '' });
  });

  it.each([
    [
      '-M virt,secure=on,virtualization=on -smp 4 -s',
      'serve --port=1234 --run --board=virt --secure=true --hyp=true --cores=4',
    ],
    ['-S -gdb tcp:localhost:9 --once', 'serve --port=9 --host=localhost --once'],
    ['-semihosting-config enable=on,arg=app,arg=a,,b=c -append -x', 'run --append=-x --guest-name=app -- a,b=c'],
  ])('translates %s', (qemu, ours) => expect(translateQemuArguments(qemu.split(' ')).join(' ')).toBe(ours));
});
