import { dirname, relative } from 'node:path';
import { serve, SERVE_FLAGS } from '../../serve.js';
import { defineCommand } from '../command.js';
import { openSession } from '../open-session.js';
import { packageFile } from '../package.js';
import { MACHINE_FLAGS, sessionOptionsOf, withFlags } from '../session-flags.js';

const THINGS_TO_TRY = [
  ['set breakpoint always-inserted on', ''],
  ['hbreak count_primes', 'takes one of the six breakpoint pairs'],
  ['continue', ''],
  ['monitor reg DBGBCR0', 'the register behind that breakpoint'],
  ['watch largest_prime', 'takes one of the four watchpoint pairs'],
  ['continue', ''],
  ['backtrace', 'through ARM and Thumb frames'],
  ['monitor help', ''],
];

export const demoCommand = defineCommand({
  usage: ['demo'],
  summary: 'Serve a bundled example, and print the GDB lines to try',
  flags: (parser) => withFlags(withFlags(parser, 'Machine', MACHINE_FLAGS), 'Server', SERVE_FLAGS),
  run(flags) {
    const image = packageFile('examples/demo/demo.elf');
    const { session, runner } = openSession({ ...sessionOptionsOf(flags), image }, !flags.stdio);
    const onListening = (port: number): unknown => process.stdout.write(instructions(image, flags.host, port));
    return serve(session, runner, { ...flags, onListening });
  },
});

function instructions(image: string, host: string | undefined, port: number): string {
  const nearby = relative('.', image);
  const path = nearby.startsWith('..') ? image : nearby;
  const target = `target remote ${host?.includes(':') ? `[${host}]` : (host ?? '')}:${port}`;
  return [
    '',
    'In another terminal, in this folder, start GDB (arm-none-eabi-gdb works too):',
    '',
    `  gdb-multiarch -q ${shellWord(path)} -d ${shellWord(dirname(path))} -ex '${target}'`,
    '',
    'Then try:',
    '',
    ...THINGS_TO_TRY.map(([line, note]) => `  ${line.padEnd(24)}${note}`.trimEnd()),
    '',
    'Ctrl-C here ends the server.',
    '',
  ].join('\n');
}

function shellWord(text: string): string {
  return /^[\w./@:+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
