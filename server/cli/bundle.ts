const { existsSync, readFileSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');

type Require = (name: string) => unknown;

export interface Bundle {
  run(require: Require): void;
  /** Keeps the bytecode of every function that has run so far. */
  saveCache(): void;
}

/** Loads what scripts/build-command.js has made. V8 ignores a cache from another version, and compiles the source. */
export function loadBundle(folder: URL): Bundle {
  const source = new URL('main.js', folder);
  const cache = new URL('main.cache', folder);
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(readFileSync(source, 'utf8'), { filename: source.href, cachedData });
  return {
    run: (require) => (script.runInThisContext() as (require: Require, url: string) => void)(require, source.href),
    saveCache: () => writeFileSync(cache, script.createCachedData()),
  };
}
