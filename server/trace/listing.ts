import { hex } from '../../src/bits.js';
import type { SymbolTable } from '../../src/machine/images/symbols.js';
import type { FlowEvent } from '../../src/trace/decode/flow-decoder.js';
import { type Reason, Status, TracedException } from '../../src/trace/protocol.js';

/** One line of a listing, as `--json` prints it. */
export interface Line {
  readonly event: string;
  readonly from?: number;
  readonly to?: number;
  readonly fromSymbol?: string;
  readonly toSymbol?: string;
  readonly detail?: string;
  readonly value?: number;
  /** Instructions since the line before. */
  readonly instructions: number;
  /** Cycles since the line before, in cycle-accurate trace. */
  readonly cycles?: number;
}

type Facts = Pick<Line, 'event' | 'from' | 'to' | 'detail' | 'value'>;

const EXCEPTION_NAMES: Partial<Record<TracedException, string>> = {
  [TracedException.DebugHalt]: 'debug halt',
  [TracedException.Smc]: 'SMC',
  [TracedException.HypEntry]: 'entry to Hyp mode',
  [TracedException.AsynchronousAbort]: 'asynchronous abort',
  [TracedException.ThumbEECheck]: 'ThumbEE check',
  [TracedException.Reset]: 'reset',
  [TracedException.Undefined]: 'undefined instruction',
  [TracedException.Svc]: 'SVC',
  [TracedException.PrefetchAbort]: 'prefetch abort',
  [TracedException.DataAbort]: 'data abort',
  [TracedException.Irq]: 'IRQ',
  [TracedException.Fiq]: 'FIQ',
};
const START_REASONS = ['synchronized', 'trace on', 'after an overflow', 'out of Debug state'];
const EVENT_WIDTH = 17;

export function exceptionName(number: TracedException): string {
  return EXCEPTION_NAMES[number] ?? `exception ${number}`;
}

export function withoutThumbBit(location: number): number {
  return (location & ~1) >>> 0;
}

function stateName(status: Status): string {
  const world = status & Status.Hyp ? 'Hyp mode' : status & Status.NonSecure ? 'Non-secure' : 'Secure';
  return status & Status.ThumbEE ? `${world}, ThumbEE` : world;
}

/** Undefined for what only passes on to the next instruction. */
function factsOf(event: FlowEvent): Facts | undefined {
  switch (event.type) {
    case 'block': {
      const { kind, last } = event.block;
      return event.taken && kind && kind !== 'isb' ? { event: kind, from: last, to: event.next } : undefined;
    }
    case 'exception': {
      const to = event.number === TracedException.DebugHalt ? undefined : event.vector;
      return { event: 'exception', from: event.from, to, detail: exceptionName(event.number) };
    }
    case 'start':
      return {
        event: 'start',
        to: event.address,
        detail: START_REASONS[event.reason as Exclude<Reason, Reason.Shift>],
      };
    case 'state':
      return { event: 'state', detail: stateName(event.status) };
    case 'context-id':
    case 'vmid':
      return { event: event.type, value: event.value, detail: hex(event.value, event.type === 'vmid' ? 2 : 8) };
    case 'timestamp':
      return { event: 'timestamp', value: event.time, detail: `${event.time}` };
    case 'trigger':
      return { event: 'trigger' };
    case 'missing-code':
      return { event: 'gap', from: event.address, detail: 'the code is missing, or is not what ran' };
    case 'invalid':
      return { event: 'gap', value: event.offset, detail: `no valid packet at byte ${event.offset}` };
  }
}

/** Turns a flow into lines: one for each branch that is taken, and for each other event. */
export class Listing {
  /** In all. */
  instructions = 0;
  private listed = 0;
  private cycles = 0;

  constructor(private readonly add: (line: Line) => void) {}

  readonly take = (event: FlowEvent): void => {
    if (event.type === 'block') this.instructions += event.block.instructions;
    if ('cycles' in event) this.cycles += event.cycles;
    const facts = factsOf(event);
    if (!facts) return;
    const { from, to } = facts;
    this.add({
      event: facts.event,
      from: from === undefined ? from : withoutThumbBit(from),
      to: to === undefined ? to : withoutThumbBit(to),
      detail: facts.detail,
      value: facts.value,
      instructions: this.instructions - this.listed,
      cycles: this.cycles || undefined,
    });
    this.listed = this.instructions;
    this.cycles = 0;
  };
}

export function withSymbols(line: Line, symbols: SymbolTable): Line {
  const name = (address: number | undefined): string | undefined =>
    address === undefined ? undefined : symbols.nameOf(address);
  return { ...line, fromSymbol: name(line.from), toSymbol: name(line.to) };
}

export function formatLine({ event, from, to, detail, cycles }: Line, symbols: SymbolTable): string {
  const places = [from, to].flatMap((address) => (address === undefined ? [] : symbols.describe(address))).join(' -> ');
  const parts = [places, detail && (places ? `(${detail})` : detail), cycles && `[${cycles} cycles]`];
  return `${event.padEnd(EVENT_WIDTH)}${parts.filter(Boolean).join(' ')}`.trimEnd();
}
