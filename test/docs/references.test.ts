import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { MONITOR_COMMANDS } from '../../server/monitor/table.js';
import { runCli } from '../support/cli.js';
import { ROOT } from '../support/tools.js';
import { markdownIn, readPage } from './pages.js';

const PAGES = ['README.md', ...['docs', 'examples', 'gdb-scripts'].flatMap(markdownIn)];
const { scripts } = JSON.parse(readPage('package.json'));

const found = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);

function anchorsOf(page) {
  return found(readPage(page), /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe.each(PAGES)('%s', (page) => {
  const text = readPage(page);

  it('links to files and headings that exist', () => {
    const links = [...found(text, /\]\(([^):\s]+)\)/g), ...found(text, /^\[\w+\]: ([^:\s]+)$/gm)];
    const broken = links.filter((link) => {
      const [file, anchor] = link.split('#');
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  it('names npm scripts and monitor commands that exist', () => {
    expect(Object.keys(scripts)).toEqual(expect.arrayContaining(found(text, /npm run ([\w:-]+)/g)));
    const names = MONITOR_COMMANDS.flatMap(({ usage, aliases = [] }) => [usage.split(' ')[0], ...aliases]);
    expect(found(text, /`monitor ([a-z][\w-]*)/g).filter((name) => !names.includes(name))).toEqual([]);
  });
});

describe('the flags of', () => {
  let documented;
  beforeAll(() => {
    documented = new Set(found(PAGES.map(readPage).join('\n'), /--(?:no-)?([a-z][\w-]*)/g));
  });

  it.each(['serve', 'run', 'conform', 'trace decode'])('%s are all documented', async (command) => {
    const flags = found((await runCli([...command.split(' '), '--help'])).stdout, /^ +(?:-\w, )?--([a-z][\w-]*)/gm);
    expect(flags.length).toBeGreaterThan(2);
    expect(flags.filter((flag) => !documented.has(flag) && !['help', 'version'].includes(flag))).toEqual([]);
  });
});
