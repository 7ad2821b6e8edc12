import { InputError } from '../../src/input-error.js';
import { Arguments } from './arguments.js';

/** Splits a line at white space. Double or single quotes keep a word together, as for a path with spaces. */
export function splitWords(line: string): string[] {
  return [...line.matchAll(/"([^"]*)"|'([^']*)'|\S+/g)].map(([word, double, single]) => {
    if (double === undefined && single === undefined && /^["']/.test(word)) throw new InputError('unclosed quote');
    return double ?? single ?? word;
  });
}

/** Removes `option` and the `count` words after it from `words`. Returns those words, if the option is there. */
export function takeOption(words: string[], option: string, count: number): string[] | undefined {
  const joined = words.findIndex((word) => word.toLowerCase().startsWith(`${option}=`));
  if (joined >= 0 && count === 1) return [words.splice(joined, 1)[0].slice(option.length + 1)];
  const index = words.findIndex((word) => word.toLowerCase() === option);
  if (index < 0) return undefined;
  const values = words.splice(index, count + 1).slice(1);
  if (values.length < count) throw new InputError(`${option} needs ${count === 1 ? 'a value' : `${count} values`}`);
  return values;
}

/** Matches the words after a command's name against a usage; see `MonitorCommand.usage`. */
export function matchUsage(usage: string, typed: readonly string[]): Arguments | undefined {
  const terms = [...usage.matchAll(/\[[^\]]*\]|\S+/g)].slice(1).map(([term]) => term);
  const words = [...typed];
  const values = new Map<string, readonly string[]>();
  for (const term of terms.filter(isOption)) {
    const [option, ...names] = term.slice(1, -1).split(' ');
    const given = takeOption(words, option, names.length);
    if (given) values.set(option, given);
    given?.forEach((value, index) => values.set(names[index], [value]));
  }
  for (const term of terms.filter((candidate) => !isOption(candidate))) {
    if (!takeTerm(term.replace(/[[\]]/g, ''), words, values) && !term.startsWith('[')) return undefined;
  }
  return words.length === 0 ? new Arguments(values) : undefined;
}

function isOption(term: string): boolean {
  return term.startsWith('[--');
}

function takeTerm(term: string, words: string[], values: Map<string, readonly string[]>): boolean {
  if (words.length === 0) return false;
  const [name, repeated] = term.split(/(\.\.\.)/);
  if (name === name.toUpperCase()) {
    values.set(name, words.splice(0, repeated ? words.length : 1));
    return true;
  }
  const word = words[0].toLowerCase();
  if (!name.split('|').includes(word)) return false;
  values.set(word, words.splice(0, 1));
  return true;
}
