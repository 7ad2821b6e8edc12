import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, describe } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');

function isPresent(tool) {
  if (tool.startsWith('/')) return existsSync(tool);
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, tool)));
}

/**
 * A suite that needs programs on the PATH, or files given by absolute paths. Where one is missing the suite is
 * skipped under a name that says so; with A15DBG_REQUIRE_TOOLS set, as in CI, it fails.
 */
export function describeWith(tools, name, suite) {
  const missing = tools.filter((tool) => !isPresent(tool));
  if (missing.length > 0 && process.env.A15DBG_REQUIRE_TOOLS) throw new Error(`${name} needs ${missing.join(', ')}`);
  const title = missing.length > 0 ? `${name} (needs ${missing.join(', ')})` : name;
  describe.skipIf(missing.length > 0)(title, suite);
}

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder that is removed after the test file. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'a15dbg-')));
  return folders.at(-1);
}

export const GCC = 'arm-none-eabi-gcc';
export const CPU_FLAGS = ['-mcpu=cortex-a15', '-mfloat-abi=hard', '-mfpu=neon-vfpv4', '-g'];

/** Builds C or assembly sources, named from the project's root, and returns the path of the ELF. */
export function buildGuest(sources, flags = ['--specs=aprofile-ve.specs']) {
  const elf = join(scratchFolder(), 'guest.elf');
  execFileSync(GCC, [...CPU_FLAGS, ...sources.map((source) => resolve(ROOT, source)), ...flags, '-o', elf]);
  return elf;
}
