import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { makePool, THEME_NAMES } from './operands.js';

/** The memory of the guest harness, test/guests/differential/harness.s, on vexpress-a15. */
const RAM = 0x80000000;
export const MEMORY_BYTES = 128 << 20;
/** No round number, so that no privileged case branches into the harness. */
export const ORIGIN = RAM + 0x01d00000;
export const DONE = ORIGIN + 0x20;
const CURRENT_CASE = ORIGIN + 0x1000;
const SECOND_LEVEL = ORIGIN + 0x2000;
const PAGE_TABLE = ORIGIN + 0x4000;
const CODE_PAGES = ORIGIN + 0x8000;
const POOLS = ORIGIN + 0x10000;
const POOL_BYTES = 0x20000;
const CASES = POOLS + THEME_NAMES.length * POOL_BYTES;
/** The page of data comes first, and then the result of each case. */
export const RESULTS = ORIGIN + (32 << 20);
export const PAGE_BYTES = 0x1000;

/**
 * What a case sees. Every page of a megabyte is the one page of data, so that no access is half in and half out of
 * it. The window, which is set before a case and recorded after it, lies across two of them.
 */
const DATA = 0x24600000;
export const WINDOW_BYTES = 512;
export const WINDOW = DATA + 0x80000 - WINDOW_BYTES / 2;
/**
 * Code is copied to the middle of a read-only page: of random literals, or of Undefined words to catch branches.
 * The low 13 bits of each address are its offset from `CODE_PAGES`.
 */
const CODE_BYTES = 256;
export const CODE_AMONG_LITERALS = 0x13510800;
export const CODE_AMONG_TRAPS = 0x13591800;

export const EXTENSION_BYTES = 256;
const CASE_BYTES = 88;
export const RESULT_BYTES = 88;
/** Words of a result, after R0 to R14. */
export const RESULT_WORDS = { vector: 15, link: 16, cpsr: 17, fpscr: 18, faultStatus: 19, faultAddress: 20 };

export function assembleHarness(folder) {
  const FIRST_RESULT = RESULTS + PAGE_BYTES;
  const addresses = {
    ORIGIN,
    DONE: DONE - ORIGIN,
    CURRENT_CASE,
    PAGE_TABLE,
    CODE_PAGES,
    CASES,
    RESULTS,
    FIRST_RESULT,
    WINDOW,
  };
  const symbols = Object.entries({ ...addresses, WINDOW_BYTES, CODE_BYTES, CASE_BYTES });
  const flags = [
    '-mcpu=cortex-a15',
    '-mfpu=neon-vfpv4',
    ...symbols.map(([name, value]) => `--defsym=${name}=${value}`),
  ];
  const source = resolve('test/guests/differential/harness.s');
  execFileSync('arm-none-eabi-as', [...flags, source, '-o', 'harness.o'], { cwd: folder });
  execFileSync('arm-none-eabi-objcopy', ['-O', 'binary', 'harness.o', 'harness.bin'], { cwd: folder });
  return readFileSync(join(folder, 'harness.bin'));
}

/** The address of a random window's worth of one theme's pool. */
export function fromPool(random, theme) {
  return POOLS + THEME_NAMES.indexOf(theme) * POOL_BYTES + 8 * random.below((POOL_BYTES - WINDOW_BYTES) / 8);
}

/** Short descriptors for Normal memory (DDI 0406 B3.5.1). */
const PRIVILEGED_SECTION = 0x140e;
const EXECUTE_NEVER = 0x10;
const READ_ONLY_PAGE = 0x27e;
const DATA_PAGE = 0x07f;
const PAGE_TABLE_POINTER = 0x1;

