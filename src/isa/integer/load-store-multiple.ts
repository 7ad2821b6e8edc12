import { bit } from '../../bits.js';
import type { Builder, Span } from '../../engine/ir/builder.js';
import { Format } from '../../engine/ir/op.js';
import { unpredictableIf } from '../replacement.js';
import { writeLoaded } from './load-store.js';
import { nullChecked } from './thumbee.js';
import { rejectPc } from './unpredictable.js';

export interface MultipleTransfer {
  readonly Rn: number;
  /** A bit for each register. Thumb-2 asks for at least two, but Linux has used one, so one will do. */
  readonly list: number;
  /** The address moves before each transfer. */
  readonly P: number;
  /** The address moves up. */
  readonly U: number;
  readonly W: number;
}

export const INCREMENT_AFTER = { P: 0, U: 1 };
export const DECREMENT_BEFORE = { P: 1, U: 0 };

const REGISTERS = Array.from({ length: 16 }, (_, n) => n);

function addressed(
  b: Builder,
  kind: 'read' | 'write',
  { Rn, list, P, U, W }: MultipleTransfer,
  access: (memory: Span, registers: number[], writeBack: () => void) => void,
): void {
  rejectPc(Rn);
  unpredictableIf(list === 0);
  const registers = REGISTERS.filter((n) => bit(list, n));
  const bytes = 4 * registers.length;
  nullChecked(b, Rn, () => {
    const base = b.register(Rn);
    const lowest = b.add(base, (U ? 0 : -bytes) + (P === U ? 4 : 0));
    const memory = b.span(kind, lowest, bytes, { align: 4 });
    access(memory, registers, () => W && b.setRegister(Rn, b.add(base, U ? bytes : -bytes)));
  });
}

/** LDM{IA,IB,DA,DB} Rn{!}, {registers}; POP {registers} */
export function loadMultiple(b: Builder, transfer: MultipleTransfer): void {
  const { Rn, list, W } = transfer;
  unpredictableIf(W === 1 && bit(list, Rn));
  addressed(b, 'read', transfer, (memory, registers, writeBack) => {
    const values = registers.map((_, index) => memory.load(Format.I32, 4 * index));
    writeBack();
    registers.forEach((n, index) => writeLoaded(b, n, values[index], Rn));
  });
}

/** STM{IA,IB,DA,DB} Rn{!}, {registers}; PUSH {registers}. A base in the list is stored as it was. */
export function storeMultiple(b: Builder, transfer: MultipleTransfer): void {
  addressed(b, 'write', transfer, (memory, registers, writeBack) => {
    registers.forEach((n, index) => memory.store(Format.I32, 4 * index, b.register(n)));
    writeBack();
  });
}
