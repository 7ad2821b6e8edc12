import { isDeepStrictEqual } from 'node:util';
import { Subject } from './subject.js';

// Usage: FIRST_SEED COUNT BATCH. Prints a line for each failure, then a summary in JSON. The cases of a batch share
// their machines, so a failure comes again from the first seed of its batch. Twelve batches use every kind of machine.

const BOARDS = [{ board: 'bare' }, { board: 'vexpress-a15' }, { board: 'virt', secure: true }, { board: 'virt' }];

function firstDifference(left, right, path) {
  if (isDeepStrictEqual(left, right)) return undefined;
  if (typeof left !== 'object' || typeof right !== 'object' || !left || !right) {
    const show = (value) => (typeof value === 'number' && Number.isInteger(value) ? value.toString(16) : value);
    return `${path}: ${show(left)} against ${show(right)}`;
  }
  const [a, b] = [left, right].map((each) => (each instanceof Map ? Object.fromEntries(each) : each));
  const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])];
  return keys.map((key) => firstDifference(a[key], b[key], `${path}.${key}`)).find(Boolean) ?? path;
}

/** The interpreter plays the case twice, the second time from a snapshot and disturbed. Then the compiler does. */
function check(interpreter, compiler, seed) {
  const snapshot = interpreter.machine.snapshots.save();
  const expected = interpreter.play(seed);
  interpreter.rewind(snapshot);
  return (
    firstDifference(expected, interpreter.play(seed, true), 'replay') ??
    firstDifference(expected, compiler.play(seed), 'compiler')
  );
}

const [first, count, batch] = process.argv.slice(2).map(Number);
const summary = { cases: 0, instructions: 0, exceptions: 0, peakMebibytes: 0 };

for (let start = first; start < first + count; start += batch) {
  const number = Math.floor(start / batch);
  const configuration = { ...BOARDS[number % BOARDS.length], cores: number % 3 === 2 ? 4 : 1 };
  const [interpreter, compiler] = ['interpreter', 'compiler'].map(
    (engine) => new Subject({ ...configuration, engine }),
  );
  for (let seed = start; seed < Math.min(start + batch, first + count); seed++) {
    let failure;
    try {
      failure = check(interpreter, compiler, seed);
    } catch (error) {
      failure = error?.stack ?? String(error);
    }
    if (failure) {
      console.log(`seed ${seed}, from ${start}: ${failure}`);
      break;
    }
    summary.cases++;
  }
  for (const core of compiler.machine.cores) {
    summary.instructions += core.instructions;
    summary.exceptions += core.state.faulted;
  }
}

summary.peakMebibytes = Math.round(process.resourceUsage().maxRSS / 1024);
console.log(JSON.stringify(summary));
