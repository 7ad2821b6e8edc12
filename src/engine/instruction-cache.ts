import { Context } from '../cpu/context.js';
import { translate } from '../isa/translate.js';
import { type Instruction, leavesInstruction } from './instruction.js';
import { Op } from './ir/op.js';

const enum Table {
  Bits = 18,
  Slots = 1 << Bits,
  /** Past this many instructions the cache starts afresh. */
  Capacity = (Slots >> 2) * 3,
}

/** How `Variant` packs the state that translation depends on. The context has the bits above. */
export const enum Variant {
  Thumb = 1,
  ItShift = 1,
  ItMask = 0xff,
  ContextShift = 9,
}

const CHUNK_WORDS = 16384;
const NONE: readonly never[] = [];

export function variantOf(context: number, location: number, itState: number): Variant {
  return (context << Variant.ContextShift) | (itState << Variant.ItShift) | (location & Variant.Thumb);
}

/** Translations by instruction word. Code that changes needs no care here, since the word is fetched every time. */
export class InstructionCache {
  /** For each slot: the word, the variant, and the instruction's index plus one. */
  private readonly slots = new Int32Array(3 * Table.Slots);
  private instructions: Instruction[] = [];
  private chunk = new Int32Array(0);
  private chunkUsed = 0;
  translations = 0;

  /** `word` is signed; a 32-bit Thumb instruction has its first halfword on top. */
  get(word: number, variant: Variant): Instruction {
    const { slots } = this;
    let slot = Math.imul(word ^ Math.imul(variant, 0x85ebca6b), 0x9e3779b1) >>> (32 - Table.Bits);
    for (; slots[3 * slot + 2] !== 0; slot = (slot + 1) & (Table.Slots - 1)) {
      if (slots[3 * slot] === word && slots[3 * slot + 1] === variant)
        return this.instructions[slots[3 * slot + 2] - 1];
    }
    return this.add(slot, word, variant);
  }

  private add(slot: number, word: number, variant: Variant): Instruction {
    if (this.instructions.length === Table.Capacity) {
      this.slots.fill(0);
      this.instructions = [];
      return this.get(word, variant);
    }
    const instruction = this.build(word, variant);
    this.slots[3 * slot] = word;
    this.slots[3 * slot + 1] = variant;
    this.slots[3 * slot + 2] = this.instructions.push(instruction);
    return instruction;
  }

  private build(word: number, variant: Variant): Instruction {
    const thumb = (variant & Variant.Thumb) !== 0;
    const size = thumb && word >>> 16 === 0 ? 2 : 4;
    const context = new Context(variant >>> Variant.ContextShift, thumb, (variant >> Variant.ItShift) & Variant.ItMask);
    const { ir, encoding, condition } = translate(word >>> 0, size, context);
    const { nodes, helpers, operations, nextItState } = ir;
    if (this.chunkUsed + nodes.length >= this.chunk.length) {
      this.chunk = new Int32Array(CHUNK_WORDS);
      this.chunkUsed = 0;
    }
    const { chunk: code, chunkUsed: start } = this;
    let endsBlock = false;
    for (let index = 0; index < nodes.length; index++) {
      code[start + index] = nodes[index];
      endsBlock ||= (index & 3) === 0 && leavesInstruction(nodes[index]);
    }
    code[start + nodes.length] = Op.End;
    this.chunkUsed += nodes.length + 1;
    this.translations++;
    return {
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
    };
  }
}
