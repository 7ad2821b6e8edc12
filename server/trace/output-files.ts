import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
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

export function makeFolder(path: string): void {
  onFile(path, () => mkdirSync(path, { recursive: true }));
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