function mapMemory(put) {
  for (let section = ORIGIN; section < RAM + MEMORY_BYTES; section += 1 << 20) {
    put(PAGE_TABLE + 4 * (section >>> 20), [section | PRIVILEGED_SECTION | (section === ORIGIN ? 0 : EXECUTE_NEVER)]);
  }
  const [dataTable, codeTable] = [SECOND_LEVEL, SECOND_LEVEL + 0x400];
  put(PAGE_TABLE + 4 * (DATA >>> 20), [dataTable | PAGE_TABLE_POINTER]);
  put(dataTable, new Array(256).fill(RESULTS | DATA_PAGE));
  put(PAGE_TABLE + 4 * (CODE_AMONG_TRAPS >>> 20), [codeTable | PAGE_TABLE_POINTER]);
  [CODE_AMONG_LITERALS, CODE_AMONG_TRAPS].forEach((address, index) =>
    put(codeTable + 4 * ((address >>> 12) & 0xff), [(CODE_PAGES + index * PAGE_BYTES) | READ_ONLY_PAGE]),
  );
}

const SVC = { arm: [0x0000, 0xef00], thumb: [0xdf00] };
/** Enough to outlast an IT block. */
const SVCS_AT_END = 5;

function codeOf({ thumb, entry, instructions }) {
  const ending = new Array(SVCS_AT_END).fill(thumb ? SVC.thumb : SVC.arm).flat();
  const halfwords = new Uint16Array(CODE_BYTES / 2).fill(0xffff);
  halfwords.set([...instructions.flatMap((instruction) => instruction.halfwords), ...ending], (entry % CODE_BYTES) / 2);
  return new Uint32Array(halfwords.buffer);
}

/** For each program, the words that differ from what its page holds. Stores to code are slow on QEMU. */
function codeChanges(programs) {
  const pages = new Map();
  return programs.map((program) => {
    const page = Math.floor(program.entry / PAGE_BYTES);
    const [old, code] = [pages.get(page), codeOf(program)];
    pages.set(page, code);
    return [...[...code].flatMap((word, index) => (word === old?.[index] ? [] : [4 * index, word])), -1, 0];
  });
}

/**
 * Programs and their cases as the image that the harness runs. A program is `{thumb, entry, instructions, sctlr,
 * cases}`, and a case `{registers, cpsr, fpscr, extension, window}`, the last two being pool addresses or 0.
 */
export class Batch {
  readonly image;
  readonly dataPage;
  /** Each case with its program and the place of its result. */
  readonly runs = [];
  readonly resultBytes;

  constructor(random, harness, programs) {
    const count = programs.reduce((sum, program) => sum + program.cases.length, 0);
    let code = CASES + (count + 1) * CASE_BYTES;
    const changes = codeChanges(programs);
    this.image = new Uint8Array(changes.reduce((end, list) => end + 4 * list.length, code) - ORIGIN);
    const words = new Uint32Array(this.image.buffer);
    const put = (address, values) => words.set(values, (address - ORIGIN) / 4);
    const randomPage = () => Uint32Array.from({ length: PAGE_BYTES / 4 }, () => random.word());
    this.image.set(harness);
    mapMemory(put);
    put(CODE_PAGES, randomPage());
    put(CODE_PAGES + PAGE_BYTES, new Uint32Array(PAGE_BYTES / 4).fill(0xffffffff));
    THEME_NAMES.forEach((theme, index) =>
      this.image.set(makePool(random, theme, POOL_BYTES), POOLS - ORIGIN + index * POOL_BYTES),
    );
    this.dataPage = new Uint8Array(randomPage().buffer);

    let offset = PAGE_BYTES;
    for (const [number, program] of programs.entries()) {
      put(code, changes[number]);
      program.cases.forEach((input, index) => {
        const { registers, cpsr, fpscr, extension, window } = input;
        const setup = [program.entry, cpsr, fpscr, extension, window, index === 0 ? code : 0, program.sctlr];
        put(CASES + this.runs.length * CASE_BYTES, [...registers, ...setup]);
        const bytes = RESULT_BYTES + (extension ? EXTENSION_BYTES : 0) + (window ? WINDOW_BYTES : 0);
        this.runs.push({ program, input, offset, bytes });
        offset += bytes;
      });
      code += 4 * changes[number].length;
    }
    this.resultBytes = offset;
  }
}
