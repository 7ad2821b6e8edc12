import { Control } from '../layout.js';
import { Reason, Status, TracedException } from '../protocol.js';
import type { Block, CodeMap } from './code-map.js';
import { findASync, PacketKind, PacketReader } from './packet-reader.js';

/** What a trace says has happened. Addresses are unsigned, with the Thumb bit. */
export type FlowEvent =
  /** `next` is where execution went on, if that is known. */
  | {
      readonly type: 'block';
      readonly block: Block;
      readonly taken: boolean;
      readonly next?: number;
      readonly cycles: number;
    }
  | {
      readonly type: 'exception';
      readonly number: TracedException;
      readonly from?: number;
      readonly vector: number;
      readonly cycles: number;
    }
  /** Trace starts, or goes on after a stretch that it does not show. */
  | { readonly type: 'start'; readonly reason: Reason; readonly address: number; readonly cycles: number }
  | { readonly type: 'state'; readonly status: Status }
  | { readonly type: 'context-id' | 'vmid'; readonly value: number }
  | { readonly type: 'timestamp'; readonly time: number; readonly cycles: number }
  | { readonly type: 'trigger' }
  /** The flow is lost until the trace gives an address again. */
  | { readonly type: 'missing-code'; readonly address: number }
  | { readonly type: 'invalid'; readonly offset: number };

/** The bytes of one PTM, and the ETMCR under which it made them. */
export interface Stream {
  readonly bytes: Uint8Array;
  readonly control: number;
}

/** Other PTMs than this chip's may predict more returns. */
const RETURN_STACK_DEPTH = 16;

/** Follows PFT packets through the program's code. */
export class FlowDecoder {
  private readonly reader: PacketReader;
  private readonly control: number;
  private synchronized = false;
  private location: number | undefined;
  private returns: number[] = [];
  private status = -1;
  private contextId = -1;
  private vmid = -1;

  constructor(
    { bytes, control }: Stream,
    private readonly code: CodeMap,
    private readonly emit: (event: FlowEvent) => void,
  ) {
    this.reader = new PacketReader(bytes, control);
    this.control = control;
  }

  /** Decodes up to `packets` more. Returns false at the end of the trace. */
  advance(packets = Infinity): boolean {
    for (let left = packets; left > 0; left--) {
      const kind = this.reader.next();
      if (kind === PacketKind.End) return false;
      if (kind === PacketKind.Invalid) this.invalid();
      else if (kind === PacketKind.ISync) this.iSync();
      else if (kind === PacketKind.Trigger) this.emit({ type: 'trigger' });
      else if (this.synchronized) this.follow(kind);
    }
    return true;
  }

  private follow(kind: PacketKind): void {
    const { reader } = this;
    switch (kind) {
      case PacketKind.Atoms:
        for (let n = 30 - Math.clz32(reader.atoms); n >= 0; n--) this.waypoint(((reader.atoms >> n) & 1) === 0);
        return;
      case PacketKind.Branch:
        return this.branch();
      case PacketKind.WaypointUpdate:
        return this.update();
      case PacketKind.ContextId:
        return this.noteContext();
      case PacketKind.Vmid:
        if (reader.vmid !== this.vmid) this.emit({ type: 'vmid', value: (this.vmid = reader.vmid) });
        return;
      case PacketKind.Timestamp:
        return this.emit({ type: 'timestamp', time: reader.timestamp, cycles: reader.cycles });
    }
  }

  private invalid(): void {
    this.synchronized = false;
    this.location = undefined;
    this.emit({ type: 'invalid', offset: this.reader.offset });
  }

  private iSync(): void {
    const { location, reason, cycles } = this.reader;
    if (reason > Reason.TraceOn || this.location !== location) {
      this.emit({ type: 'start', reason, address: location, cycles });
    }
    this.synchronized = true;
    this.location = location;
    this.returns = [];
    this.noteContext();
  }

  private branch(): void {
    const { exception, location, cycles } = this.reader;
    if (exception === TracedException.None && this.location !== undefined) this.waypoint(true, location);
    else if (exception === TracedException.None)
      this.emit({ type: 'start', reason: Reason.Periodic, address: location, cycles });
    else this.emit({ type: 'exception', number: exception, from: this.location, vector: location, cycles });
    this.location = location;
    if (exception !== TracedException.DebugHalt) this.noteContext();
  }

  private waypoint(taken: boolean, given?: number): void {
    const { location, returns } = this;
    if (location === undefined) return;
    const block = this.code.toWaypoint(location, this.thumbEE);
    if (!block) return this.lose(location);
    const after = block.end + (location & 1);
    const next = taken ? (given ?? block.target ?? returns.pop()) : after;
    if (taken && block.kind === 'call' && this.control & Control.ReturnStack) {
      if (returns.push(after) > RETURN_STACK_DEPTH) returns.shift();
    }
    this.location = next;
    this.emit({ type: 'block', block, taken, next, cycles: this.reader.cycles });
  }

  private update(): void {
    const { location } = this;
    if (location === undefined) return;
    const block = this.code.upTo(location, this.reader.location, this.thumbEE);
    if (!block) return this.lose(location);
    const taken = block.kind === 'exception-return';
    this.location = taken ? undefined : block.end + (location & 1);
    this.emit({ type: 'block', block, taken, next: this.location, cycles: 0 });
  }

  private get thumbEE(): boolean {
    return (this.status & Status.ThumbEE) !== 0;
  }

  private lose(address: number): void {
    this.location = undefined;
    this.returns = [];
    this.emit({ type: 'missing-code', address });
  }

  private noteContext(): void {
    const { status, contextId } = this.reader;
    if (status !== this.status) this.emit({ type: 'state', status: (this.status = status) });
    if (this.control & Control.ContextId && contextId !== this.contextId) {
      this.emit({ type: 'context-id', value: (this.contextId = contextId) });
    }
  }
}

/** The stream from the first A-sync in its last `length` bytes; from an earlier one if there is none in them. */
export function tailOf(stream: Stream, length: number): Stream {
  const { bytes } = stream;
  for (let reach = length; reach < bytes.length; reach *= 2) {
    const start = findASync(bytes, bytes.length - reach);
    if (start < bytes.length) return { ...stream, bytes: bytes.subarray(start) };
  }
  return stream;
}

/** The last `count` items that a fresh `collector` makes of the events, for which little of a long trace is decoded. */
export function lastItems<Item>(
  stream: Stream,
  code: CodeMap,
  count: number,
  collector: (items: Item[]) => (event: FlowEvent) => void,
): Item[] {
  for (let length = 4096 + count; ; length *= 4) {
    const tail = tailOf(stream, length);
    const items: Item[] = [];
    const decoder = new FlowDecoder(tail, code, collector(items));
    while (decoder.advance(4096)) if (items.length > 2 * count) items.splice(0, items.length - count - 1);
    if (items.length > count || tail === stream) return items.slice(Math.max(0, items.length - count));
  }
}
