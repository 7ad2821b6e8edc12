import type { Machine } from '../machine/machine.js';
import { Page } from '../memory/arena.js';
import { emptyFormatter, format, type FormatterState, Frame, FRAME_PAYLOAD, padFrame, SourceId } from './formatter.js';
import { compileFrameLoop, type FrameLoop } from './frame-loop.js';
import { EtbStatus, Ffcr } from './layout.js';

export const DEFAULT_BUFFER_SIZE = 16 << 20;
export const SMALLEST_BUFFER = 4096;
export const LARGEST_BUFFER = 128 << 20;

const FRAME_WORDS = Frame.Size / 4;
const PAGE_WORDS = Page.Size / 4;
/** Fewer bytes than this are not worth formatting by whole frames. */
const SHORTEST_BATCH = 128;
const TRIGGER_MARK = new Uint8Array(1);
/** Ends trace that is not in frames, before the zeros that fill the last word. */
const END_MARK = Uint8Array.of(1, 0, 0, 0);

export interface BufferState {
  /** In words, as are the pointers and the trigger counter. */
  depth: number;
  readPointer: number;
  writePointer: number;
  triggerCounter: number;
  /** STS and FFCR. */
  status: number;
  control: number;
  enabled: boolean;
  /** Capture has ended by itself, after a flush or a trigger. */
  stopped: boolean;
}

/** The RAM and the formatter of a CoreSight Embedded Trace Buffer, which all cores feed. */
export class TraceBuffer {
  readonly state: BufferState;
  private readonly formatter: FormatterState;
  /** The RAM is in the arena, where it is saved page by page as the guest's is. */
  private readonly host: number;
  private readonly ram: Int32Array;
  private readonly frameWords: Int32Array;
  private frameLoop: FrameLoop | undefined;
  /** The page that the bus has been told of in this call. */
  private announced = -1;
  private readonly storeFrame = (): void => {
    for (let index = 0; index < FRAME_WORDS; index++) this.capture(this.frameWords[index]);
  };

  constructor(private readonly machine: Machine) {
    this.state = machine.snapshots.track({ depth: DEFAULT_BUFFER_SIZE / 4, ...resetState() });
    this.formatter = machine.snapshots.track(emptyFormatter());
    this.frameWords = new Int32Array(this.formatter.frame.buffer);
    this.host = machine.arena.allocate(LARGEST_BUFFER);
    this.ram = new Int32Array(machine.arena.buffer, this.host, LARGEST_BUFFER / 4);
  }

  get capturing(): boolean {
    return this.state.enabled && !this.state.stopped;
  }

  get formats(): boolean {
    return (this.state.control & (Ffcr.EnFTC | Ffcr.EnFCont)) !== 0;
  }

  get empty(): boolean {
    return this.formatter.used === 0;
  }

  /** How many bytes of the RAM hold trace. */
  get used(): number {
    const { state } = this;
    return 4 * (state.status & EtbStatus.Full ? state.depth : state.writePointer);
  }

  /** Also empties it. `size` is a multiple of the frame size. */
  reset(size = 4 * this.state.depth): void {
    Object.assign(this.state, resetState(), { depth: size / 4 });
    this.formatter.used = 0;
  }

  /** Takes bytes from a PTM, which are in the arena. */
  accept(source: number, bytes: Uint8Array, length: number): void {
    if (this.formats && (source === SourceId.Null || source > SourceId.Last)) return;
    this.announced = -1;
    let done = 0;
    // While the trigger counter runs, bytes go in one by one, so that its end does not depend on how they came.
    for (; done < length && this.capturing && this.countsDown; done++) {
      this.put(source, bytes.subarray(done), 1);
      if (!this.countsDown) this.triggerEvent();
    }
    if (!this.capturing) return;
    if (done === 0 && this.formats && length >= SHORTEST_BATCH) done = this.putFrames(source, bytes, length);
    this.put(source, done === 0 ? bytes : bytes.subarray(done), length - done);
  }

  setEnabled(enabled: boolean): void {
    const { state } = this;
    if (!enabled) this.stop();
    else if (!state.enabled) Object.assign(state, { status: 0, stopped: false });
    state.enabled = enabled;
  }

  /** The TRIGIN signal. Capture goes on for as many words as the trigger counter says. */
  trigger(): void {
    const { state } = this;
    if (!this.capturing || state.status & EtbStatus.Triggered) return;
    if (state.control & Ffcr.TrigIn) this.markTrigger();
    state.status |= EtbStatus.Triggered;
    if (state.triggerCounter > 0) return;
    state.status |= EtbStatus.AcqComp;
    this.triggerEvent();
  }

  flush(): void {
    if (this.state.control & Ffcr.TrigFl) this.markTrigger();
    if (this.state.control & Ffcr.StopFl) this.stop();
  }

