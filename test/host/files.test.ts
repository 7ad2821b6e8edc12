import { mkdirSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Files } from '../../server/host/files.js';
import { scratchFolder } from '../support/tools.js';

describe('the --files-dir guard', () => {
  const top = realpathSync(scratchFolder());
  const root = join(top, 'root');
  mkdirSync(join(root, 'sub'), { recursive: true });
  mkdirSync(join(top, 'root-sibling'));
  writeFileSync(join(top, 'outside'), '');
  const links = {
    up: '..',
    out: '../outside',
    dangling: '../missing',
    chain: 'dangling',
    near: 'sub/new',
    loop: 'loop',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
  symlinkSync('root', join(top, 'alias'));
  const files = new Files(join(top, 'alias'));

  it.each([
    ['new', 'new'],
    ['..name', '..name'],
    ['sub/../new', 'new'],
    ['near', 'sub/new'],
    ['up/root/sub', 'sub'],
    [join(top, 'alias/a/b'), 'a/b'],
  ])('admits %s', (path, real) => expect(files.resolve(path)).toBe(join(root, real)));

  it.each(['..', '../outside', '../root-sibling/new', 'up/new', 'out', 'dangling', 'chain', join(top, 'outside')])(
    'refuses %s',
    (path) => expect(() => files.resolve(path)).toThrow(/outside --files-dir/),
  );

  it('refuses link loops and names that no file can have', () => {
    expect(() => files.resolve('loop')).toThrow(/too many links/);
    expect(() => files.resolve('a\0b')).toThrow(/NUL/);
    expect(() => files.resolve('a/'.repeat(10_000))).toThrow(/longer than/);
  });

  it('removes a link itself, and never the folder', () => {
    expect(files.resolveEntry('out')).toBe(join(root, 'out'));
    for (const path of ['.', 'up/outside']) expect(() => files.resolveEntry(path)).toThrow(/outside --files-dir/);
  });

  it('needs a folder', () => {
    expect(() => new Files(join(top, 'missing'))).toThrow(/no such file/);
    expect(() => new Files(join(top, 'outside'))).toThrow(/not a directory/);
  });
});
