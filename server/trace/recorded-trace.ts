import type { Core } from '../../src/cpu/core.js';
import type { Machine } from '../../src/machine/machine.js';
import { Page } from '../../src/memory/arena.js';
import { CodeMap } from '../../src/trace/decode/code-map.js';
import type { Stream } from '../../src/trace/decode/flow-decoder.js';
import { extractSource } from '../../src/trace/formatter.js';
import { ETMCR, ETMTRACEIDR } from '../../src/trace/registers.js';

/** One core's trace, with the code to decode it. */
export interface CoreTrace {
  readonly core: number;
  readonly stream: Stream;
  readonly code: CodeMap;
}

export interface LiveTrace extends CoreTrace {
  /** The pages that decoding has looked at so far, by address. Those that are no memory are undefined. */
  readonly pages: ReadonlyMap<number, Uint8Array | undefined>;
}

/** What the trace buffer holds of a core. Code is read as the core sees it now. */
export function liveTrace(core: Core, contents = core.machine.trace.contents()): LiveTrace {
  const id = core.get(ETMTRACEIDR);
  const framed = core.machine.trace.buffer.formats;
  const bytes = !framed ? contents : id === 0 ? new Uint8Array() : extractSource(contents, id);
  const pages = new Map<number, Uint8Array | undefined>();
  const code = new CodeMap((address) => {
    const offset = address & Page.OffsetMask;
    if (!pages.has(address - offset)) pages.set(address - offset, readPage(core, address - offset));
    const page = pages.get(address - offset);
    return page && page[offset] | (page[offset + 1] << 8);
  });
  return { core: core.id, stream: { bytes, control: core.get(ETMCR) }, code, pages };
}

/** Those of `cores` that have trace. Without frames the buffer can hold only one source, the first with an ID. */
export function liveTraces(machine: Machine, cores: readonly Core[], contents = machine.trace.contents()): LiveTrace[] {
  const sources = machine.trace.buffer.formats
    ? cores
    : [cores.find((core) => core.get(ETMTRACEIDR) !== 0) ?? cores[0]];
  return sources.map((core) => liveTrace(core, contents)).filter(({ stream }) => stream.bytes.length > 0);
}

export function readPage({ mmu }: Core, address: number): Uint8Array | undefined {
  const page = new Uint8Array(Page.Size);
  return address < 2 ** 32 && mmu.peek(address, page) === Page.Size ? page : undefined;
}
