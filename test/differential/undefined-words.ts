import { hex } from '../../src/bits.js';
import { Mode, Psr } from '../../src/cpu/psr.js';
import { Sctlr } from '../../src/cpu/control-bits.js';
import { isWideThumb } from '../../src/isa/decoder.js';
import { PC } from '../../src/isa/integer/registers.js';
import { Batch, CODE_AMONG_TRAPS } from './batch.js';
import { runOnEngine, runOnQemu } from './executors.js';
import { Instruction, randomWord } from './instructions.js';
import { readResult } from './results.js';
import { ONLY_HERE, ONLY_ON_QEMU } from './undefined-classes.js';

const WORDS_PER_BATCH = 50_000;
const SEMIHOSTING_CALLS = [0xef123456, 0xe10f0070, 0xdfab, 0xbabc];
const T16_WORDS = 0xe800;
/** With these, no instruction that QEMU lets write the PC gives its own address, but for those in `mayLoop`. */
const ENTRY = CODE_AMONG_TRAPS + 12;
const REGISTERS = new Array(15).fill(0x40404040);

/** Half of the words are uniform, and half are one of a row with up to two bits flipped, to find the rows' edges. */
function randomWideWord(random, rows) {
  for (;;) {
    const row = random.pick(rows);
    const flip = () => (random.chance(0.7) ? 1 << random.below(32) : 0);
    const word = (random.chance(0.5) ? random.word() : randomWord(random, row) ^ flip() ^ flip()) >>> 0;
    if (row.set === 'a32') return new Instruction('a32', word >>> 28 === 0xf ? word : (word & 0x0fffffff) + 0xe0000000);
    if (isWideThumb(word >>> 16)) return new Instruction('t32', word);
  }
}

function mayLoop(instruction) {
  const { size, target, replacement } = instruction;
  // QEMU may write the PC back as a base register, or subtract from it.
  if (replacement?.unpredictable) return (instruction.fields.Rn ?? instruction.fields.n) === PC;
  const destination = target?.(REGISTERS, ENTRY);
  return destination >= ENTRY - 4 && destination < ENTRY + size;
}

/** WFE and WFI, whatever their should-be bits. */
function mayWait({ set, word }) {
  const [mask, value] = { a32: [0x0fff00fe, 0x03200002], t32: [0xfff0d7fe, 0xf3a08002], t16: [0xffef, 0xbf20] }[set];
  return (word & mask) >>> 0 === value;
}

/** CP14 and CP15. */
function isSystemCoprocessor({ set, word }) {
  return set !== 't16' && (word & 0x0c000e00) === 0x0c000e00 && (word & 0x03000000) !== 0x03000000;
}

/** IRQ mode has every privilege and its own SPSR. Only what could reconfigure the machine or call the host runs in User mode. */
function programOf(instruction) {
  const thumb = instruction.set !== 'a32';
  const mode = isSystemCoprocessor(instruction) || SEMIHOSTING_CALLS.includes(instruction.word) ? Mode.User : Mode.Irq;
  const input = { registers: REGISTERS, cpsr: mode | Psr.A | Psr.I | Psr.F | (thumb ? Psr.T : 0), fpscr: 0 };
  return {
    thumb,
    entry: ENTRY,
    instructions: [instruction],
    sctlr: Sctlr.SW,
    cases: [{ ...input, extension: 0, window: 0 }],
  };
}

function wasUndefined(results, run) {
  const { exception, link, cpsr } = readResult(results, run);
  const thumb = (cpsr & Psr.T) !== 0;
  return exception === 'undefined' && thumb === run.program.thumb && link === ENTRY + (thumb ? 2 : 4);
}

/** Compares which words are Undefined here and on QEMU: `count` wide ones, and as many 16-bit ones, or all. */
export function compareUndefined({ random, harness, folder, count, rows }, report) {
  const narrow = Math.min(count, T16_WORDS);
  const nth = (index) =>
    index < narrow
      ? new Instruction('t16', narrow < T16_WORDS ? random.below(T16_WORDS) : index)
      : randomWideWord(random, rows);
  for (let first = 0; first < narrow + count; first += WORDS_PER_BATCH) {
    const words = Array.from({ length: Math.min(WORDS_PER_BATCH, narrow + count - first) }, (_, n) => nth(first + n));
    const runnable = words.filter((word) => !mayLoop(word) && !mayWait(word));
    report.count('not run', 'might loop or wait', words.length - runnable.length);
    const batch = new Batch(random, harness, runnable.map(programOf));
    const [ours, theirs] = [runOnEngine(batch, 'interpreter', report), runOnQemu(batch, folder)];
    for (const run of batch.runs) {
      const [instruction] = run.program.instructions;
      const { set, word, row } = instruction;
      const here = wasUndefined(ours, run);
      if (here === wasUndefined(theirs, run)) {
        report.count('agreed', `${set} ${here ? 'Undefined' : 'defined'}`);
        continue;
      }
      const side = here ? 'Undefined only here' : 'Undefined only on QEMU';
      const classes = here ? ONLY_HERE : ONLY_ON_QEMU;
      const reason = Object.keys(classes).find((name) => classes[name](instruction));
      if (reason) report.count(side, reason);
      else report.fail(`${side}: ${set} ${row?.name ?? hex(word >>> 20, 3)}`, () => `, such as ${hex(word)}`);
    }
  }
}
