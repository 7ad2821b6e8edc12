import { defineConfig } from 'vitest/config';

/** Installing the package needs the npm registry, so these tests are not part of plain `npm test`. */
export default defineConfig({ test: { include: ['test/package/*.check.ts'], testTimeout: 600_000 } });
