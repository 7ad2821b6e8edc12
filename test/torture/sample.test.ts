import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runCli } from '../support/cli.js';
import { describeWith } from '../support/tools.js';
import { passesOnQemu, QEMU } from './reference.js';
import { ARCHIVE, build, COMPILER, FILES_DIR, listPrograms } from './suite.js';

describeWith([ARCHIVE, COMPILER, QEMU, 'xz'], "a sample of GCC's execution tests", () => {
  test.each([
    ['execute', 24],
    ['ieee', 8],
    ['advsimd', 6],
  ])('%s: what passes on QEMU passes here', { timeout: 240_000 }, async (group, count) => {
    const programs = listPrograms().filter((program) => program.group === group && program.applies);
    const [sample] = fc.sample(fc.subarray(programs, { minLength: count, maxLength: count }), { seed: 15, numRuns: 1 });
    const passing = sample.map(build).filter((elf) => elf && passesOnQemu(elf));
    expect(passing.length).toBeGreaterThan(count / 2);
    for (const [index, elf] of passing.entries()) {
      const engine = index % 2 ? 'compiler' : 'auto';
      const { status, stderr } = await runCli(['run', '--engine', engine, '--files-dir', FILES_DIR, elf]);
      expect(status, `${elf}: ${stderr}`).toBe(0);
    }
  });
});
