import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { startServer } from '../support/cli.js';
import { debugWithGdb, GDB, printed, runGdb } from '../support/gdb.js';
import { DEBUG_MODES } from '../support/served.js';
import { buildGuest, describeWith, scratchFolder } from '../support/tools.js';
import { smpGuest, TOOLS } from './support.js';

const HERE = 'info symbol $pc';
const START = 'No more reverse-execution history.';

function functionsIn(output) {
  return [...output.matchAll(/^(\w+)(?: \+ \d+)? in section/gm)].map(([, name]) => name);
}

describeWith([GDB, ...TOOLS], 'GDB running backwards', () => {
  let program;
  beforeAll(() => void (program = buildGuest(['test/guests/gdb/program.c'])));

  describe.each(DEBUG_MODES)('in %s mode', (mode) => {
    it('steps, finishes and continues to every kind of point, and then runs on to the end', async () => {
      const commands = [
        ...['tbreak main', 'continue', 'monitor record start', 'tbreak 39', 'continue', 'print counter'],
        ...['reverse-next', 'print record.text[36]', 'reverse-next', 'print record.before'],
        ...['break tick if i == 40', 'reverse-continue', 'print counter', 'delete'],
        ...['hbreak tick', 'reverse-continue', 'print i', 'delete'],
        ...['watch counter', 'reverse-continue', 'print counter', 'continue', 'print counter', 'delete'],
        ...['rwatch seen', 'reverse-continue', HERE, 'delete'],
        ...['reverse-finish', HERE, 'next', 'print result', 'reverse-step', 'reverse-step', HERE],
        ...['set $before = $pc', 'stepi', 'reverse-stepi', 'print $pc == $before'],
        ...['reverse-continue', HERE, 'reverse-stepi', 'continue'],
      ];
      const { gdb, stdout } = await debugWithGdb(program, commands, ['--debug-mode', mode]);
      const values = ['4950', "0 '\\000'", "0 '\\000'", '780', '39', '703', '741', '47', '1'];
      expect(printed(gdb), gdb).toEqual(values);
      expect(functionsIn(gdb), gdb).toEqual(['in_thumb', 'in_arm', 'in_thumb', 'main']);
      expect(gdb).toMatch(/Old value = 741\nNew value = 703\n.*tick \(i=38\)/);
      expect(gdb.split(START)).toHaveLength(3);
      expect(gdb).toContain('exited with code 03');
      expect(stdout.match(/total 51/g)).toHaveLength(1);
    });

    it('finds the core that made a write, and goes back through its interrupts', async () => {
      const commands = [
        ...['break round_done if id == 1 && round == 30', 'continue', 'print racy', 'print ticks', 'delete'],
        ...['watch victim', 'reverse-continue', 'print $_thread', 'print victim', 'delete'],
        ...['reverse-finish', HERE, 'print $_thread'],
        ...['thread 1', 'set $before = $pc', 'info threads', 'reverse-stepi', 'print $_thread', 'print $pc != $before'],
        ...['break *irq_vector thread 2', 'continue', 'reverse-stepi', HERE, 'print $_thread'],
        ...[
          'continue',
          'print ticks[1]',
          'continue',
          'continue',
          'reverse-continue',
          'reverse-continue',
          'print ticks[1] - $',
          'delete',
        ],
        ...['break round_done if id == 1 && round == 30', 'continue', 'print racy', 'print ticks'],
      ];
      const flags = ['--debug-mode', mode, '--cores', '4', '--board', 'bare', '--record'];
      const { gdb } = await debugWithGdb(smpGuest().elf, commands, flags, { timeout: 20_000 });
      const [racy, ticks, ...rest] = printed(gdb);
      expect(rest, gdb).toEqual(['3', '0', '3', '1', '1', '2', expect.any(String), '0', racy, ticks]);
      expect(functionsIn(gdb), gdb).toEqual(['work', 'work']);
    });
  });

  it('replays the console, files and the date without touching them again', async () => {
    const elf = buildGuest(['test/guests/replay/files.c']);
    const folder = scratchFolder();
    writeFileSync(join(folder, 'in.txt'), 'hello');
    const server = await startServer([elf, '--record', '--files-dir', folder]);
    void server.waitFor(/name\?/).then(() => server.child.stdin.write('Ada\n'));
    const look = ['print *line@3', 'print *word@5', 'print date'];
    const commands = [
      ...['break finished', 'continue', ...look, `shell rm ${join(folder, 'in.txt')}`],
      ...['reverse-continue', 'print date', 'continue', ...look, 'continue'],
    ];
    const gdb = await runGdb(server.port, elf, commands);
    await server.stop();
    const [line, word, date, ...again] = printed(gdb);
    expect([line, word, ...again], gdb).toEqual(['"Ada"', '"hello"', '0', line, word, date]);
    expect(server.stdout()).toMatch(/\d\nname\?\nhello Ada\nbye\n$/);
    expect(readFileSync(join(folder, 'out.txt'), 'utf8')).toBe('Ada\n');
  });

  it('says that nothing is recorded, and takes another course after a change in the past', async () => {
    const commands = [
      ...['tbreak main', 'continue', 'reverse-stepi', 'monitor record start', 'tbreak 39', 'continue'],
      ...['tbreak in_thumb', 'reverse-continue', 'set var seen = 105', 'continue'],
    ];
    const { gdb, stdout } = await debugWithGdb(program, commands);
    expect(gdb).toContain("use 'monitor record start' first");
    expect(stdout).toContain('total 151');
  });
});
