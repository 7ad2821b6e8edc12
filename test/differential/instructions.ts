import { Context, ContextBit } from '../../src/cpu/context.js';
import { Condition } from '../../src/cpu/flags.js';
import { Mode } from '../../src/cpu/psr.js';
import { State } from '../../src/cpu/state-layout.js';
import { NODE_WORDS, Op, OpWord } from '../../src/engine/ir/op.js';
import { decode, parsePattern } from '../../src/isa/decoder.js';
import { ENCODINGS } from '../../src/isa/table.js';
import { translate } from '../../src/isa/translate.js';
import { accessBytes, requiredAlignMask } from '../../src/memory/access.js';

const PATTERNS = new Map(ENCODINGS.map((row) => [row, parsePattern(row)]));
const USER_CONTEXT = Mode.User | ContextBit.NonSecureBank | ContextBit.VfpEnabled | ContextBit.SimdEnabled;
const ATTEMPTS = 3000;

export const rowName = (row) => `${row.set} ${row.name}`;

/** One instruction, with what its IR says about it. The IR only steers the generator; it judges no result. */
export class Instruction {
  readonly size;
  readonly row;
  readonly replacement;
  private readonly nodes;

  constructor(
    readonly set,
    readonly word,
    itState = 0,
  ) {
    this.size = set === 't16' ? 2 : 4;
    const { ir, encoding, replacement } = translate(word, this.size, new Context(USER_CONTEXT, set !== 'a32', itState));
    this.row = encoding;
    this.replacement = replacement;
    this.nodes = ir.nodes;
  }

  get fields() {
    return decode(this.set, this.word)?.fields ?? {};
  }

  /** In the order of memory. */
  get halfwords() {
    const [top, bottom] = [this.word >>> 16, this.word & 0xffff];
    return { a32: [bottom, top], t32: [top, bottom], t16: [bottom] }[this.set];
  }

  /** The operands of every node with the given op. */
  private find(...ops) {
    const found = [];
    for (let node = 0; node < this.nodes.length; node += NODE_WORDS) {
      if (ops.includes(this.nodes[node] & OpWord.Mask)) found.push(this.nodes.slice(node + 1, node + NODE_WORDS));
    }
    return found;
  }

  get writes() {
    return this.find(Op.SetRegister).map(([register]) => register);
  }

  get usesExtension() {
    const inExtension = ([offset]) => offset >= State.Extension && offset < State.Banks;
    return this.find(Op.Call).length > 0 || this.find(Op.GetState, Op.SetState).some(inExtension);
  }

  /** The memory access, if any: its size and alignment, the registers of its address with the base first, and that address. */
  get access() {
    const [span] = this.find(Op.Span);
    if (!span) return undefined;
    const registers = [];
    this.evaluate(span[0], (register) => registers.push(register), 0);
    const address = (values, pc) => this.evaluate(span[0], (register) => values[register], pc);
    return { bytes: accessBytes(span[1]), alignment: requiredAlignMask(span[1]) + 1, registers, address };
  }

  /** Where the instruction branches to, if it does; NaN if that depends on memory. */
  get target() {
    const [[direct], [indirect]] = [this.find(Op.Branch), this.find(Op.BranchIndirect)];
    if (direct) return (_values, pc) => pc + direct[0];
    return indirect && ((values, pc) => this.evaluate(indirect[0], (register) => values[register], pc));
  }

  /** Flags count as clear, so the value may be off by one. */
  private evaluate(node, register, pc) {
    const [op, a, b] = this.nodes.slice(node, node + 3);
    if (op === Op.Constant) return a;
    if (op === Op.Address) return pc + a;
    if (op === Op.GetRegister) return register(a);
    if (op === Op.Condition) return 0;
    if (!BINARY[op]) return NaN;
    const [x, y] = [this.evaluate(a, register, pc), this.evaluate(b, register, pc)];
    return Number.isNaN(x + y) ? NaN : BINARY[op](x, y) >>> 0;
  }
}

const BINARY = {
  [Op.Add]: (x, y) => x + y,
  [Op.Sub]: (x, y) => x - y,
  [Op.And]: (x, y) => x & y,
  [Op.Or]: (x, y) => x | y,
  [Op.Xor]: (x, y) => x ^ y,
  [Op.Shl]: (x, y) => x << y,
  [Op.ShrU]: (x, y) => x >>> y,
  [Op.ShrS]: (x, y) => x >> y,
  [Op.Ror]: (x, y) => (x >>> y) | (x << (32 - y)),
};

/** Puts `fields` into a word of `row`. */
function withFields(row, word, fields) {
  const rest = { ...fields };
  for (const { name, shift, width } of PATTERNS.get(row).fields.toReversed()) {
    if (!(name in rest)) continue;
    const mask = (1 << width) - 1;
    word = (word & ~(mask << shift)) | ((rest[name] & mask) << shift);
    rest[name] >>= width;
  }
  return word >>> 0;
}

/** The instruction of a named row with the given fields; the others are zero. */
export function encode(set, name, fields) {
  const row = ENCODINGS.find((candidate) => candidate.set === set && candidate.name === name);
  return new Instruction(set, withFields(row, PATTERNS.get(row).value, fields));
}

/** A word with the fixed bits of `row`. Its fields are often at their ends, or equal to another. */
export function randomWord(random, row) {
  const { mask, value, fields, conditional } = PATTERNS.get(row);
  let word = random.word() >>> (row.set === 't16' ? 16 : 0);
  for (const { shift, width } of fields) {
    if (width < 3 || random.chance(0.7)) continue;
    const ones = (1 << width) - 1;
    const field = random.pick([0, ones, 1 << random.below(width), word >>> random.pick(fields).shift]) & ones;
    word = (word & ~(ones << shift)) | (field << shift);
  }
  word = ((word & ~mask) | value) >>> 0;
  if (!conditional) return word;
  return withFields(row, word, { cond: random.chance(0.8) ? Condition.AL : random.below(Condition.AL) });
}

/** A defined instruction of `row` that `accept` takes, if one can be found. */
export function sample(random, row, itState, accept, attempts = ATTEMPTS) {
  for (let attempt = 0; attempt < attempts; attempt++) {
    const instruction = new Instruction(row.set, randomWord(random, row), itState);
    if (instruction.row === row && !instruction.replacement && accept(instruction)) return instruction;
  }
  return undefined;
}

/** A random IT instruction for a block of `length`. Its low byte is the ITSTATE that it sets. */
export function randomIt(random, length) {
  const end = 1 << (4 - length);
  const firstcond = random.below(Condition.AL + 1);
  const mask = (firstcond === Condition.AL ? 0 : random.below(16) & -end) | end;
  return encode('t16', 'IT', { firstcond, mask });
}
