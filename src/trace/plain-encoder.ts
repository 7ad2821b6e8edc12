import { instantiate } from '../engine/wasm/module-writer.js';
import type { Arena } from '../memory/arena.js';
import type { FlowEncoder } from './flow-encoder.js';
import { fillTables, PlainLoop, Shared, type Variant } from './plain-loop.js';

/** Runs an encoder's plain records through WebAssembly. Each variant of the loop is compiled when it is first needed. */
export class PlainEncoder {
  private readonly loops: WebAssembly.ExportedFunction[] = [];
  private readonly shared: Int32Array;

  /** The encoder's packets must be in the arena. */
  constructor(
    private readonly arena: Arena,
    private readonly encoder: FlowEncoder,
  ) {
    this.shared = new Int32Array(arena.buffer, arena.allocate(4 * Shared.Words), Shared.Words);
  }

  /**
   * Encodes the words of `log` from `first`, and returns where it has stopped: at `end`, at a record that is not plain,
   * or after one that makes a sync or a delivery due. If it has taken any, the last is still to be finished.
   */
  encode(variant: Variant, log: Int32Array, first: number, end: number): number {
    const { shared, encoder } = this;
    const { state, writer } = encoder;
    if (!state.tracing || state.timestampWanted) return first;
    const loop = (this.loops[variant] ??= this.compile(variant));
    const records = log.byteOffset;
    const packets = writer.bytes.byteOffset;
    shared[Shared.Out] = packets + writer.length;
    shared[Shared.Atoms] = writer.state.atoms;
    shared[Shared.Address] = writer.state.address;
    shared[Shared.Link] = state.link;
    shared[Shared.Start] = state.start;
    const stop = loop(records + 4 * first, records + 4 * end, packets + encoder.plainLimit);
    writer.length = (shared[Shared.Out] - packets) | 0;
    writer.state.atoms = shared[Shared.Atoms];
    writer.state.address = shared[Shared.Address];
    state.link = shared[Shared.Link];
    state.start = shared[Shared.Start];
    return (stop - records) >> 2;
  }

  private compile(variant: Variant): WebAssembly.ExportedFunction {
    if (this.loops.length === 0) fillTables(this.shared);
    const body = new PlainLoop(variant, this.shared.byteOffset).write();
    return instantiate({ memory: this.arena.memory, imports: [], functions: [{ parameters: 3, body }] })[0];
  }
}
