/** Runs all of GCC's tests, or those whose names match the argument, on QEMU and on both back ends. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from '../support/bundle.js';
import { passesOnQemu } from './reference.js';
import { build, listPrograms } from './suite.js';

const pattern = new RegExp(process.argv[2] ?? '');
const bundled = bundle('test/torture/run-here.ts');
const { failureOf } = await import(bundled.path);
bundled.remove();
const filesDir = mkdtempSync(join(tmpdir(), 'a15dbg-'));

async function outcomeOf(program) {
  const { name } = program;
  if (!program.applies) return 'other targets';
  const elf = build(program);
  if (!elf || !passesOnQemu(elf)) {
    const outcome = elf ? 'fail on QEMU' : 'do not build';
    console.log(`${outcome}: ${name}`);
    return outcome;
  }
  for (const engine of ['auto', 'compiler']) {
    const failure = await failureOf(elf, engine, filesDir);
    if (!failure) continue;
    console.log(`FAIL ${name}: ${failure}; a15dbg run --engine ${engine} ${elf}`);
    process.exitCode = 1;
    return 'fail here';
  }
  return 'pass';
}

const counts = {};
for (const program of listPrograms().filter(({ name }) => pattern.test(name))) {
  const row = `${program.group} ${program.set}`;
  counts[row] ??= { pass: 0, 'fail here': 0, 'fail on QEMU': 0, 'do not build': 0, 'other targets': 0 };
  counts[row][await outcomeOf(program)]++;
}
rmSync(filesDir, { recursive: true });
console.table(counts);
