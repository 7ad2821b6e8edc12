import v8 from 'node:v8';

/** Must run before the first machine is built. */
export function tuneV8(): void {
  v8.setFlagsFromString('--experimental-wasm-branch-hinting');
}
