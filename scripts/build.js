// Builds dist/: the command, the library and its declarations.
// Bundling inlines const enums across files, which the emulator's speed depends on, and shortens start-up.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import process from 'node:process';
import { buildCommand } from './build-command.js';

process.chdir(resolve(import.meta.dirname, '..'));
const declarations = !process.argv.includes('--no-declarations');
if (declarations) rmSync('dist', { recursive: true, force: true });

const options = { bundle: true, platform: 'node', target: 'node20.19', minifySyntax: true, logLevel: 'warning' };
await build({ ...options, entryPoints: ['server/api/index.ts'], outdir: 'dist', format: 'esm', packages: 'external' });
await buildCommand(options);

if (declarations) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { stdio: 'inherit' });
  // The library's types stand alone, so the declarations of what lies behind it are not shipped.
  const internal = readdirSync('dist/types/server').filter((name) => name !== 'api');
  for (const folder of ['src', ...internal.map((name) => `server/${name}`)]) {
    rmSync(`dist/types/${folder}`, { recursive: true });
  }
}
