import { State } from '../../cpu/state-layout.js';
import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { Format, Likelihood } from '../../engine/ir/op.js';
import { replaceLaneOf } from '../../engine/ir/vector-shuffle.js';
import { undefinedIf } from '../replacement.js';
import { type Lanes, Size, type Vector } from './lanes.js';

export const LAST_REGISTER = 31;

type ElementFormat = Format.U8 | Format.S8 | Format.U16 | Format.S16 | Format.I32;

export function elementFormat({ size, unsigned }: Lanes): ElementFormat {
  if (size === Size.Byte) return unsigned ? Format.U8 : Format.S8;
  if (size === Size.Half) return unsigned ? Format.U16 : Format.S16;
  return Format.I32;
}

/** An odd number for a quadword register makes any instruction Undefined. */
function offsetOf(register: number, quad: boolean): number {
  undefinedIf(quad && register % 2 !== 0);
  return State.Extension + 8 * register;
}

/** D[register] with a high half of zero, or the quadword register that starts there. */
export function read(b: Builder, register: number, quad: boolean): Vector {
  return b.state(quad ? Format.V128 : Format.V64, offsetOf(register, quad));
}

export function write(b: Builder, register: number, quad: boolean, value: Vector): void {
  b.setState(quad ? Format.V128 : Format.V64, offsetOf(register, quad), value);
}

/** D[register] and the next, whether or not they are a quadword register. */
export function readPair(lanes: Lanes, register: number): Vector {
  const { b } = lanes;
  if (register % 2 === 0) return read(b, register, true);
  return lanes.join(read(b, register, false), read(b, register + 1, false));
}

export function readElement(lanes: Lanes, register: number, index: number): Value {
  return lanes.b.state(elementFormat(lanes), offsetOf(register, false) + (index << lanes.size));
}

/** Rewrites the whole quadword, because a host stalls when a wide load follows a narrow store. */
export function writeElement({ b, size, count }: Lanes, register: number, index: number, value: Word): void {
  const half = register % 2;
  const old = read(b, register - half, true);
  write(b, register - half, true, b.host(replaceLaneOf([size, half * count + index]), old, value));
}

/** Sets a cumulative flag of FPSCR if any bit of `cause` is set. That is worked out only while the flag is clear. */
export function accumulateFlag(lanes: Lanes, flag: number, cause: () => Vector): void {
  const { b } = lanes;
  const fpscr = b.state(Format.I32, State.Fpscr);
  const raise = (): void => b.setState(Format.I32, State.Fpscr, b.or(fpscr, flag));
  b.when(b.eq(b.and(fpscr, flag), 0), () => b.when(lanes.anyBitSet(cause()), raise, undefined, Likelihood.Unlikely));
}
