import { Sctlr } from '../../src/cpu/control-bits.js';
import { Condition } from '../../src/cpu/flags.js';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { CODE_AMONG_LITERALS, CODE_AMONG_TRAPS, fromPool, WINDOW, WINDOW_BYTES } from './batch.js';
import { isComparable } from './exclusions.js';
import { encode, randomIt, sample } from './instructions.js';
import { edgeWord, randomFpscr, THEME_NAMES } from './operands.js';

export const byteLength = (instructions) => instructions.reduce((sum, { size }) => sum + size, 0);

/** Where a program stands, and the modes that all its cases share. */
export function makeProgram(random, instructions, branchesAway) {
  const thumb = instructions[0].set !== 'a32';
  return {
    instructions,
    thumb,
    entry: (branchesAway ? CODE_AMONG_TRAPS : CODE_AMONG_LITERALS) + random.between(1, 4) * (thumb ? 2 : 4),
    sctlr: Sctlr.SW | (random.chance(0.1) ? Sctlr.A : 0),
    bigEndian: random.chance(0.1),
    usesExtension: instructions.some((instruction) => instruction.usesExtension),
    usesMemory: instructions.some((instruction) => instruction.access),
    cases: [],
  };
}

/** Mostly the kinds of data that an instruction is likely to be about. */
function pickTheme(random, { row, word }) {
  if (random.chance(0.25)) return random.pick(THEME_NAMES);
  if (row?.kind === 'vfp') return word & 0x100 ? 'f64' : 'f32';
  return random.pick(['i8', 'i16', 'i32', 'i64', 'f32', 'f32']);
}

export function makeCase(random, program) {
  const registers = [];
  while (registers.length < 15) {
    const related = registers.length > 0 && random.chance(0.1);
    registers.push(related ? (random.pick(registers) * random.pick([1, -1])) >>> 0 : edgeWord(random));
  }
  const flags = random.word() & (Psr.NZCV | Psr.GE | (random.chance(0.2) ? Psr.Q : 0));
  const state = (program.thumb ? Psr.T : 0) | (program.bigEndian ? Psr.E : 0);
  const theme = pickTheme(random, random.pick(program.instructions));
  return {
    registers,
    cpsr: (flags | state | Psr.A | Psr.I | Psr.F | Mode.User) >>> 0,
    fpscr: randomFpscr(random),
    extension: program.usesExtension ? fromPool(random, theme) : 0,
    window: program.usesMemory ? fromPool(random, theme) : 0,
  };
}

/** An address for `bytes` in the window; half of them are at or across the page boundary in its middle. */
export function pointerInWindow(random, bytes, alignment) {
  const offset = random.chance(0.5) ? random.below(WINDOW_BYTES - bytes) : WINDOW_BYTES / 2 - random.below(bytes + 8);
  return WINDOW + offset - (offset % alignment);
}

/** Moves the base register so that the access falls in the window, or now and then where it faults. */
function aim(random, access, registers, pc, mayFault) {
  if (access.registers.length === 0 || (mayFault && random.chance(0.05))) return;
  const alignment = mayFault ? random.pick([1, 2, 4, 4, 4, 8, 32, 32]) : 8;
  const readOnly = mayFault && random.chance(0.03);
  const wanted = readOnly ? CODE_AMONG_LITERALS - 0x400 : pointerInWindow(random, access.bytes, alignment);
  const [base] = access.registers;
  registers[base] = (registers[base] + wanted - access.address(registers, pc)) >>> 0;
}

/** A Load-Exclusive from the address of a Store-Exclusive, so that it can pass. */
function matchingLoad({ set, fields, row }) {
  const { Rn, imm8 } = fields;
  const Rt = Rn < 2 ? 2 : 0;
  return encode(set, row.name.replace('STREX', 'LDREX'), { cond: Condition.AL, Rn, imm8, Rt, Rt2: Rt + 1 });
}

/** One random instruction of `row` with up to `count` sets of operands, or nothing if the row has no such word. */
export function singleInstruction(random, row, count) {
  const it = row.set !== 'a32' && random.chance(0.25) ? randomIt(random, random.pick([1, 1, 2, 4])) : undefined;
  const inBlock = it && sample(random, row, it.word & 0xff, isComparable, 20);
  const instruction = inBlock ?? sample(random, row, 0, isComparable);
  if (!instruction) return undefined;
  const exclusive = row.kind === 'store-exclusive';
  const before = [...(exclusive && random.chance(0.8) ? [matchingLoad(instruction)] : []), ...(inBlock ? [it] : [])];
  const { access, target } = instruction;
  const program = makeProgram(random, [...before, instruction], target !== undefined);
  const pc = program.entry + byteLength(before);
  for (let attempt = 0; attempt < count; attempt++) {
    const input = makeCase(random, program);
    if (access) aim(random, access, input.registers, pc, !exclusive);
    const destination = target?.(input.registers, pc);
    const mayLoop = destination >= program.entry - 4 && destination < pc + instruction.size;
    if (!mayLoop) program.cases.push(input);
  }
  return program;
}
