import { InputError } from '../../../src/input-error.js';
import { FlowDecoder } from '../../../src/trace/decode/flow-decoder.js';
import { formatLine, Listing, withSymbols } from '../../trace/listing.js';
import { filesIn, readSnapshot } from '../../trace/read-snapshot.js';
import { defineCommand } from '../command.js';
import { exitAsSignalled, ExitStatus } from '../process.js';
import { withFlags } from '../session-flags.js';
import { parseInteger } from '../values.js';

const PACKETS_PER_WRITE = 2048;

const DECODE_FLAGS = {
  core: { type: 'string', requiresArg: true, describe: 'Only the trace of this core' },
  json: { type: 'boolean', describe: 'Print a line of JSON for each event' },
} as const;

/** Waits for a slow reader, and ends the process when there is none. */
function print(text: string): Promise<void> {
  return new Promise((resolve) =>
    process.stdout.write(text, (error) => (error ? exitAsSignalled('SIGPIPE') : resolve())),
  );
}

export const traceCommand = defineCommand({
  usage: ['trace <action> <dir>'],
  summary: '`trace decode DIR` prints a saved trace',
  flags: (parser) =>
    withFlags(parser, 'Decoding', DECODE_FLAGS)
      .positional('action', { choices: ['decode'] })
      .positional('dir', { type: 'string', demandOption: true, describe: 'An OpenCSD snapshot, as `ptm save` writes' }),
  async run({ dir, json, core: chosen }) {
    const wanted = chosen === undefined ? undefined : parseInteger('--core', chosen);
    const { traces, symbols } = readSnapshot(filesIn(dir));
    const listed = traces.filter(({ core }) => wanted === undefined || core === wanted);
    if (listed.length === 0) throw new InputError(`${dir} has no trace of core ${wanted}`);
    for (const { core, stream, code } of listed) {
      let text = json ? '' : `Core ${core}\n`;
      const listing = new Listing((line) => {
        text += `${json ? JSON.stringify({ core, ...withSymbols(line, symbols) }) : formatLine(line, symbols)}\n`;
      });
      const decoder = new FlowDecoder(stream, code, listing.take);
      for (; decoder.advance(PACKETS_PER_WRITE); text = '') await print(text);
      const totals = { core, event: 'end', totalInstructions: listing.instructions, bytes: stream.bytes.length };
      const summary = `${totals.totalInstructions} instructions in ${totals.bytes} bytes of trace`;
      await print(`${text}${json ? JSON.stringify(totals) : summary}\n`);
    }
    return ExitStatus.Success;
  },
});
