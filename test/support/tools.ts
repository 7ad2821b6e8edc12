import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, describe, it } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');

const NO_SILICON = '$A15DBG_SILICON';

/** Dumps and traces from a real chip. No package has them, so they are required only where the variable is set. */
export const SILICON = process.env.A15DBG_SILICON ? resolve(process.env.A15DBG_SILICON) : NO_SILICON;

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
  if (missing.length === 0) return describe(name, suite);
  const needs = `needs ${missing.join(', ')}`;
  const required = missing.some((tool) => tool !== NO_SILICON);
  if (required && process.env.A15DBG_REQUIRE_TOOLS) throw new Error(`${name} ${needs}`);
  // Vitest calls the body of a skipped suite too, and that may already use the tools.
  describe.skip(`${name} (${needs})`, () => it('is skipped', () => {}));
}

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder that is removed after the test file. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'a15dbg-')));
  return folders.at(-1);
}

export const GCC = 'arm-none-eabi-gcc';
export const NM = 'arm-none-eabi-nm';
export const QEMU = 'qemu-system-arm';
const CPU_FLAGS = ['-mcpu=cortex-a15', '-mfloat-abi=hard', '-mfpu=neon-vfpv4', '-g'];

/** Builds C or assembly sources, named from the project's root, and returns the path of the ELF. */
export function buildGuest(sources, flags = ['--specs=aprofile-ve.specs']) {
  const elf = join(scratchFolder(), 'guest.elf');
  execFileSync(GCC, [...CPU_FLAGS, ...sources.map((source) => resolve(ROOT, source)), ...flags, '-o', elf]);
  return elf;
}

/** The addresses of an ELF's symbols, by name. */
export function symbolsOf(elf) {
  const lines = execFileSync(NM, [elf], { encoding: 'utf8' }).matchAll(/^(\w+) . (.+)$/gm);
  return Object.fromEntries([...lines].map(([, value, name]) => [name, parseInt(value, 16)]));
}
