import type { Builder, Value, Word } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';
import { merge } from '../integer/lanes.js';
import { PC } from '../integer/registers.js';

/** `Core.words[slot]`, where the first sixteen are the current core registers. */
export function readSlot(b: Builder, slot: number): Value {
  return slot <= PC ? b.register(slot) : b.state(Format.I32, 4 * slot);
}

/** Changes the bits of `mask` in `Core.words[slot]`. */
export function writeSlot(b: Builder, slot: number, value: Word, mask = -1): void {
  if (mask === 0) return;
  const merged = (mask | 0) === -1 ? value : merge(b, mask, value, readSlot(b, slot));
  if (slot <= PC) b.setRegister(slot, merged);
  else b.setState(Format.I32, 4 * slot, merged);
}