  /** FFCR. What waits in the formatter is lost if that is turned on or off. */
  setControl(control: Ffcr): void {
    const { formats } = this;
    this.state.control = control;
    if (this.formats !== formats) this.formatter.used = 0;
  }

  readWord(pointer: number): number {
    return this.ram[pointer] >>> 0;
  }

  writeWord(value: number): void {
    this.announced = -1;
    this.store(value);
  }

  /** All the trace from the oldest byte on, with what `pending` would add for each source. It changes nothing. */
  contents(pending: readonly (readonly [source: number, bytes: Uint8Array])[]): Uint8Array {
    const { state, used } = this;
    const formatter = { ...this.formatter, frame: this.formatter.frame.slice() };
    const tail: number[] = [];
    const frameDone = (): unknown => tail.push(...formatter.frame);
    if (!this.formats) tail.push(...formatter.frame.subarray(0, formatter.used));
    for (const [source, bytes] of this.capturing ? pending : []) {
      if (this.formats) format(formatter, source, bytes, bytes.length, frameDone);
      else tail.push(...bytes);
    }
    if (this.formats) padFrame(formatter, frameDone);
    const ram = new Uint8Array(this.ram.buffer, this.host, used);
    const oldest = state.status & EtbStatus.Full ? 4 * state.writePointer : 0;
    const all = new Uint8Array(used + tail.length);
    all.set(ram.subarray(oldest));
    all.set(ram.subarray(0, oldest), used - oldest);
    all.set(tail, used);
    return all;
  }

  private get countsDown(): boolean {
    return (this.state.status & (EtbStatus.Triggered | EtbStatus.AcqComp)) === EtbStatus.Triggered;
  }

  /** Stores as many whole frames as there are bytes for, and returns how many bytes that took. */
  private putFrames(source: number, bytes: Uint8Array, length: number): number {
    const { formatter, state } = this;
    this.frameLoop ??= compileFrameLoop(this.machine.arena.memory);
    let done = formatter.used === 0 ? 0 : Frame.Auxiliary - formatter.used - +(formatter.source !== source);
    // A change of source that fills the frame begins another.
    if (formatter.used !== 0 && done === 0) done = FRAME_PAYLOAD;
    this.put(source, bytes, done);
    while (done + FRAME_PAYLOAD <= length && state.writePointer % FRAME_WORDS === 0) {
      const room = Math.min(state.depth - state.writePointer, PAGE_WORDS - (state.writePointer % PAGE_WORDS));
      const frames = Math.min(Math.floor((length - done) / FRAME_PAYLOAD), room / FRAME_WORDS);
      this.announce();
      this.frameLoop(source, bytes.byteOffset + done, this.host + 4 * state.writePointer, frames);
      this.advance(frames * FRAME_WORDS);
      done += frames * FRAME_PAYLOAD;
    }
    return done;
  }

  private put(source: number, bytes: Uint8Array, length: number): void {
    if (this.formats) return format(this.formatter, source, bytes, length, this.storeFrame);
    const { formatter } = this;
    for (let index = 0; index < length; index++) {
      formatter.frame[formatter.used++] = bytes[index];
      if (formatter.used < 4) continue;
      formatter.used = 0;
      this.capture(this.frameWords[0]);
    }
  }

  private triggerEvent(): void {
    const { control } = this.state;
    if (control & Ffcr.TrigEvt) this.markTrigger();
    if (control & Ffcr.FOnTrig) this.flush();
    if (control & Ffcr.StopTrig) this.stop();
  }

  private markTrigger(): void {
    this.announced = -1;
    if (this.capturing && this.formats) format(this.formatter, SourceId.Trigger, TRIGGER_MARK, 1, this.storeFrame);
  }

  private stop(): void {
    if (!this.capturing) return;
    this.announced = -1;
    if (this.formats) padFrame(this.formatter, this.storeFrame);
    else this.put(SourceId.Null, END_MARK, END_MARK.length - this.formatter.used);
    this.state.stopped = true;
  }

  private capture(word: number): void {
    const { state } = this;
    this.store(word);
    if (!this.countsDown) return;
    if (state.triggerCounter > 0) state.triggerCounter--;
    if (state.triggerCounter === 0) state.status |= EtbStatus.AcqComp;
  }

  private store(word: number): void {
    this.announce();
    this.ram[this.state.writePointer] = word;
    this.advance(1);
  }

  private announce(): void {
    const page = this.state.writePointer >> (Page.Shift - 2);
    if (page !== this.announced) this.machine.bus.willWrite(this.host + page * Page.Size, Page.Size);
    this.announced = page;
  }

  private advance(words: number): void {
    const { state } = this;
    if ((state.writePointer += words) < state.depth) return;
    state.writePointer = 0;
    state.status |= EtbStatus.Full;
  }
}

function resetState(): Omit<BufferState, 'depth'> {
  return { readPointer: 0, writePointer: 0, triggerCounter: 0, status: 0, control: 0, enabled: false, stopped: false };
}
