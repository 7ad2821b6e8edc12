import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Session } from '../../server/host/session.js';
import { littleEndianWords } from './image-files.js';
import { scratchFolder } from './tools.js';

/** A32 instructions, for guests that must run without a toolchain. */
export const A32 = { svc: 0xef123456, wfi: 0xe320f003, branchToSelf: 0xeafffffe };

export function wordsFile(words) {
  const path = join(scratchFolder(), 'code.bin');
  writeFileSync(path, littleEndianWords(words));
  return path;
}

/** A session on `bare` with 16 MiB, in front of `words` at 0x8000, whose output is collected in `printed`. */
export function sessionWith(words, options = {}) {
  const printed = { stdout: '', stderr: '' };
  const session = new Session({
    loads: [{ path: wordsFile(words), address: 0x8000 }],
    memory: 16 << 20,
    filesDir: scratchFolder(),
    output: (bytes, stream) => (printed[stream] += Buffer.from(bytes).toString()),
    ...options,
  });
  return { session, printed, machine: session.machine, core: session.machine.cores[0] };
}
