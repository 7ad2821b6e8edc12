import { SYSTEM_REGISTERS } from '../../src/cpu/register-table.js';
import { parsePattern } from '../../src/isa/pattern.js';
import { SYSTEM_ENCODINGS } from '../../src/isa/system/table.js';
import { ENCODINGS } from '../../src/isa/table.js';
import { INTEGER_ENCODINGS } from '../../src/isa/integer/table.js';

// Random guest code. A piece is a list of instructions; a 32-bit Thumb instruction has its first halfword on top.

const ALWAYS = 0xe0000000;
const CONDITION = 0xf0000000;
const ACCESSIBLE_ROWS = SYSTEM_REGISTERS.filter(({ encodings }) => encodings);

function patternsOf(encodings) {
  const patterns = (sets) => encodings.filter(({ set }) => sets.includes(set)).map(parsePattern);
  return { arm: patterns(['a32']), thumb: patterns(['t16', 't32']) };
}

const FAMILIES = [SYSTEM_ENCODINGS, INTEGER_ENCODINGS, INTEGER_ENCODINGS, ENCODINGS].map(patternsOf);

function fromTables({ random, thumb }) {
  const { mask, value, conditional } = random.pick(random.pick(FAMILIES)[thumb ? 'thumb' : 'arm']);
  const word = value | (random.word() & ~mask & (mask > 0xffff ? -1 : 0xffff));
  return [conditional && random.chance(0.8) ? (word & ~CONDITION) | ALWAYS : word];
}

/** MOVW and MOVT. */
function constant(thumb, Rd, value) {
  return [value & 0xffff, value >>> 16].map((half, top) => {
    if (!thumb) return 0xe3000000 | (top << 22) | ((half >> 12) << 16) | (Rd << 12) | (half & 0xfff);
    const immediate = ((half >> 12) << 16) | ((half & 0x800) << 15) | ((half & 0x700) << 4) | (half & 0xff);
    return 0xf2400000 | (top << 23) | (Rd << 8) | immediate;
  });
}

/** MRC, MCR, MRRC or MCRR of a register that exists. Both instruction sets have the same bits. */
function registerAccess({ random, thumb, value }) {
  const [coprocessor, opc1, ...rest] = random.pick(random.pick(ACCESSIBLE_ROWS).encodings);
  const [Rt, read] = [random.below(7), random.below(2)];
  const common = (read << 20) | (Rt << 12) | (coprocessor << 8);
  const move =
    rest.length === 1
      ? 0xec400000 | ((Rt + 1) << 16) | (opc1 << 4) | rest[0]
      : 0xee000010 | (opc1 << 21) | (rest[0] << 16) | (rest[2] << 5) | rest[1];
  return [...(read ? [] : constant(thumb, Rt, value())), common | move];
}

/** LDR or STR at a chosen address. */
function memoryAccess({ random, thumb, value, address }) {
  const [Rt, Rn, load] = [random.below(4), random.between(4, 7), +random.chance(0.3)];
  const transfer = (thumb ? 0xf8c00000 : 0xe5800000) | (load << 20) | (Rn << 16) | (Rt << 12);
  return [...constant(thumb, Rn, address()), ...constant(thumb, Rt, value()), transfer];
}

function newValue({ random, thumb, value }) {
  return constant(thumb, random.below(13), value());
}

function noise({ random }) {
  return [random.word()];
}

const MIXES = [
  [noise],
  [fromTables, fromTables, fromTables, fromTables, fromTables, newValue],
  [registerAccess, registerAccess, fromTables],
  [memoryAccess, memoryAccess, fromTables],
  [noise, fromTables, fromTables, registerAccess, memoryAccess, newValue],
];

/** From the instruction at `offset`, back to the first. */
function branchToStart(thumb, offset) {
  return thumb ? 0xe000 | ((-(offset + 4) >> 1) & 0x7ff) : 0xea000000 | ((-(offset + 8) >> 2) & 0xffffff);
}

/** A loop of about `length` bytes. `source` has `random`, `thumb`, and the functions `value` and `address`. */
export function randomCode(source, length) {
  const { random, thumb } = source;
  const mix = random.pick(MIXES);
  const halfwords = [];
  const emit = (word) => {
    const [high, low] = [word >>> 16, word & 0xffff];
    halfwords.push(...(!thumb ? [low, high] : high === 0 ? [low] : [high, low]));
  };
  while (2 * halfwords.length < length) random.pick(mix)(source).forEach(emit);
  emit(branchToStart(thumb, 2 * halfwords.length));
  return new Uint8Array(Uint16Array.from(halfwords).buffer);
}
