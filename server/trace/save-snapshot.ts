import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../src/bits.js';
import type { Core } from '../../src/cpu/core.js';
import { peekRegister } from '../../src/cpu/register-access.js';
import { Page } from '../../src/memory/arena.js';
import { FlowDecoder } from '../../src/trace/decode/flow-decoder.js';
import { ETMCCER, ETMCR, ETMIDR, ETMTRACEIDR } from '../../src/trace/registers.js';
import type { Session } from '../host/session.js';
import { formatIni, type Sections } from './ini.js';
import { makeFolder, onFile } from './output-files.js';
import { type LiveTrace, liveTraces, readPage } from './recorded-trace.js';
import { formatSymbols, SYMBOL_FILE } from './symbol-file.js';

type Files = Map<string, Uint8Array | string>;

/** The pages that any of the traces passes through, in order. */
function codePages(cores: readonly Core[], traces: readonly LiveTrace[]): [address: number, page: Uint8Array][] {
  const pages = new Map<number, Uint8Array>();
  for (const trace of traces) {
    new FlowDecoder(trace.stream, trace.code, () => {}).advance();
    for (const [address, page] of trace.pages) {
      if (!page) continue;
      pages.set(address, page);
      // OpenCSD fetches four bytes even for a 16-bit instruction at the end of a page.
      const following = pages.get(address + Page.Size) ?? readPage(cores[trace.core], address + Page.Size);
      if (following) pages.set(address + Page.Size, following);
    }
  }
  return [...pages].sort(([a], [b]) => a - b);
}

/** OpenCSD has one map of memory, and drops a dump that overlaps another. So every core gets the same runs of pages. */
function runsOf(trace: LiveTrace, code: ReturnType<typeof codePages>): { address: number; pages: Uint8Array[] }[] {
  const runs: { address: number; pages: Uint8Array[] }[] = [];
  for (const [address, shared] of code) {
    const page = trace.pages.get(address) ?? shared;
    const run = runs.at(-1);
    if (run && run.address + run.pages.length * Page.Size === address) run.pages.push(page);
    else runs.push({ address, pages: [page] });
  }
  return runs;
}

function addCore(files: Files, core: Core, runs: ReturnType<typeof runsOf>): void {
  const device: Sections = { device: { name: `core_${core.id}`, class: 'core', type: 'Cortex-A15' } };
  runs.forEach(({ address, pages }, index) => {
    const file = `core_${core.id}_${hex(address)}.bin`;
    files.set(file, Buffer.concat(pages));
    device[`dump${index}`] = { file, address: hex(address) };
  });
  const registers = [ETMCR, ETMIDR, ETMCCER, ETMTRACEIDR].map((row) => [row.name, hex(peekRegister(core, row))]);
  files.set(`core_${core.id}.ini`, formatIni(device));
  files.set(
    `ptm_${core.id}.ini`,
    formatIni({
      device: { name: `ptm_${core.id}`, class: 'trace_source', type: 'PFT1.1' },
      regs: Object.fromEntries(registers) as Sections[string],
    }),
  );
}

/** Writes the trace buffer as an OpenCSD snapshot. `resolve` gives the real path of each file, or refuses it. */
export function saveSnapshot(
  { machine, symbols }: Pick<Session, 'machine' | 'symbols'>,
  cores: readonly Core[],
  folder: string,
  resolve: (path: string) => string,
): { bytes: number; cores: number[] } {
  const realFolder = resolve(folder);
  const contents = machine.trace.contents();
  const traces = liveTraces(machine, cores, contents);
  const ids = traces.map(({ core }) => core);
  const files: Files = new Map();
  const code = codePages(machine.cores, traces);
  for (const trace of traces) addCore(files, machine.cores[trace.core], runsOf(trace, code));
  const devices = ids.flatMap((id) => [`core_${id}.ini`, `ptm_${id}.ini`]);
  const format = machine.trace.buffer.formats ? 'coresight' : 'source_data';
  files.set('trace.bin', contents).set(SYMBOL_FILE, formatSymbols(symbols));
  files.set(
    'trace.ini',
    formatIni({
      trace_buffers: { buffers: 'buffer0' },
      buffer0: { name: 'etb', file: 'trace.bin', format },
      source_buffers: Object.fromEntries(ids.map((id) => [`ptm_${id}`, 'etb'])),
      core_trace_sources: Object.fromEntries(ids.map((id) => [`core_${id}`, `ptm_${id}`])),
    }),
  );
  files.set(
    'snapshot.ini',
    formatIni({
      snapshot: { version: '1.0' },
      device_list: Object.fromEntries(devices.map((file, index) => [`device${index}`, file])),
      trace: { metadata: 'trace.ini' },
    }),
  );
  const placed = [...files].map(([name, data]) => [resolve(join(folder, name)), data] as const);
  makeFolder(realFolder);
  for (const [path, data] of placed) onFile(path, () => writeFileSync(path, data));
  return { bytes: contents.length, cores: ids };
}
