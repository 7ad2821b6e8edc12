import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runCli } from '../support/cli.js';
import { debugWithGdb, GDB, printed } from '../support/gdb.js';
import { DEMO } from '../support/image-files.js';
import { debugAssembly, DEBUG_MODES, link } from '../support/served.js';
import { buildGuest, describeWith, GCC, ROOT, scratchFolder } from '../support/tools.js';
import { openCsd, TOOLS } from './support.js';

const CALLS = `
        mov sp, #0x100000
        bl outer
done:   b done
        .size _start, . - _start
        .type outer, %function
outer:  push {lr}
        blx inner
        blx inner
        pop {pc}
        .size outer, . - outer
        .thumb
        .type inner, %function
inner:  adds r0, #1
        add.w r1, r1, #256
        bx lr
        .size inner, . - inner`;

async function tracedCalls(options = '', serve = {}) {
  const served = await debugAssembly(CALLS, serve);
  await served.client.monitor(`ptm start ${options}`);
  await served.client.ok(`Z0,${served.hex.done},4`);
  await served.client.resume();
  return served;
}

/** The slices of a thread as `depth name duration`, in the order of their ends. */
function slicesOf(file, thread) {
  const open = [];
  const slices = [];
  for (const { ph, tid, ts, name } of JSON.parse(readFileSync(file, 'utf8')).traceEvents) {
    if (tid === thread && ph === 'B') open.push({ name, ts });
    const begun = tid === thread && ph === 'E' && open.pop();
    if (begun) slices.push(`${open.length} ${begun.name} ${Math.round(1000 * (ts - begun.ts))}`);
  }
  expect(open).toEqual([]);
  return slices;
}

describeWith(TOOLS, 'monitor ptm', () => {
  it.each(DEBUG_MODES)('shows calls and returns by name in %s mode', async (debugMode) => {
    const { client } = await tracedCalls('--return-stack', { debugMode });
    const lines = (await client.monitor('ptm show')).split('\n').map((line) => line.replace(/\s+/g, ' '));
    expect(lines.filter((line) => /^(call|return)/.test(line))).toEqual([
      'call 0x00008004 <_start+4> -> 0x0000800c <outer>',
      'call 0x00008010 <outer+4> -> 0x0000801c <inner>',
      'return 0x00008022 <inner+6> -> 0x00008014 <outer+8>',
      'call 0x00008014 <outer+8> -> 0x0000801c <inner>',
      'return 0x00008022 <inner+6> -> 0x00008018 <outer+12>',
      'return 0x00008018 <outer+12> -> 0x00008008 <done>',
    ]);
    const { events } = await client.json('ptm show 2');
    expect(events).toHaveLength(2);
    expect(events).toContainEqual(expect.objectContaining({ event: 'return', toSymbol: 'done', instructions: 1 }));
  });

  it('reports its settings, for all cores or one', async () => {
    const { client } = await debugAssembly(CALLS, { cores: 2 });
    expect(await client.monitor('ptm show')).toBe('No trace of core 0.\n');
    expect(await client.monitor('ptm start --core 1 --vmid --range outer 0x9000 --buffer 64K')).toBe(
      'Core 0: not tracing\nCore 1: tracing, ID 0x11, vmid, in 0x0000800c to 0x00009000\nBuffer: 0 of 65536 bytes\n',
    );
    expect((await client.json('ptm start')).cores.map(({ tracing }) => tracing)).toEqual([true, true]);
    expect((await client.json('ptm stop')).cores.map(({ tracing }) => tracing)).toEqual([false, false]);
  });

  it('refuses bad input, and keeps the trace that it has', async () => {
    const { client, session } = await tracedCalls();
    const outside = scratchFolder();
    symlinkSync(outside, join(session.files.root, 'link'));
    symlinkSync(join(outside, 'stolen'), join(session.files.root, 'trace.bin'));
    writeFileSync(join(session.files.root, 'file'), '');
    const before = await client.monitor('ptm show');
    const refusals = {
      'start --range 8 4': 'must start below its end',
      'start --range 8 nowhere': "B must be an address or a symbol, not 'nowhere'",
      'start --buffer 1G': 'from 4K to 128M',
      'start --buffer 5000': 'multiple of 16',
      'start --fast': 'usage: ptm start',
      'show 1000000': 'N must be at most',
      'save ../out': 'outside --files-dir',
      'save link/out': 'outside --files-dir',
      'save .': 'outside --files-dir',
      'save file': 'file already exists',
      [`export ${outside}/out.json`]: 'outside --files-dir',
      'export missing/out.json': 'no such file or directory',
    };
    for (const [line, cause] of Object.entries(refusals)) {
      expect(await client.monitor(`ptm ${line}`)).toMatch(new RegExp(`^error: .*${cause}`));
    }
    expect(existsSync(join(outside, 'stolen'))).toBe(false);
    expect(await client.monitor('ptm show')).toBe(before);
  });

  it('saves what OpenCSD and `trace decode` read', async () => {
    const { client } = await tracedCalls('--timestamps --context-id');
    const { folder } = await client.json('ptm save out/first');
    expect(openCsd(folder, '-decode_only')).toContain('exec range=0x801c:[0x8024] num_i(3)');
    const { stdout } = await runCli(['trace', 'decode', folder]);
    expect(stdout).toMatch(/^Core 0\n([^]*)12 instructions in \d+ bytes of trace\n$/);
    expect(stdout).toContain(await client.monitor('ptm show 100'));
  });

  it.each(['', '--cycle-accurate'])('exports a flame chart for each core, with `%s`', async (options) => {
    const { client } = await debugAssembly(CALLS, { cores: 2, debugMode: 'transparent' }).then(async (served) => {
      await served.client.monitor(`ptm start ${options}`);
      served.machine.run({ instructions: 20_012 });
      return served;
    });
    const { file } = await client.json('ptm export flames.json');
    for (const thread of [1, 2]) {
      expect(slicesOf(file, thread).slice(0, 4)).toEqual(['2 inner 3', '2 inner 3', '1 outer 10', '0 _start 12']);
    }
  });
});

