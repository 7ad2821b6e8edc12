// Runs the demo in the built command, and saves the bytecode that V8 made on the way.
import { createRequire } from 'node:module';
import process from 'node:process';
import { URL } from 'node:url';
import { loadBundle } from '../server/cli/bundle.ts';

const require = createRequire(import.meta.url);
const bundle = loadBundle(new URL('../dist/command/', import.meta.url));
process.argv.push('run', 'examples/demo/demo.elf', '--engine', 'compiler');
process.on('exit', () => bundle.saveCache());
// A cache holds only under the V8 flags that it was saved with, and the launcher loads it before any are set.
bundle.run((name) => (name === 'node:v8' ? { setFlagsFromString() {} } : require(name)));
