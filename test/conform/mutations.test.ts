import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ROOT, scratchFolder } from '../support/tools.js';
import { MUTATIONS } from './mutations.js';

/** One bundle holds every mutation, and this global says which of them is in force. */
const SWITCH = 'a15dbgMutation';

const mutate = {
  name: 'mutate',
  setup(bundler) {
    bundler.onLoad({ filter: /src.debug/ }, ({ path }) => {
      let contents = readFileSync(path, 'utf8');
      for (const [index, { file, original, broken }] of MUTATIONS.entries()) {
        if (file !== relative(ROOT, path)) continue;
        const parts = contents.split(original);
        if (parts.length !== 2) throw new Error(`${file} has \`${original}\` ${parts.length - 1} times, not once`);
        contents = parts.join(`(globalThis.${SWITCH} === ${index} ? (${broken}) : (${original}))`);
      }
      return { contents, loader: 'ts' };
    });
  },
};

let library;

beforeAll(async () => {
  const outfile = join(scratchFolder(), 'library.cjs');
  const entryPoints = [join(ROOT, 'server/api/index.ts')];
  await build({ entryPoints, outfile, bundle: true, platform: 'node', plugins: [mutate], logLevel: 'silent' });
  library = createRequire(import.meta.url)(outfile);
});

afterAll(() => delete globalThis[SWITCH]);

async function failures(mutation, filter) {
  globalThis[SWITCH] = mutation;
  const { debugPort } = library.createMachine({ cores: 2, memory: 2 ** 20 });
  const results = await library.runConformance(debugPort, { scratch: 0x80000000, filter });
  return results.filter(({ status }) => status === 'failed');
}

it('passes every check while no mutation is in force', async () => {
  expect(await failures(undefined, undefined)).toEqual([]);
});

it.each(MUTATIONS.map((mutation, index) => ({ ...mutation, index })))(
  'catches $broken for $original in $file',
  async ({ index, check }) => {
    const [failure] = await failures(index, new RegExp(check));
    expect(failure, `no check that matches '${check}' fails`).toBeDefined();
    expect(failure.message).not.toMatch(/^while setting up/);
  },
);
