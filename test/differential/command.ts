import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import yargs from 'yargs';
import { ENCODINGS } from '../../src/isa/table.js';
import { Random } from '../support/random.js';
import { assembleHarness } from './batch.js';
import { compareExecution } from './compare.js';
import { rowName } from './instructions.js';
import { Report } from './report.js';
import { translateEveryRow } from './translate-all.js';
import { compareUndefined } from './undefined-words.js';

const CHECKS = { execute: compareExecution, undefined: compareUndefined, translate: translateEveryRow };

const matching = (filter) => ENCODINGS.filter((row) => new RegExp(filter).test(`${rowName(row)} [${row.kind}]`));

const options = yargs(process.argv.slice(2))
  .usage('npm run test:differential -- [options]')
  .options({
    check: { choices: Object.keys(CHECKS), default: 'execute' },
    count: { type: 'number', default: 500_000, describe: 'Cases; words; or words for each row' },
    seed: { type: 'number', default: 1 },
    rows: { type: 'string', default: '', describe: 'A regular expression for "set name [kind]"' },
    'operand-sets': { type: 'number', default: 32, describe: 'Cases for each program' },
    compiler: { type: 'boolean', default: true, describe: 'Run the compiler as well as the interpreter' },
    details: { type: 'number', default: 3, describe: 'Kinds of failure to show in full' },
    json: { type: 'boolean' },
  })
  .check(({ rows }) => matching(rows).length > 0 || `No row matches ${rows}`)
  .strict()
  .version(false)
  .parseSync();

const report = new Report(options.details);
const folder = mkdtempSync(join(tmpdir(), 'a15dbg-'));
try {
  const engines = options.compiler ? ['interpreter', 'compiler'] : ['interpreter'];
  const context = { random: new Random(options.seed).fork(), rows: matching(options.rows), engines, folder };
  const harness = options.check === 'translate' ? undefined : assembleHarness(folder);
  CHECKS[options.check]({ ...options, ...context, harness }, report);
} finally {
  rmSync(folder, { recursive: true });
}
console.log(options.json ? JSON.stringify(report.sections) : report.toString());
process.exitCode = +report.failed;
