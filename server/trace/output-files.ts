import { closeSync, mkdirSync, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../src/input-error.js';
import { describeError, errorCode } from '../host/system-error.js';

const PORTION = 1 << 20;

/** Turns an error of the file system into one that names the file and the cause. */
export function onFile<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw errorCode(error) === undefined ? error : new InputError(`${path}: ${describeError(error)}`);
  }
}

/** Makes the parents too, one by one: Node's `recursive` never ends where a parent takes no entries, as in /proc. */
export function makeFolder(path: string): void {
  const make = (folder: string): void => {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return;
    if (dirname(folder) !== folder) make(dirname(folder));
    mkdirSync(folder);
  };
  onFile(path, () => make(resolve(path)));
}

/** Writes text that may be too long to hold at once. */
export function writeInPortions(path: string, produce: (write: (text: string) => void) => void): void {
  onFile(path, () => {
    const file = openSync(path, 'w');
    let portion = '';
    try {
      produce((text) => {
        portion += text;
        if (portion.length < PORTION) return;
        writeFileSync(file, portion);
        portion = '';
      });
      writeFileSync(file, portion);
    } finally {
      closeSync(file);
    }
  });
}
