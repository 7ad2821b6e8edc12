import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { DEMO_OUTPUT } from '../support/image-files.js';
import { ROOT, scratchFolder } from '../support/tools.js';

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

/** The project as a fresh clone has it, but with changes that are not committed yet. */
function copyOfProject() {
  const copy = scratchFolder();
  const names = run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const name of names) if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(copy, name));
  return copy;
}

function expectToWorkWhenInstalled(specifier) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  const installed = join(folder, 'node_modules/a15dbg');
  const output = run(folder, 'node_modules/.bin/a15dbg', 'run', join(installed, 'examples/demo/demo.elf'));
  expect(output).toBe(DEMO_OUTPUT);
  expect(readdirSync(installed)).not.toContain('test');
  expect(existsSync(join(installed, 'examples/demo/demo.c'))).toBe(true);
  // With no types of Node's, and with the package's own declarations checked too.
  cpSync(join(ROOT, 'test/package/user.ts'), join(folder, 'user.ts'));
  run(folder, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'user.ts');
  expect(run(folder, process.execPath, 'user.js')).toBe(`${DEMO_OUTPUT}exit 0\nfalse\n`);
  expect(existsSync(join(installed, 'examples/library/debug.test.ts'))).toBe(true);
}

it('works when installed from npm pack', () => {
  const project = copyOfProject();
  symlinkSync(join(ROOT, 'node_modules'), join(project, 'node_modules'));
  run(project, 'npm', 'pack');
  const tarball = readdirSync(project).find((name) => name.endsWith('.tgz'));
  expectToWorkWhenInstalled(join(project, tarball));
});

it('works when installed from a git URL', () => {
  const project = copyOfProject();
  run(project, 'git', 'init');
  run(project, 'git', 'add', '.');
  run(project, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '--message', 'Copy');
  expectToWorkWhenInstalled(`git+${pathToFileURL(project)}`);
});

it('names no registry in its lock file', () => {
  expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
});
