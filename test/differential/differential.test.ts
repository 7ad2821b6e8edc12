import { spawnSync } from 'node:child_process';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ENCODINGS } from '../../src/isa/table.js';
import { bundle } from '../support/bundle.js';
import { ASSEMBLER } from '../support/cpu.js';
import { describeWith, QEMU, ROOT } from '../support/tools.js';
import { exclusionOf } from './exclusions.js';

const TIMEOUT = 600_000;

let command;
beforeAll(() => {
  command = bundle('test/differential/command.ts');
});
afterAll(() => command.remove());

/** Runs the script, fails with its account of any difference, and returns its counts. */
function check(...args) {
  const { stdout, stderr, status } = spawnSync(process.execPath, [command.path, '--json', ...args], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  expect(status, stderr + stdout).toBe(0);
  return JSON.parse(stdout);
}

test('no word of any row makes translation throw', { timeout: TIMEOUT }, () => {
  const { rows } = check('--check=translate', '--count=256');
  expect(rows.exhausted + rows.sampled).toBe(ENCODINGS.length);
});

describeWith([QEMU, ASSEMBLER], 'against QEMU', () => {
  test('both engines agree with it on every row, alone and in sequences', { timeout: TIMEOUT }, () => {
    const { rows, cases, compiled, programs } = check('--count=48000', '--operand-sets=16');
    expect(rows.reached).toBe(ENCODINGS.filter((row) => !exclusionOf(row)).length);
    expect(cases.sequences).toBeGreaterThan(5000);
    expect(compiled.regions).toBeGreaterThan(programs.all * 0.9);
  });

  test('the same words are Undefined, but for explained classes', { timeout: TIMEOUT }, () => {
    const { agreed } = check('--check=undefined', '--count=10000');
    expect(Object.keys(agreed)).toHaveLength(6);
  });
});
