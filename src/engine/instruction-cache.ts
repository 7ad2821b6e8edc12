import { Context } from '../cpu/context.js';
import { translate } from '../isa/translate.js';
import { Header, type Instruction, leavesInstruction } from './instruction.js';
import { NODE_WORDS, Op } from './ir/op.js';

const enum Table {
  /** The table starts small and doubles, since every page that a hash touches costs the host a fault. */
  FirstSlots = 1 << 12,
  /** Past this many instructions, or words of IR, the cache starts afresh. There is room to finish a region. */
  Capacity = 200_000,
  CodeCapacity = 6 << 20,
  CodeWords = 16 << 20,
  RecentMask = (1 << 19) - 1,
}

// prettier-ignore
const enum Slot { Word, Variant, Start, Size }

/** How `Variant` packs the state that translation depends on. The context has the bits above. */
export const enum Variant {
  Thumb = 1,
  ItShift = 1,
  ItMask = 0xff,
  ContextShift = 9,
}

const NONE: readonly never[] = [];

export function variantOf(context: number, location: number, itState: number): Variant {
  return (context << Variant.ContextShift) | (itState << Variant.ItShift) | (location & Variant.Thumb);
}

/**
 * Translations by instruction word. Code that changes needs no care here, since the word is fetched every time.
 * A word is signed; a 32-bit Thumb instruction has its first halfword on top.
 */
export class InstructionCache {
  /** The IR of every instruction, each after its `Header`. */
  readonly code = new Int32Array(Table.CodeWords);
  translations = 0;
  private slots = new Int32Array(Slot.Size * Table.FirstSlots);
  /** The same by address, so that interpreting straight-line code walks through memory in order. */
  private readonly recent = new Int32Array(Slot.Size * (Table.RecentMask + 1));
  private instructions: Instruction[] = [];
  private used = 0;

  /** Where the instruction's IR starts. */
  startAt(location: number, word: number, variant: Variant): number {
    const { recent } = this;
    const slot = Slot.Size * ((location >> (2 - (location & 1))) & Table.RecentMask);
    if (recent[slot + Slot.Word] === word && recent[slot + Slot.Variant] === variant) return recent[slot + Slot.Start];
    this.makeRoom();
    return fill(recent, slot, word, variant, this.startOf(word, variant));
  }

  /** The result is valid until `makeRoom` or `startAt` is called. */
  get(word: number, variant: Variant): Instruction {
    return this.at(this.startOf(word, variant));
  }

  at(start: number): Instruction {
    return this.instructions[this.code[start + Header.Index]];
  }

  makeRoom(): void {
    if (this.instructions.length < Table.Capacity && this.used < Table.CodeCapacity) return;
    this.slots.fill(0);
    this.recent.fill(0);
    this.instructions = [];
    this.used = 0;
  }

  private startOf(word: number, variant: Variant): number {
    const start = this.slots[slotOf(this.slots, word, variant) + Slot.Start];
    if (start !== 0) return start;
    if (2 * Slot.Size * this.instructions.length >= this.slots.length) this.slots = doubled(this.slots);
    return fill(this.slots, slotOf(this.slots, word, variant), word, variant, this.build(word, variant));
  }

  private build(word: number, variant: Variant): number {
    const thumb = (variant & Variant.Thumb) !== 0;
    const size = thumb && word >>> 16 === 0 ? 2 : 4;
    const context = new Context(variant >>> Variant.ContextShift, thumb, (variant >> Variant.ItShift) & Variant.ItMask);
    const { ir, encoding, condition } = translate(word >>> 0, size, context);
    const { nodes, helpers, operations, nextItState } = ir;
    const { code } = this;
    const start = this.used + Header.Words;
    let endsBlock = false;
    for (let index = 0; index < nodes.length; index++) code[start + index] = nodes[index];
    for (let node = 0; node < nodes.length; node += NODE_WORDS) endsBlock ||= leavesInstruction(nodes[node]);
    code[start + nodes.length] = Op.End;
    code[start + Header.Index] = this.instructions.length;
    code[start + Header.Summary] = size | (endsBlock ? Header.EndsBlock : 0) | (nextItState << Header.ItShift);
    this.used = start + nodes.length + 1;
    this.translations++;
    this.instructions.push({
      word: word >>> 0,
      size,
      condition,
      encoding,
      nextItState,
      code,
      start,
      helpers: helpers.length > 0 ? helpers : NONE,
      operations: operations.length > 0 ? operations : NONE,
      endsBlock,
      plan: undefined,
    });
    return start;
  }
}

/** The slot that holds a translation, or the empty one that would. */
function slotOf(slots: Int32Array, word: number, variant: number): number {
  const mask = slots.length / Slot.Size - 1;
  for (let index = Math.imul(word ^ Math.imul(variant, 0x85ebca6b), 0x9e3779b1) >>> Math.clz32(mask); ; index++) {
    const slot = Slot.Size * (index & mask);
    if (slots[slot + Slot.Start] === 0) return slot;
    if (slots[slot + Slot.Word] === word && slots[slot + Slot.Variant] === variant) return slot;
  }
}

function doubled(slots: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * slots.length);
  for (let slot = 0; slot < slots.length; slot += Slot.Size) {
    const word = slots[slot + Slot.Word];
    const variant = slots[slot + Slot.Variant];
    const start = slots[slot + Slot.Start];
    if (start !== 0) fill(larger, slotOf(larger, word, variant), word, variant, start);
  }
  return larger;
}

function fill(table: Int32Array, slot: number, word: number, variant: Variant, start: number): number {
  table[slot + Slot.Word] = word;
  table[slot + Slot.Variant] = variant;
  return (table[slot + Slot.Start] = start);
}
