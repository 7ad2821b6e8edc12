import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { bundle } from '../support/bundle.js';

const { path, remove } = bundle('test/differential/command.ts');
const cwd = resolve(import.meta.dirname, '../..');
process.exitCode = spawnSync(process.execPath, [path, ...process.argv.slice(2)], { cwd, stdio: 'inherit' }).status ?? 1;
remove();
