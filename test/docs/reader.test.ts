import { describe, expect, it } from 'vitest';
import { GDB } from '../support/gdb.js';
import { describeWith, scratchFolder } from '../support/tools.js';
import { commandsOf, matchesShown } from './markdown.js';
import { Reader } from './reader.js';

const block = (language, ...lines) => ['```' + language, ...lines, '```'].join('\n');

describe('a page', () => {
  it('has commands in shell and console blocks only', () => {
    const page = [
      '$ prose',
      block('sh', '# note', 'one \\', '  two   # why'),
      block('ts', 'code();'),
      block('console', '$ three', 'output', '(gdb) four'),
    ].join('\n');
    expect(commandsOf(page)).toEqual([
      { reader: 'shell', command: 'one two', shown: [], line: 4 },
      { reader: 'shell', command: 'three', shown: ['output'], line: 11 },
      { reader: 'gdb', command: 'four', shown: [], line: 13 },
    ]);
  });

  it.each([
    [true, ['a = 1', 'b (2)']],
    [true, ['...', 'b (...)', '...']],
    [false, ['a = 1']],
    [false, ['a = .', '...']],
    [false, ['a ... (2)']],
    [false, ['b (2)', 'a = 1']],
  ])('matches its output: %s for %j', (matches, shown) => {
    expect(matchesShown('a  =\t1\n\nb (2)\n', shown)).toBe(matches);
  });
});

describeWith([GDB], 'a reader', () => {
  it.each([
    ['a status other than 0', ['$ false']],
    ['other output', ['$ echo one', 'two']],
    ['a GDB command that fails', ['$ gdb-multiarch -q', '(gdb) print nothing']],
    ['a port that the page has not opened', ['$ echo :4321']],
  ])('fails on %s', async (_, lines) => {
    const reader = new Reader(scratchFolder());
    const steps = commandsOf(block('console', ...lines));
    const last = steps.pop();
    for (const step of steps) await reader.follow(step);
    await expect(reader.follow(last)).rejects.toThrow();
    await reader.close();
  });
});
