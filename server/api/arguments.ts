import { InputError } from '../../src/input-error.js';

export const LAST_WORD = 0xffffffff;

export function checkInteger(name: string, value: number, lowest: number, highest: number): number {
  if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
  throw new InputError(`${name} must be a whole number from ${lowest} to ${highest}, not ${value}`);
}

/** Takes the signed results of JavaScript's bit operators too, and returns the word unsigned. */
export function checkWord(name: string, value: number): number {
  return checkInteger(name, value, -(2 ** 31), LAST_WORD) >>> 0;
}

export function checkOffset(offset: number): number {
  if (checkInteger('the offset', offset, 0, 2 ** 31 - 1) % 4 === 0) return offset;
  throw new InputError(`the offset must be a multiple of 4, not ${offset}`);
}

export function checkChoice<Choice extends string>(name: string, value: Choice, choices: readonly Choice[]): Choice {
  if (choices.includes(value)) return value;
  throw new InputError(`${name} must be one of ${choices.join(', ')}, not ${value}`);
}
