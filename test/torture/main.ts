/** Runs GCC's tests here, and lets QEMU judge the failures. Usage: `[--engine NAME]... [PATTERN]`. */
import { parseArgs } from 'node:util';
import { bundle } from '../support/bundle.js';
import { passesOnQemu } from './reference.js';
import { build, FILES_DIR, listPrograms } from './suite.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { engine: { type: 'string', multiple: true, default: ['auto', 'compiler'] } },
});
const pattern = new RegExp(positionals[0] ?? '');
const bundled = bundle('test/torture/run-here.ts');
const { failureOf } = await import(bundled.path);
bundled.remove();

async function outcomeOf(program) {
  if (!program.applies) return 'other targets';
  const elf = build(program);
  if (!elf) return 'do not build';
  for (const engine of values.engine) {
    const failure = await failureOf(elf, engine, FILES_DIR);
    if (!failure) continue;
    const outcome = passesOnQemu(elf) ? 'fail only here' : 'fail on QEMU too';
    console.log(`${outcome}: ${program.name}: ${failure}; a15dbg run --engine ${engine} ${elf}`);
    if (outcome === 'fail only here') process.exitCode = 1;
    return outcome;
  }
  return 'pass';
}

const counts = {};
for (const program of listPrograms().filter(({ name }) => pattern.test(name))) {
  const row = `${program.group} ${program.set}`;
  counts[row] ??= { pass: 0, 'fail only here': 0, 'fail on QEMU too': 0, 'do not build': 0, 'other targets': 0 };
  counts[row][await outcomeOf(program)]++;
}
console.table(counts);
