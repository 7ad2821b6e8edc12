import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { readPage } from '../docs/pages.js';
import { Reader } from '../docs/reader.js';
import { GDB } from '../support/gdb.js';
import { buildGuest, describeWith, GCC, ROOT } from '../support/tools.js';

const SOURCE = 'test/guests/gdb/faults.c';
const SCRIPTS = ['gdb-scripts/commands.gdb', 'gdb-scripts/connect.gdb'];
const scripts = SCRIPTS.map(readPage).join('\n');
const COMMANDS = [...scripts.matchAll(/^define (\S+)/gm)].map(([, name]) => name);

const lineOf = (text) =>
  readPage(SOURCE)
    .split('\n')
    .findIndex((line) => line.includes(text)) + 1;

/** A session on two cores, in which `gdb` runs commands and returns what the last prints. */
function session(flags) {
  const reader = new Reader(ROOT);
  const follow = (who, command) => reader.follow({ reader: who, command, shown: [] });
  beforeAll(async () => {
    const elf = buildGuest([SOURCE], ['--specs=aprofile-ve.specs', ...flags]);
    await follow('shell', `a15dbg serve --cores 2 ${elf}`);
    await follow('shell', `${GDB} -q ${elf} ${SCRIPTS.map((script) => `-x ${join(ROOT, script)}`).join(' ')}`);
  });
  afterAll(() => reader.close());
  return async (...commands) => {
    let output;
    for (const command of commands) output = await follow('gdb', command);
    return output;
  };
}

describeWith([GCC, GDB], 'the GDB scripts', () => {
  const gdb = session([]);
  const runTo = (place) => gdb('delete', `tbreak ${place}`, 'run');

  it('need no Python', () => expect(scripts).not.toMatch(/^\s*(python|py|guile)\b/m));

  it.each(COMMANDS)('document %s', async (name) => {
    expect(await gdb(`help ${name}`)).toMatch(new RegExp(`^[A-Z].*\\.\nUsage: ${name}\\b`));
    expect(readPage('gdb-scripts/README.md')).toMatch(new RegExp(`^\\| \`${name}[ \`]`, 'm'));
  });

  it('connect again, to the port that they remember or are given', async () => {
    await runTo('count');
    expect(await gdb('disconnect', 'a15-connect', 'frame')).toContain('count ()');
    expect(await gdb('disconnect', 'set $a15_port = 0', 'a15-connect 3333', 'frame')).toContain('count ()');
    expect(await gdb('monitor console')).toMatch(/\bon\b/);
  });

  it('show the debug state, with a hardware breakpoint as soon as it is set', async () => {
    await runTo('main');
    const [, address] = /at (0x\w+)/.exec(await gdb('hbreak add'));
    const state = await gdb('a15-state');
    expect(state).toMatch(/^core 0: halted at \w+ in main .*\ncore 1: halted/);
    expect(state).toMatch(new RegExp(`^breakpoint 0: .*${address}`, 'm'));
  });

  it('send the value of an expression to the DCC', async () => {
    expect(await gdb('a15-dcc-send -2*3', 'monitor reg DBGDTRRXint')).toContain('= 0xfffffffa');
  });

  it.each(['a15-dcc-send', 'a15-translate'])('show how to use %s when its argument is missing', async (name) => {
    expect(await gdb(name)).toContain(`Usage: ${name} EXPRESSION`);
  });

  it('walk and list the page tables', async () => {
    await runTo('main');
    const [, address] = /= (0x\w+)/.exec(await gdb('print/x (unsigned) &total + 4'));
    expect(await gdb('a15-translate &total+1')).toMatch(new RegExp(`descriptor .*\n${address} -> ${address} \\(1 MiB`));
    expect(await gdb('a15-mappings')).toContain('0x00000000-0xffffffff -> 0x00000000');
  });

  it('catch vectors on every core, and leave the selected one selected', async () => {
    await runTo('main');
    expect(await gdb('a15-catch secure:irq hyp:hvc secure:svc')).toBe(
      'vector catch: secure:svc secure:irq hyp:hvc\n'.repeat(2),
    );
    expect(await gdb('a15-catch none')).toBe('vector catch: none\n'.repeat(2));
    expect(await gdb('a15-state')).toContain('core 0: Debug state');
    expect(await gdb('a15-fault')).toMatch(/^The core is not at/);
    expect(await gdb('a15-undo-fault', 'frame')).toContain('main ()');
  });

  it('count the events of one function', async () => {
    await runTo('count');
    expect(await gdb('a15-pmu-start')).toMatch(/^Counting cycles and \w+(, \w+){5}\./);
    expect(await gdb('a15-pmu-start inst_retired 0x79', 'next')).toContain('add(step)');
    expect(await gdb('a15-pmu-finish')).toMatch(/^ +101 +0x79 +br_return_spec/m);
    expect(await gdb('a15-pmu')).toMatch(/^Core 0: counting\n.*cycles.*\n.*inst_retired/);
    await gdb('monitor pmu stop');
  });

  it('trace, with options or for one function', async () => {
    await runTo('count');
    expect(await gdb('a15-trace-start --timestamps --buffer 64K')).toMatch(/timestamps\n.* of 65536 bytes/);
    expect(await gdb('tbreak add', 'continue', 'a15-trace')).toMatch(/^call .*<count\+\d+> -> \w+ <add>/m);
    await gdb('finish', 'monitor ptm stop');
    const lines = (await gdb('a15-trace-finish 1000')).split('\n');
    expect(lines.filter((line) => /^call .*<add>/.test(line))).toHaveLength(99);
    expect((await gdb('a15-trace 1+2')).trim().split('\n')).toHaveLength(3);
    expect(await gdb('monitor ptm status')).toContain('Core 0: not tracing');
  });
});

for (const set of ['-marm', '-mthumb']) {
  describeWith([GCC, GDB], `the GDB scripts on faults with ${set}`, () => {
    const gdb = session([set]);
    const cause = (how) => gdb('tbreak main', 'run', 'a15-catch', `set var how = ${how}`, 'continue', 'a15-fault');

    it.each([
      ['READ', /^Data Abort at \w+, reading 0x70000000\nDFSR/, 'total = *nowhere'],
      ['WRITE', /^Data Abort at \w+, writing 0x70000000\nDFSR/, '*nowhere = marker'],
      ['UNDEFINED', /^Undefined Instruction at/, 'udf'],
    ])('explain and undo %s', async (how, explanation, source) => {
      const explained = await cause(how);
      expect(explained).toMatch(explanation);
      expect(explained).toContain(`Line ${lineOf(source)} of`);
      expect(await gdb('a15-undo-fault', 'backtrace')).toMatch(/^#0 .*misbehave \(marker=42\).*\n#1 .* in main /);
      expect(await gdb('continue', 'a15-fault')).toBe(explained);
    });

    it('explain a wild call', async () => {
      expect(await cause('JUMP')).toMatch(/^Prefetch Abort at 0x70000000\nIFSR/);
      expect(await gdb('a15-undo-fault', 'info symbol $lr')).toMatch(/^misbehave \+/);
    });
  });
}
