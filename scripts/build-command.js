// Builds the command: one script with its dependencies inside, V8's code cache for it, and a launcher.
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

const FOLDER = 'dist/command';

/** string-width loads Unicode tables for tens of milliseconds, and only the help needs it. */
const deferStringWidth = {
  name: 'defer-string-width',
  setup(bundler) {
    bundler.onResolve({ filter: /^string-width$/, namespace: 'file' }, ({ resolveDir }) => ({
      path: join(resolveDir, 'string-width').slice(process.cwd().length),
      namespace: 'deferred',
      pluginData: resolveDir,
    }));
    bundler.onLoad({ filter: /./, namespace: 'deferred' }, ({ pluginData }) => ({
      contents: "export default (...args) => require('string-width').default(...args);",
      resolveDir: pluginData,
    }));
  },
};

function licencesOf(inputs) {
  const folders = inputs.flatMap((path) => /^(?!deferred:).*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  return [...new Set(folders)].map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version}\n\n${readFileSync(join(folder, file), 'utf8')}`;
  });
}

export async function buildCommand(options) {
  rmSync(FOLDER, { recursive: true, force: true });
  const { metafile } = await build({
    ...options,
    entryPoints: ['server/cli/main.ts'],
    outdir: FOLDER,
    format: 'cjs',
    minifyWhitespace: true,
    banner: { js: '(function (require, bundleUrl) { "use strict";' },
    footer: { js: '})' },
    define: { 'import.meta.url': 'bundleUrl', 'import.meta.resolve': 'undefined' },
    external: ['supports-color'],
    plugins: [deferStringWidth],
    metafile: true,
  });
  writeFileSync(join(FOLDER, 'licences.txt'), licencesOf(Object.keys(metafile.inputs)).join('\n\n'));
  await build({ ...options, entryPoints: ['server/cli/launcher.ts'], outfile: 'dist/a15dbg.js', format: 'esm' });
  const rehearsal = ['--import', 'tsx', 'scripts/save-code-cache.js'];
  execFileSync(process.execPath, rehearsal, { stdio: ['ignore', 'ignore', 'inherit'] });
}
