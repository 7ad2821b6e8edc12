import { hex } from '../../src/bits.js';
import { EXTENSION_BYTES, ORIGIN, RESULT_BYTES, RESULT_WORDS, WINDOW, WINDOW_BYTES } from './batch.js';
import { rowName } from './instructions.js';

export const VECTORS = { 4: 'undefined', 8: 'supervisor call', 12: 'prefetch abort', 16: 'data abort' };

function wordsAt(bytes, offset, length) {
  return new Uint32Array(bytes.buffer, bytes.byteOffset + offset, length / 4);
}

/** The state in which a run ended. */
export function readResult(results, { offset, bytes }) {
  const words = wordsAt(results, offset, bytes);
  const named = Object.fromEntries(Object.entries(RESULT_WORDS).map(([name, index]) => [name, words[index]]));
  return { ...named, exception: VECTORS[named.vector], words };
}

/** The name and the words of everything in a result. */
function items({ input }, words) {
  const doubles = (count, start, name) =>
    Array.from({ length: count }, (_, n) => [name(n), start + 2 * n + 1, start + 2 * n]);
  const extensionWords = input.extension ? EXTENSION_BYTES / 4 : 0;
  return [
    ...input.registers.map((_, n) => [`r${n}`, n]),
    ...Object.entries(RESULT_WORDS),
    ...doubles(extensionWords / 2, RESULT_BYTES / 4, (n) => `d${n}`),
    ...doubles(input.window ? WINDOW_BYTES / 8 : 0, RESULT_BYTES / 4 + extensionWords, (n) => hex(WINDOW + 8 * n)),
  ].map(([name, ...places]) => [name, places.map((place) => hex(words[place]).slice(2)).join('_')]);
}

function wordsBefore({ image }, { program, input }) {
  const pool = (address, bytes) => (address ? wordsAt(image, address - ORIGIN, bytes) : []);
  const status = [0, program.entry, input.cpsr, input.fpscr, 0, 0, 0];
  return [
    ...input.registers,
    ...status,
    ...pool(input.extension, EXTENSION_BYTES),
    ...pool(input.window, WINDOW_BYTES),
  ];
}

export function describeInstruction({ word, size, row }) {
  return `${hex(word, 2 * size)} ${row ? rowName(row) : 'no row'}`;
}

/** The program, and the state before it and after it on each executor. Of memory, only what changed is shown. */
export function describeRun(batch, run, results) {
  const columns = [wordsBefore(batch, run), ...Object.values(results).map((all) => readResult(all, run).words)];
  const [before, ...after] = columns.map((words) => items(run, words));
  const row = (cells) => cells.map((cell, index) => cell.padEnd(index === 0 ? 14 : 18)).join('');
  const lines = before.flatMap(([name, old], index) => {
    const values = after.map((column) => column[index][1]);
    const unchanged = values.every((value) => value === old);
    if (unchanged && name.startsWith('0x')) return [];
    const mark = values.every((value) => value === values[0]) ? '' : '<<<';
    return row([name, old, ...(unchanged ? [] : values), mark]).trimEnd();
  });
  const heading = `at ${hex(run.program.entry)}, with SCTLR bits ${hex(run.program.sctlr, 3)}:`;
  return [
    heading,
    ...run.program.instructions.map(describeInstruction),
    row(['', 'before', ...Object.keys(results)]),
    ...lines,
  ].join('\n');
}
