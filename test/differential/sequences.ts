import { Condition } from '../../src/cpu/flags.js';
import { advanceItState } from '../../src/cpu/psr.js';
import { LR, SP } from '../../src/isa/integer/registers.js';
import { isComparable } from './exclusions.js';
import { encode, randomIt, sample } from './instructions.js';
import { byteLength, makeCase, makeProgram, pointerInWindow } from './programs.js';

/** Random instructions leave these registers alone, except that loads and stores may move the pointers. */
const INDEX = 5;
const POINTERS = [6, 7, SP];
const COUNTER = 11;
const RESERVED = [INDEX, ...POINTERS, COUNTER, LR];

const MOST_BYTES = 200;
const { AL } = Condition;

/** These would end the sequence, change its mode, or depend on how the monitor treats plain stores. */
const LEFT_TO_SINGLE_CASES = ['branch', 'system', 'store-exclusive'];

/** Writes one random program of nested blocks. Every branch is forward or counted, so the program ends. */
class SequenceWriter {
  constructor(
    private readonly random,
    private readonly thumb,
    /** Lists of rows, each equally likely. */
    private readonly families,
  ) {}

  private fits = (instruction) => {
    const { access, writes, target } = instruction;
    const [base, index = INDEX] = access?.registers ?? [];
    const addressed = base === undefined || (POINTERS.includes(base) && index === INDEX);
    const keeps = writes.every((register) => !RESERVED.includes(register) || (register === base && addressed));
    // QEMU checks only half of the largest alignment, and would go on where we abort.
    if (access?.alignment === 32) return false;
    return !target && keeps && (addressed || this.random.chance(0.002)) && isComparable(instruction);
  };

  private instruction(itState = 0) {
    for (;;) {
      const row = this.random.pick(this.random.pick(this.families));
      const instruction = sample(this.random, row, itState, this.fits, 60);
      if (instruction) return instruction;
    }
  }

  private itBlock() {
    const block = [randomIt(this.random, this.random.between(1, 4))];
    for (let state = block[0].word & 0xff; state !== 0; state = advanceItState(state))
      block.push(this.instruction(state));
    return block;
  }

  /** A branch that lands `distance` bytes after its own end, or before it if `distance` is negative. */
  private branch(cond, distance) {
    if (!this.thumb) return [encode('a32', 'B', { cond, imm: (distance - 4) / 4 })];
    const narrow = (distance - 2) / 2;
    if (cond === AL) return [encode('t16', 'B', { imm: narrow })];
    const sign = +(distance < 0);
    const wide = (name, J) => encode('t32', name, { cond, S: sign, J1: J, J2: J, imm: distance / 2 });
    // A loop is closed by the wide forms, whose size its distance allows for.
    const form = this.random.below(distance < 0 ? 1 : 3);
    if (form === 0) return [wide('B (conditional)', sign)];
    if (form === 1) return [encode('t16', 'B (conditional)', { cond, imm: narrow })];
    return [encode('t16', 'IT', { firstcond: cond, mask: 8 }), wide('B', 1)];
  }

  private ifThenElse(depth) {
    const otherwise = this.random.chance(0.4) ? this.block(depth) : [];
    const then = [...this.block(depth), ...(otherwise.length > 0 ? this.branch(AL, byteLength(otherwise)) : [])];
    const distance = byteLength(then);
    const compare = { nonzero: this.random.below(2), Rn: this.random.below(INDEX), imm6: (distance - 2) / 2 };
    const compares = this.thumb && distance <= 128 && this.random.chance(0.25);
    const test = compares ? [encode('t16', 'CBZ, CBNZ', compare)] : this.branch(this.random.below(AL), distance);
    return [...test, ...then, ...otherwise];
  }

  private loop() {
    const set = this.thumb ? 't32' : 'a32';
    const count = encode(set, 'MOV (immediate)', { cond: AL, Rd: COUNTER, imm12: this.random.between(1, 6) });
    const decrement = encode(set, 'SUB (immediate)', { cond: AL, S: 1, Rd: COUNTER, Rn: COUNTER, imm12: 1 });
    const body = [...this.block(1), decrement];
    return [count, ...body, ...this.branch(Condition.GT, -byteLength(body) - 4)];
  }

  /** `bl 1f; b 2f; 1: body; bx lr; 2:` */
  private call() {
    const body = [...this.block(1), encode(this.thumb ? 't16' : 'a32', 'BX', { cond: AL, Rm: LR })];
    const call = this.thumb ? encode('t32', 'BL', { J1: 1, J2: 1, imm: 1 }) : encode('a32', 'BL', { cond: AL, imm: 0 });
    return [call, ...this.branch(AL, byteLength(body)), ...body];
  }

  /** Loops and calls come only at depth 0, since they share the counter and LR. */
  block(depth) {
    const { random } = this;
    return Array.from({ length: random.between(1, depth === 0 ? 10 : 3) }, () => {
      if (depth === 0 && random.chance(0.15)) return random.chance(0.7) ? this.loop() : this.call();
      if (depth < 2 && random.chance(0.15)) return this.ifThenElse(depth + 1);
      return this.thumb && random.chance(0.2) ? this.itBlock() : [this.instruction()];
    }).flat();
  }
}

/** The rows that sequences are made of, for each state: plain integer ones, and the chosen ones by kind. */
export function sequenceFamilies(allRows, chosenRows) {
  return [false, true].map((thumb) => {
    const usable = (row) =>
      (row.set !== 'a32') === thumb && row.name !== 'IT' && !LEFT_TO_SINGLE_CASES.includes(row.kind);
    const chosen = chosenRows.filter(usable);
    const ofKinds = (...kinds) => chosen.filter((row) => kinds.includes(row.kind));
    const common = allRows.filter(
      (row) => usable(row) && /^(AD[CD]|S[UB][BC]|RS[BC]|CM[NP]|TST|AND|EOR|MOV|LS[LR])\b/.test(row.name),
    );
    const others = [chosen, ofKinds('integer'), ofKinds('load', 'store'), ofKinds('vfp'), ofKinds('simd')];
    return { common, others: others.filter((family) => family.length > 0) };
  });
}

export function sequence(random, families, count) {
  const thumb = random.chance(0.6);
  const { common, others } = families[+thumb];
  const writer = new SequenceWriter(random, thumb, [common, ...others.filter(() => random.chance(0.5))]);
  let instructions;
  do instructions = writer.block(0);
  while (instructions.length < 2 || byteLength(instructions) > MOST_BYTES);
  const program = makeProgram(random, instructions, false);
  while (program.cases.length < count) {
    const input = makeCase(random, program);
    for (const pointer of POINTERS)
      input.registers[pointer] = pointerInWindow(random, 64, random.pick([32, 32, 32, 8, 4, 1]));
    input.registers[INDEX] = random.pick([0, 4, 8, 32, -32 >>> 0, random.below(64)]);
    program.cases.push(input);
  }
  return program;
}
