/** The part of DejaGnu's `dg-` directives that decides whether and how a test runs on a bare ARMv7 target. */
import { existsSync, readFileSync } from 'node:fs';

/** Effective targets that tests ask for and this one is not. */
const MISSING = /^(arm_v8|arm_crypto|aarch64|int128|dfp|mmap)/;
const THIS_TARGET = /(^|[\s{])(arm\*|\*)-\*-\*/;

function ownOptions(directives) {
  return directives
    .filter(({ name, rest }) => name.endsWith('options') && (!rest.includes('target') || THIS_TARGET.test(rest)))
    .flatMap(({ rest }) => /"(.*?)"/.exec(rest)?.[1].split(/\s+/) ?? [])
    .filter((option) => !option.endsWith('-save-temps'));
}

/** The `ieee` tests keep their options in a Tcl file; indented lines there are for other targets. */
function scriptOptions(source) {
  const script = source.replace(/\.c$/, '.x');
  if (!existsSync(script)) return [];
  const lines = readFileSync(script, 'latin1').match(/^lappend additional_flags .*/gm) ?? [];
  return lines.flatMap((line) => line.match(/-[^"\s]+/g));
}

function excludes({ name, rest }) {
  if (name === 'do') return !rest.startsWith('run') || (rest.includes('target') && !THIS_TARGET.test(rest));
  if (name === 'require-effective-target') return MISSING.test(rest);
  // A skip with a list of options after its target is for optimisation levels that are not used here.
  return name === 'skip-if' && /^".*?"\s*\{\s*(arm\*-\*-\*|! \{ i\?86[^}]*\})\s*\}\s*$/.test(rest);
}

export function readDirectives(source) {
  const matches = readFileSync(source, 'latin1').matchAll(/\{\s*dg-([a-z-]+)\s+(.*)\}/g);
  const directives = [...matches].map(([, name, rest]) => ({ name, rest }));
  return { applies: !directives.some(excludes), options: [...ownOptions(directives), ...scriptOptions(source)] };
}
