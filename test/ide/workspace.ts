import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { buildGuest, ROOT, scratchFolder } from '../support/tools.js';

export const SOURCE = join(ROOT, 'examples/ide/app.c');

/** A folder with app.elf in it, and a space in its name. */
export function makeWorkspace() {
  const folder = join(scratchFolder(), 'my project');
  mkdirSync(folder);
  copyFileSync(buildGuest([SOURCE]), join(folder, 'app.elf'));
  return folder;
}

/** One configuration of a shipped launch.json. `ports` replaces its fixed ports, as in `{3333: 40123}`. */
export function configuration(extension, name, workspace, ports = {}) {
  const text = readFileSync(join(ROOT, 'examples/ide', extension, 'launch.json'), 'utf8')
    .replace(/\b\d{4}\b/g, (port) => ports[port] ?? 0)
    .replaceAll('${workspaceFolder}', workspace);
  const found = JSON.parse(text).configurations.find((candidate) => candidate.name === name);
  expect(found, name).toBeDefined();
  return found;
}

export function lineOf(text) {
  const lines = readFileSync(SOURCE, 'utf8').split('\n');
  return lines.findIndex((line) => line.includes(text)) + 1;
}

/** Sends everything before the first reply comes, as cortex-debug does. */
export function sendAll(gdb, commands) {
  return Promise.all(commands.map((command) => gdb.send(command)));
}

/** The server answers OK to a monitor command that fails, so GDB's own results do not show it. */
export function expectNoMonitorError(gdb) {
  expect(gdb.lines.filter((line) => /^[@~&]"(error: |invalid command)/.test(line))).toEqual([]);
}

/** From the start of `main`: a breakpoint, a variable and a step. */
export async function debugFromMain(gdb) {
  expect(await gdb.nextStop()).toContain('func="main"');
  expect(await gdb.evaluate('tried')).toBe('0');
  const inserted = await gdb.send(`-break-insert -c "start == 7" app.c:${lineOf('longest = (struct')}`);
  await gdb.send('-exec-continue');
  expect(await gdb.nextStop()).toContain('reason="breakpoint-hit"');
  await gdb.send(`-break-delete ${/number="(\d+)"/.exec(inserted)[1]}`);
  await gdb.send('-exec-next --thread 1');
  expect(await gdb.nextStop()).toContain(`line="${lineOf('printf(')}"`);
  expect(await gdb.evaluate('longest')).toBe('{start = 7, length = 16}');
}

export async function runAndPause(gdb) {
  await gdb.send('-exec-continue');
  await gdb.send('-exec-interrupt');
  expect(await gdb.nextStop()).toContain('signal-name="SIGINT"');
}
