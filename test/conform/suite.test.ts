import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createMachine, runConformance } from '../../server/api/index.js';
import { REPORTS } from '../../server/conform/reports.js';
import { selectChecks } from '../../server/conform/suite.js';
import { ROOT } from '../support/tools.js';

const scratch = 0x80000000;
const smallMachine = () => createMachine({ memory: 2 ** 20 });

it('takes nothing from the model', () => {
  const folder = join(ROOT, 'server/conform');
  const sources = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const imports = sources.flatMap((name) => readFileSync(join(folder, name), 'utf8').match(/\bsrc\/.*\.js/g) ?? []);
  expect(new Set(imports)).toEqual(new Set(['src/bits.js', 'src/input-error.js']));
});

it('gives every check a section and a name of its own', () => {
  const checks = selectChecks();
  expect(new Set(checks.map(({ name }) => name)).size).toBe(checks.length);
  for (const { section } of checks) expect(section).toMatch(/^DDI (0438 1[03]|0406 [BC]\d+)(\.\d+)+$/);
});

it('only reads identification where Secure debug is off', async () => {
  const { debugPort } = smallMachine();
  await debugPort.setSignal(0, 'SPIDEN', false);
  const results = await runConformance(debugPort, { scratch, filter: /DBGDIDR gives|stall mode/ });
  expect(results).toMatchObject([
    { status: 'passed' },
    { status: 'skipped', message: expect.stringMatching('SPIDEN') },
  ]);
});

it('fails, and ends, on a target that reads as zero but for DBGAUTHSTATUS', async () => {
  const read = async (offset) => (offset === 0x10fb8 ? 0xff : 0);
  const results = await runConformance({ read, write: async () => {}, advance: async () => {} }, { scratch });
  expect(results.filter(({ status }) => status !== 'failed')).toEqual([]);
});

it('rejects when the port itself fails', async () => {
  const port = { ...smallMachine().debugPort, write: () => Promise.reject(new Error('the cable is out')) };
  await expect(runConformance(port, { scratch, filter: /^dcc/ })).rejects.toThrow('the cable is out');
});

it('quotes messages in TAP and JUnit XML', () => {
  const result = { name: 'dcc: a', section: 'S', status: 'failed', message: '"<&>"' } as const;
  expect(REPORTS.tap.result(result, 3)).toBe('not ok 3 - dcc: a (S)\n  ---\n  message: "\\"<&>\\""\n  ...\n');
  expect(REPORTS.junit.end([result])).toContain('<failure message="&#34;&#60;&#38;&#62;&#34;"/>');
});
