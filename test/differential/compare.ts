import { ENCODINGS } from '../../src/isa/table.js';
import { Batch, PAGE_BYTES } from './batch.js';
import { exclusionOf } from './exclusions.js';
import { runOnEngine, runOnQemu } from './executors.js';
import { rowName } from './instructions.js';
import { KNOWN_DIFFERENCES } from './known-differences.js';
import { singleInstruction } from './programs.js';
import { describeInstruction, describeRun, readResult, VECTORS } from './results.js';
import { sequence, sequenceFamilies } from './sequences.js';

const CASES_PER_BATCH = 50_000;
const SHARE_OF_SEQUENCES = 0.25;

/** Takes the rows in turn, with sequences between them. */
function* programsOf(random, rows, operandSets, report) {
  const families = sequenceFamilies(
    ENCODINGS.filter((row) => !exclusionOf(row)),
    rows,
  );
  for (;;) {
    for (const row of rows) {
      const program = singleInstruction(random, row, operandSets);
      if (program?.cases.length > 0) yield { ...program, subject: rowName(row) };
      else if (!program) report.fail(`${rowName(row)} has no word to compare, and is not excluded`);
      if (random.chance(SHARE_OF_SEQUENCES / (1 - SHARE_OF_SEQUENCES))) {
        yield { ...sequence(random, families, operandSets), subject: 'sequence' };
      }
    }
  }
}

function judge(batch, results, report, reached) {
  const { qemu, interpreter, compiler = interpreter } = results;
  const same = (a, b, { offset, bytes }) => a.compare(b, offset, offset + bytes, offset, offset + bytes) === 0;
  for (const run of batch.runs) {
    const { subject, instructions } = run.program;
    reached.add(subject);
    report.count('cases', subject === 'sequence' ? 'sequences' : `single ${instructions.at(-1).row.kind}`);
    report.count('ended by', VECTORS[qemu[run.offset + 60]]);
    const fail = (what) => {
      const example = subject === 'sequence' ? '' : `, such as ${describeInstruction(instructions.at(-1))}`;
      report.fail(`${subject}: ${what}`, () => `${example}\n${describeRun(batch, run, results)}`);
    };
    if (!same(interpreter, compiler, run)) fail('the compiler differs from the interpreter');
    if (same(interpreter, qemu, run)) continue;
    const [ours, theirs] = [readResult(interpreter, run), readResult(qemu, run)];
    const known = Object.keys(KNOWN_DIFFERENCES).find((name) => KNOWN_DIFFERENCES[name](ours, theirs, run));
    if (known) report.count('known differences', known);
    else fail('the interpreter differs from QEMU');
  }
  const page = { offset: 0, bytes: PAGE_BYTES };
  if (!same(interpreter, qemu, page) || !same(interpreter, compiler, page))
    report.fail('memory outside the window differs');
}

/** Runs at least `count` cases of the rows whose names match, on QEMU and on each engine. */
export function compareExecution({ random, harness, folder, count, operandSets, rows: matching, engines }, report) {
  const rows = matching.filter((row) => !exclusionOf(row));
  if (rows.length === 0) return report.fail('none of the rows can be compared');
  const source = programsOf(random.fork(), rows, operandSets, report);
  const reached = new Set();
  for (let left = count; left > 0;) {
    const programs = [];
    for (let cases = 0; cases < Math.min(left, CASES_PER_BATCH); cases += programs.at(-1).cases.length) {
      programs.push(source.next().value);
    }
    const batch = new Batch(random, harness, programs);
    const ours = engines.map((engine) => [engine, runOnEngine(batch, engine, report)]);
    judge(batch, { qemu: runOnQemu(batch, folder), ...Object.fromEntries(ours) }, report, reached);
    report.count('programs', 'all', programs.length);
    left -= batch.runs.length;
  }
  for (const row of matching) {
    const outcome = reached.has(rowName(row)) ? 'reached' : exclusionOf(row);
    report.count('rows', outcome ?? 'not reached');
  }
}
