import { buildSync } from 'esbuild';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

const root = resolve(import.meta.dirname, '../..');

/**
 * Bundles a TypeScript entry point, named from the project's root, and returns the bundle's path and a way to remove
 * it. The emulator is several times faster bundled than under a test runner's module loader.
 */
export function bundle(entry) {
  const cache = join(root, 'node_modules/.cache');
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, 'a15dbg-'));
  const path = join(folder, basename(entry).replace(/\.ts$/, '.mjs'));
  const options = { bundle: true, platform: 'node', format: 'esm', packages: 'external', minifySyntax: true } as const;
  buildSync({ ...options, entryPoints: [resolve(root, entry)], outfile: path, logLevel: 'error' });
  return { path, remove: () => rmSync(folder, { recursive: true, force: true }) };
}
