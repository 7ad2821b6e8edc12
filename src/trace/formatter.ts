/**
 * CoreSight's frames of 16 bytes, which interleave the bytes of several sources. An even byte with bit 0 set changes
 * the source; otherwise it is data, whose bit 0 is in the last byte of the frame.
 */

export const enum Frame {
  Size = 16,
  /** The byte that has a bit for each even one. After a change of source, a 1 delays the change by a byte. */
  Auxiliary = 15,
}

export const enum SourceId {
  /** Padding. */
  Null = 0,
  Last = 0x6f,
  Trigger = 0x7d,
}

/** The frame that is being filled. */
export interface FormatterState {
  readonly frame: Uint8Array;
  used: number;
  source: number;
}

export function emptyFormatter(): FormatterState {
  return { frame: new Uint8Array(Frame.Size), used: 0, source: SourceId.Null };
}

export function sourceByte(source: number): number {
  return (source << 1) | 1;
}

function changeSource(state: FormatterState, source: number): void {
  const { frame, used } = state;
  if (used % 2 === 0) frame[used] = sourceByte(source);
  else {
    const mask = 1 << (used >> 1);
    frame[used] = frame[used - 1] | (frame[Frame.Auxiliary] & mask ? 1 : 0);
    frame[used - 1] = sourceByte(source);
    frame[Frame.Auxiliary] |= mask;
  }
  state.used++;
  state.source = source;
}

/** Every frame starts with its source, so that a buffer which has wrapped can be read from any frame on. */
export function format(
  state: FormatterState,
  source: number,
  bytes: Uint8Array,
  length: number,
  frameDone: () => void,
): void {
  const { frame } = state;
  for (let done = 0; done < length;) {
    if (state.used === 0) frame[Frame.Auxiliary] = 0;
    if (state.used === 0 || state.source !== source) changeSource(state, source);
    let { used } = state;
    let auxiliary = frame[Frame.Auxiliary];
    for (; used < Frame.Auxiliary && done < length; used++) {
      const byte = bytes[done++];
      const low = byte & ~used & 1;
      frame[used] = byte ^ low;
      auxiliary |= low << (used >> 1);
    }
    frame[Frame.Auxiliary] = auxiliary;
    state.used = used === Frame.Auxiliary ? 0 : used;
    if (used === Frame.Auxiliary) frameDone();
  }
}

/** How many bytes of one source fill a frame. */
export const FRAME_PAYLOAD = 14;

const PADDING = new Uint8Array(1);

export function padFrame(state: FormatterState, frameDone: () => void): void {
  if (state.used !== 0 && state.source !== SourceId.Null) changeSource(state, SourceId.Null);
  if (state.used !== Frame.Auxiliary) while (state.used !== 0) format(state, SourceId.Null, PADDING, 1, frameDone);
  else {
    state.used = 0;
    frameDone();
  }
}

/** The bytes of one source. Those before the first change of source belong to none. */
export function extractSource(frames: Uint8Array, wanted: number): Uint8Array {
  const bytes = new Uint8Array(frames.length);
  let length = 0;
  let source = -1;
  for (let frame = 0; frame + Frame.Size <= frames.length; frame += Frame.Size) {
    const auxiliary = frames[frame + Frame.Auxiliary];
    for (let index = 0; index < Frame.Auxiliary; index += 2) {
      const even = frames[frame + index];
      const flag = (auxiliary >> (index >> 1)) & 1;
      let owner = source;
      if (even & 1) source = even >> 1;
      else if (source === wanted) bytes[length++] = even | flag;
      if (!(even & 1 && flag)) owner = source;
      if (owner === wanted && index + 1 < Frame.Auxiliary) bytes[length++] = frames[frame + index + 1];
    }
  }
  return bytes.subarray(0, length);
}
