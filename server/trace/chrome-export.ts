import { hex } from '../../src/bits.js';
import type { SymbolTable } from '../../src/machine/images/symbols.js';
import { FlowDecoder, type FlowEvent, tailOf } from '../../src/trace/decode/flow-decoder.js';
import { Control } from '../../src/trace/layout.js';
import { Reason, TracedException } from '../../src/trace/protocol.js';
import { exceptionName, withoutThumbBit } from './listing.js';
import { writeInPortions } from './output-files.js';
import type { CoreTrace } from './recorded-trace.js';

/** Of all cores together. A viewer takes no more than the few million slices that this can give. */
export const MOST_EXPORTED_BYTES = 2 << 20;
/** How far down the stack a return looks for its caller. */
const RETURN_REACH = 64;
/** Calls that never return, as between tasks, would otherwise nest without end. */
const DEEPEST = 512;

interface Frame {
  readonly name: string;
  /** Where the call returns to; undefined for the outermost. */
  readonly returnTo?: number;
  readonly exception?: boolean;
}

/** Keeps a core's call stack, and reports each slice's beginning and end in nanoseconds. */
class FlameChart {
  private readonly stack: Frame[] = [];
  /** Calls beyond the deepest frame. */
  private unseen = 0;
  private time = 0;
  /** The last block ended with an exception return, whose target the next start gives. */
  private returning = false;

  constructor(
    private readonly symbols: SymbolTable,
    private readonly countsCycles: boolean,
    private readonly report: (phase: 'B' | 'E' | 'i', time: number, name?: string) => void,
  ) {}

  readonly take = (event: FlowEvent): void => {
    if (event.type === 'block') this.enter(event.block.start);
    if (this.countsCycles && 'cycles' in event) this.time += event.cycles;
    else if (!this.countsCycles && event.type === 'block') this.time += event.block.instructions;
    if (event.type === 'timestamp') this.time = Math.max(this.time, event.time);
    else if (event.type === 'trigger') this.report('i', this.time, 'trigger');
    else if (event.type === 'start') this.start(event.address, event.reason);
    else if (event.type === 'block') this.follow(event);
    else if (event.type === 'exception' && event.number !== TracedException.DebugHalt) {
      if (event.number === TracedException.Reset) this.unwind(0);
      else this.push({ name: exceptionName(event.number), exception: true });
    }
  };

  unwind(depth: number): void {
    this.unseen = 0;
    for (; this.stack.length > depth; this.stack.pop()) this.report('E', this.time);
  }

  private start(address: number, reason: Reason): void {
    if (reason !== Reason.DebugExit && !this.returning && !this.returnTo(address)) this.unwind(0);
  }

  private follow({ block, taken, next }: Extract<FlowEvent, { type: 'block' }>): void {
    this.returning = taken && block.kind === 'exception-return';
    if (this.returning)
      this.unwind(
        Math.max(
          0,
          this.stack.findLastIndex((frame) => frame.exception),
        ),
      );
    if (!taken || next === undefined || this.returning) return;
    if (block.kind === 'call') this.push({ name: this.nameOf(next), returnTo: block.end });
    else if (block.kind === 'return' && this.unseen > 0) this.unseen--;
    else if (block.target === undefined && !this.returnTo(next) && block.kind === 'return') this.leave();
  }

  /** Makes the top frame that of the function at `location`, which a tail call or a jump may have changed. */
  private enter(location: number): void {
    const { stack, time } = this;
    const top = stack.at(-1);
    const inFunction = top !== undefined && !top.exception;
    const name = this.symbols.lookup(withoutThumbBit(location))?.name;
    if (this.unseen > 0 || (inFunction && (name === undefined || name === top.name))) return;
    if (inFunction) this.unwind(stack.length - 1);
    stack.push({ name: name ?? this.nameOf(location), returnTo: inFunction ? top.returnTo : undefined });
    this.report('B', time, stack.at(-1)?.name);
  }

  private push(frame: Frame): void {
    if (this.stack.length >= DEEPEST && !frame.exception) this.unseen++;
    else {
      if (this.stack.length >= 2 * DEEPEST) this.unwind(0);
      this.unseen = 0;
      this.stack.push(frame);
      this.report('B', this.time, frame.name);
    }
  }

  private leave(): void {
    if (this.stack.length > 0 && !this.stack.at(-1)?.exception) this.unwind(this.stack.length - 1);
  }

  private returnTo(location: number): boolean {
    const { stack } = this;
    for (let depth = stack.length - 1; depth >= Math.max(0, stack.length - RETURN_REACH); depth--) {
      if (stack[depth].returnTo !== withoutThumbBit(location)) continue;
      this.unwind(depth);
      return true;
    }
    return false;
  }

  private nameOf(location: number): string {
    return this.symbols.lookup(withoutThumbBit(location))?.name ?? hex(withoutThumbBit(location));
  }
}

/** Writes Chrome's trace-event format, with a thread for each core. */
export function exportFlameCharts(
  path: string,
  traces: readonly CoreTrace[],
  symbols: SymbolTable,
): { slices: number; truncated: boolean } {
  let slices = 0;
  let truncated = false;
  writeInPortions(path, (write) => {
    write('{"displayTimeUnit":"ns","traceEvents":[\n{"ph":"M","pid":1,"name":"process_name","args":{"name":"a15dbg"}}');
    for (const { core, stream, code } of traces) {
      const thread = `"pid":1,"tid":${core + 1}`;
      const tail = tailOf(stream, Math.floor(MOST_EXPORTED_BYTES / traces.length));
      const chart = new FlameChart(symbols, (stream.control & Control.CycleAccurate) !== 0, (phase, time, name) => {
        if (phase === 'B') slices++;
        write(
          `,\n{"ph":"${phase}",${thread},"ts":${time / 1000}${phase === 'E' ? '' : `,"name":${JSON.stringify(name)}`}}`,
        );
      });
      truncated ||= tail !== stream;
      write(`,\n{"ph":"M",${thread},"name":"thread_name","args":{"name":"core ${core}"}}`);
      new FlowDecoder(tail, code, chart.take).advance();
      chart.unwind(0);
    }
    write('\n]}\n');
  });
  return { slices, truncated };
}
