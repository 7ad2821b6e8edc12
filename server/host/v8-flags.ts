import v8 from 'node:v8';

/** Each flag with the last major version of V8 that is known to take it; an unknown flag would print an error. */
const FLAGS: readonly (readonly [flag: string, lastVersion: number])[] = [
  // Keeps the cold paths of compiled code out of the way of the register allocator.
  ['--experimental-wasm-branch-hinting', 13],
  // For the host's fused multiply-add. Later versions have it on.
  ['--experimental-wasm-relaxed-simd', 11],
  // Regions are small and nest at most 100 deep, and their loops end with the instruction budget.
  ['--no-wasm-stack-checks', 13],
  // The default optimises code that will never pay for it.
  ['--wasm-tiering-budget=40000000', 13],
  // The same for TypeScript, whose optimisation would hold up that of the guest's code.
  ['--interrupt-budget=500000', 11],
];

/** Makes compiled code faster, and changes no result. It must run before the first machine is built. */
export function tuneV8(): void {
  const version = Number.parseInt(process.versions.v8);
  for (const [flag, lastVersion] of FLAGS) if (version <= lastVersion) v8.setFlagsFromString(flag);
}
