import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PACKETS } from '../../server/gdb/packet-table.js';
import { MAX_LINE_LENGTH } from '../../server/monitor/execute.js';
import { MONITOR_COMMANDS } from '../../server/monitor/table.js';
import { ROOT } from '../support/tools.js';

const INTRODUCTION = `<!-- Written from the command table by \`npx vitest run test/monitor/manual -u\`. -->

# Monitor commands

Type \`monitor COMMAND\` in GDB or \`process plugin packet monitor COMMAND\` in LLDB, or send the line \`COMMAND\` to the
socket that \`--monitor-port\` opens.

- A command acts on GDB's selected core, on core 0 for the socket, or on \`--core N\`.
- \`--json\` prints the result as one line of JSON.
- Names ignore case. Numbers are decimal or \`0x\` hex. Quotes keep a word with spaces together.
- A failure prints one line, \`error: \` and the cause, with \`--json\` too.

The socket serves commands while the machine runs. It has no prompt, so a script should use \`--json\` and read one line
for each command. Lines are UTF-8, end with LF, CRLF or CR and have at most ${MAX_LINE_LENGTH} characters. Empty ones, and those
that start with \`#\`, get no answer. A connection that opens like an HTTP request is dropped.

## Commands

`;

/** Laid out as Prettier would. */
function manual() {
  const entries = MONITOR_COMMANDS.map(({ usage, aliases, summary, details }) => {
    const also = aliases && `Also ${aliases.map((alias) => `\`${alias}\``).join(', ')}.`;
    const text = [summary, details?.replace(/\s+/g, ' '), also].filter(Boolean).join(' ');
    return `### \`${usage}\`\n\n${text.replace(/(.{1,120})(?: |$)/g, '$1\n')}`;
  });
  return INTRODUCTION + entries.join('\n');
}

it('docs/monitor.md follows from the command table', async () => {
  await expect(manual()).toMatchFileSnapshot('../../docs/monitor.md');
});

it('docs/gdb.md names every packet', () => {
  const page = readFileSync(join(ROOT, 'docs/gdb.md'), 'utf8');
  expect(PACKETS.map(({ name }) => name).filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
