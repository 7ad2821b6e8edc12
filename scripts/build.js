// Builds dist/: the command, the library and its declarations.
// Bundling inlines const enums across files, which the emulator's speed depends on, and shortens start-up.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import process from 'node:process';

const LIBRARY = 'server/api/index.ts';

process.chdir(resolve(import.meta.dirname, '..'));
const declarations = !process.argv.includes('--no-declarations');
const hasLibrary = existsSync(LIBRARY);
if (declarations) rmSync('dist', { recursive: true, force: true });

const entries = { a15dbg: 'server/cli/main.ts', ...(hasLibrary && { index: LIBRARY }) };
await build({
  entryPoints: entries,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'esm',
  packages: 'external',
  minifySyntax: true,
  logLevel: 'warning',
});

if (declarations && hasLibrary) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { stdio: 'inherit' });
}
