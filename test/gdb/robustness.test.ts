import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, expect, it } from 'vitest';
import { bundle } from '../support/bundle.js';
import { scratchFolder } from '../support/tools.js';

const CASES = Number(process.env.A15DBG_FUZZ_CASES ?? 10_000);
const TIMEOUT = Math.max(120_000, 3 * CASES);

const fuzz = bundle('test/gdb/fuzz-driver.ts');
const churn = bundle('test/gdb/churn-driver.ts');
afterAll(() => [fuzz, churn].forEach(({ remove }) => remove()));

async function node(...args) {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args.map(String), { timeout: TIMEOUT });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

it.each(['packets', 'agent', 'monitor'])(
  'survives mutated input for the parser of %s',
  { timeout: TIMEOUT },
  async (parser) => {
    const { accepted, refused, heap } = await node(fuzz.path, parser, CASES, scratchFolder());
    expect(Math.min(accepted, refused)).toBeGreaterThan(CASES / 20);
    expect(heap).toBeLessThan(200 << 20);
  },
);

it('keeps memory flat over 1,000 cycles of connect, run and drop', { timeout: TIMEOUT }, async () => {
  expect(await node('--expose-gc', churn.path)).toBeLessThan(1 << 20);
});
