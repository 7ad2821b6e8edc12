import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { DEBUGGING } from './debugging.js';
import { OBSERVING } from './observing.js';
import { RUNNING } from './running.js';

const { values } = parseArgs({
  options: { only: { type: 'string', default: '' }, runs: { type: 'string', default: '3' } },
});
const rows = [...RUNNING, ...DEBUGGING, ...OBSERVING].filter(({ name }) => new RegExp(values.only).test(name));
const runs = Number(values.runs);
if (rows.length === 0 || !(runs >= 1)) {
  console.error('usage: npm run bench -- [--only PATTERN] [--runs N], with a pattern that matches some row');
  process.exit(2);
}

function showProgress(text) {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}

const qemu = /version (\S+)/.exec(execFileSync('qemu-system-arm', ['--version']).toString())[1];
console.log(`${cpus().length} × ${cpus()[0].model}, Node.js ${process.versions.node}, QEMU ${qemu}, best of ${runs}\n`);
console.log('| Work | QEMU | a15dbg | Result |\n|---|---|---|---|');
for (const [index, { name, measure }] of rows.entries()) {
  showProgress(`[${index + 1}/${rows.length}] ${name}`);
  const cells = await measure(runs);
  showProgress('');
  console.log(`| ${[name, ...cells].join(' | ')} |`);
}
