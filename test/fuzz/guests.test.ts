import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { bundle } from '../support/bundle.js';

const CASES = Number(process.env.A15DBG_FUZZ_CASES ?? 144);
const SEED = Number(process.env.A15DBG_FUZZ_SEED ?? 0);
const KINDS_OF_MACHINE = 12;
const MOST_MEBIBYTES = 1500;
const timeout = Math.min(2 ** 31 - 1, 120_000 + 1000 * CASES);

test('random guest code never throws or hangs, and ends alike however it is run', { timeout }, async () => {
  const { path, remove } = bundle('test/fuzz/main.ts');
  onTestFinished(remove);
  const args = [path, SEED, CASES, Math.ceil(CASES / KINDS_OF_MACHINE)].map(String);
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: timeout - 5000 });
  const lines = stdout.trim().split('\n');
  const { cases, instructions, exceptions, peakMebibytes } = JSON.parse(lines.pop());
  expect(lines).toEqual([]);
  expect(cases).toBe(CASES);
  expect(peakMebibytes).toBeLessThan(MOST_MEBIBYTES);
  // The guests must really run, not stop or fault at once.
  expect(instructions).toBeGreaterThan(Math.max(400 * CASES, 2 * exceptions));
});
