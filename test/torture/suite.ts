/** GCC's execution tests, from Debian's gcc-12-source. They are unpacked and built in a cache outside the project. */
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { readDirectives } from './directives.js';

export const ARCHIVE = '/usr/src/gcc-12/gcc-12.2.0-dfsg.tar.xz';
export const COMPILER = 'arm-none-eabi-gcc';
const CACHE = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'a15dbg/torture');
/** Three tests write a file that newlib's tmpnam() names, always in this folder. */
export const FILES_DIR = '/tmp';

const SOURCES = join(CACHE, 'sources');
const TARGET = ['-mcpu=cortex-a15', '-mfloat-abi=hard', '-mfpu=neon-vfpv4', '--specs=aprofile-ve.specs', '-w', '-s'];

/** The folders of GCC's test suite, with the options that their drivers add. */
const GROUPS = {
  execute: { folder: 'gcc.c-torture/execute', options: ['-O2'] },
  ieee: { folder: 'gcc.c-torture/execute/ieee', options: ['-O2', '-fno-inline'] },
  advsimd: { folder: 'gcc.target/aarch64/advsimd-intrinsics', options: ['-O1', '-mfp16-format=ieee'] },
};

function unpack() {
  if (existsSync(SOURCES)) return;
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(`${SOURCES}-`);
  const members = [GROUPS.execute, GROUPS.advsimd].map((group) => `*/gcc/testsuite/${group.folder}`);
  execFileSync('tar', ['xf', ARCHIVE, '-C', folder, '--strip-components=3', '--wildcards', ...members]);
  renameSync(folder, SOURCES);
}

/** Every test in ARM and in Thumb. `applies` is false for those that GCC would not run on this target. */
export function listPrograms() {
  unpack();
  return Object.entries(GROUPS).flatMap(([group, { folder, options }]) =>
    readdirSync(join(SOURCES, folder))
      .filter((file) => file.endsWith('.c'))
      .sort()
      .flatMap((file) => {
        const source = join(SOURCES, folder, file);
        const directives = readDirectives(source);
        return ['arm', 'thumb'].map((set) => ({
          name: `${group}/${file.slice(0, -2)}.${set}`,
          group,
          set,
          source,
          applies: directives.applies,
          options: [...TARGET, `-m${set}`, ...options, ...directives.options],
        }));
      }),
  );
}

/** The text of the file `path`, which `compute` gives the first time. */
export function cached(path, compute) {
  if (!existsSync(path)) writeFileSync(path, compute());
  return readFileSync(path, 'utf8');
}

let compilerVersion;

/** The path of the program's ELF, or undefined if it does not build for this target. */
export function build({ name, source, options }) {
  compilerVersion ??= execFileSync(COMPILER, ['--version'], { encoding: 'utf8' });
  const key = createHash('sha256').update(`${compilerVersion} ${options}`).digest('hex').slice(0, 8);
  const elf = join(CACHE, 'programs', `${name.replace('/', '-')}.${key}.elf`);
  mkdirSync(join(CACHE, 'programs'), { recursive: true });
  const errors = cached(`${elf}.errors`, () => {
    const { status, stderr, error, signal } = spawnSync(COMPILER, [...options, source, '-lm', '-o', elf]);
    if (error || signal) throw error ?? new Error(`${COMPILER} ended with ${signal}`);
    return status === 0 ? '' : stderr;
  });
  return errors === '' ? elf : undefined;
}
