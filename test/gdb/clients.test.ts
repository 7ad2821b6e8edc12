import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { startServer } from '../support/cli.js';
import { GDB, MiGdb, runDebugger } from '../support/gdb.js';
import { RemoteClient, toHex } from '../support/remote.js';
import { link, until } from '../support/served.js';
import { buildGuest, describeWith, GCC } from '../support/tools.js';

const LLDB = 'lldb-16';

async function serve(args) {
  const server = await startServer(args);
  onTestFinished(() => server.stop());
  return server;
}

async function connect(elf, target, port, before = []) {
  const gdb = new MiGdb(elf);
  onTestFinished(() => gdb.stop());
  for (const command of [...before, `-target-select ${target} 127.0.0.1:${port}`]) await gdb.send(command);
  await gdb.nextStop();
  return gdb;
}

describeWith([GDB, GCC], 'GDB/MI', () => {
  let elf;
  beforeAll(() => void (elf = buildGuest(['test/guests/gdb/program.c'])));

  it.each([
    ['an image', ['monitor reset halt', '-target-download', 'monitor reset halt'], ['monitor reset halt']],
    ['no image', ['monitor reset halt', '-target-download', 'monitor reset halt'], ['monitor reset halt']],
    ['an image', [], ['monitor stop', 'monitor system_reset']],
  ])('with %s launches by %j, pauses, and restarts by %j', async (image, launch, restart) => {
    const { port } = await serve(image === 'an image' ? [elf] : ['--board', 'vexpress-a15']);
    const gdb = await connect(elf, 'extended-remote', port);
    for (const command of [...launch, '-break-insert main', '-exec-continue']) await gdb.send(command);
    expect(await gdb.nextStop()).toContain('func="main"');
    for (const command of ['set var spin = 1', '-exec-continue']) await gdb.send(command);
    const watcher = await connect(elf, 'extended-remote', port);
    await until(async () => Number(await watcher.evaluate('counter')) > 5000);
    await watcher.send('-target-disconnect');
    await gdb.send('-exec-interrupt');
    expect(await gdb.nextStop()).toContain('signal-name="SIGINT"');
    for (const command of [...restart, '-exec-continue']) await gdb.send(command);
    expect(await gdb.nextStop()).toContain('func="main"');
    expect(await gdb.evaluate('counter')).toBe('0');
    await gdb.send('kill');
  });

  it('stops one core and lets the other run, in non-stop mode', async () => {
    const source =
      'mrc p15, 0, r2, c0, c0, 5\n and r2, #3\n mov r1, #0x20000\n loop: add r0, #1\n str r0, [r1, r2, lsl #2]\n b loop';
    const guest = link(source).elf;
    const { port } = await serve([guest, '--cores', '2', '--board', 'bare']);
    const gdb = await connect(guest, 'remote', port, ['-gdb-set non-stop on']);
    await gdb.nextStop();
    for (const command of ['-break-insert -t -c "$r2 == 1 && $r0 == 30" loop', '-exec-continue --all'])
      await gdb.send(command);
    expect(await gdb.nextStop()).toMatch(/breakpoint-hit.*thread-id="2",stopped-threads=\["2"\]/);
    await gdb.send('-thread-select 2');
    const first = Number(await gdb.evaluate('*(int *)0x20000'));
    await until(async () => Number(await gdb.evaluate('*(int *)0x20000')) > first);
    await gdb.send('-exec-step-instruction --thread 2');
    expect(await gdb.nextStop()).toContain('end-stepping-range');
    expect(await gdb.evaluate('$r0')).toBe('31');
    await gdb.send('-exec-interrupt --thread 1');
    expect(await gdb.nextStop()).toContain('thread-id="1"');
  });
});

describeWith([LLDB, GCC], 'LLDB', () => {
  it.each(['arm', 'thumb'])('breaks, steps, unwinds and watches a program in %s (point 24)', async (set) => {
    const elf = buildGuest(['test/guests/gdb/program.c'], ['--specs=aprofile-ve.specs', `-m${set}`]);
    const { port } = await serve([elf]);
    const client = await RemoteClient.connect(port);
    expect(await client.request('qHostInfo')).toMatch(
      new RegExp(`^triple:${toHex('armv7-')}.*watchpoint_exceptions_received:before;`),
    );
    await client.close();
    const commands = [
      ...[`gdb-remote 127.0.0.1:${port}`, 'b in_arm', 'continue', 'step', 'bt', 'finish', 'b scale', 'continue'],
      ...['register read d0 s2 sp_irq MIDR', 'register write s3 2', 'register read -f hex d1', 'breakpoint delete -f'],
      ...['watchpoint set variable counter', 'continue', 'continue', 'continue', 'watchpoint delete 1', 'continue'],
    ];
    const output = await runDebugger(LLDB, [
      '--no-lldbinit',
      '--batch',
      elf,
      ...commands.flatMap((line) => ['-o', line]),
    ]);
    expect(output).toMatch(/frame #0: .*in_thumb\(n=21\).*\n.*frame #1: .*in_arm\(n=20\).*\n.*frame #2: .*main/);
    expect(output).toMatch(/d0 = 1\.5\n\s+s2 = 0\n\s+sp_irq = 0x\w+\n\s+MIDR = 0x41\wfc0f\w/);
    expect(output).toContain('d1 = 0x4000000000000000');
    expect(output).toMatch(/old value: 0\nnew value: 1\n[^]*old value: 1\nnew value: 3\n/);
    expect(output).toContain('exited with status = 3');
  });
});