it('traces without a debugger, and refuses bad flags before it runs', async () => {
  const cwd = scratchFolder();
  const flags = [
    '--trace-save',
    'saved',
    '--trace-export',
    'flames.json',
    '--trace-options',
    'return-stack,timestamps',
  ];
  const [plain, traced] = [await runCli(['run', DEMO]), await runCli(['run', DEMO, ...flags], { cwd })];
  expect(traced).toEqual(plain);
  expect(slicesOf(join(cwd, 'flames.json'), 1).join()).toContain('1 main ');
  const { stdout } = await runCli(['trace', 'decode', 'saved', '--json'], { cwd });
  expect(stdout.trim().split('\n').map(JSON.parse)).toContainEqual(
    expect.objectContaining({ event: 'call', toSymbol: 'main' }),
  );
  const refusals = [
    [['run', DEMO, '--trace-options', 'fast'], '--trace-options takes return-stack'],
    [['run', DEMO, '--trace-export', 'missing/x.json'], 'missing: no such file or directory'],
    [['trace', 'decode', '.'], 'snapshot.ini: no such file or directory'],
    [['trace', 'decode', 'saved', '--core', '3'], 'no trace of core 3'],
  ];
  for (const [args, cause] of refusals) {
    expect(await runCli(args, { cwd })).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  }
});

describeWith([GDB, GCC, ...TOOLS], 'stock GDB', () => {
  it.each(DEBUG_MODES)('records instructions and calls from the PTM in %s mode', async (mode) => {
    const history = ['record instruction-history 1,20', 'record function-call-history 1,20'];
    const commands = ['record btrace', 'stepi', 'info record', 'break done', 'continue', ...history];
    const after = ['reverse-stepi 2', 'print/x $pc', 'record goto end', 'record stop', 'monitor ptm status'];
    const { gdb } = await debugWithGdb(link(CALLS).elf, [...commands, ...after], ['--debug-mode', mode]);
    const addresses = [...gdb.matchAll(/^\d+\t +0x0*(\w+) </gm)].map(([, address]) => address).join(' ');
    expect(addresses, gdb).toBe('8000 8004 800c 8010 801c 801e 8022 8014 801c 801e 8022 8018');
    const calls = [...gdb.matchAll(/^\d+\t( *[a-z_]+)$/gm)].map(([, name]) => name);
    expect(calls.slice(0, 6)).toEqual(['_start', 'outer', 'inner', 'outer', 'inner', 'outer']);
    expect(printed(gdb)).toEqual(['0x8022']);
    expect(gdb).toContain('Core 0: not tracing');
  });

  it('halts on the 100th cache refill inside a function, as the example says', async () => {
    const elf = buildGuest(['examples/refill-halt/columns.c'], ['-O1', '--specs=aprofile-ve.specs']);
    const script = `source ${join(ROOT, 'examples/refill-halt/refill-halt.gdb')}`;
    const look = ['x/i $pc - 4', 'print row', 'monitor ptm show 4', 'continue'];
    const { gdb, stdout } = await debugWithGdb(elf, [script, 'halt-on-refill sum_column 100', 'continue', ...look]);
    expect(gdb).toMatch(/<sum_column\+\d+>:\s+ldr/);
    expect(printed(gdb)).toEqual(['99']);
    expect(gdb).toMatch(/^trigger\nexception .*debug halt/m);
    expect(stdout).toContain('1 2\n');
  });
});
