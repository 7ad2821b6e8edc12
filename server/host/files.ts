import { readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { InputError } from '../../src/input-error.js';
import { describeError } from './system-error.js';

const MOST_LINKS = 40;
const LONGEST_PATH = 1024;

/** The only folder that guests and monitor commands may read or write. */
export class Files {
  readonly root: string;

  constructor(folder: string) {
    try {
      this.root = realpathSync.native(folder);
    } catch (error) {
      throw new InputError(`--files-dir ${folder}: ${describeError(error)}`);
    }
    if (!statSync(this.root).isDirectory()) throw new InputError(`--files-dir ${folder}: not a directory`);
  }

  /** The real path of a file that need not exist yet. Throws an InputError if it is outside the folder. */
  resolve(path: string): string {
    return this.confine(path, realPath(this.absolute(path), { links: MOST_LINKS }));
  }

  /** For removing and renaming, which act on a link itself and not on its target. */
  resolveEntry(path: string): string {
    const absolute = this.absolute(path);
    return join(this.resolve(dirname(absolute)), basename(absolute));
  }

  private absolute(path: string): string {
    if (path.includes('\0')) throw new InputError('a path cannot contain a NUL character');
    if (path.length > LONGEST_PATH) throw new InputError(`a path cannot be longer than ${LONGEST_PATH} characters`);
    return resolve(this.root, path);
  }

  private confine(path: string, real: string): string {
    const route = relative(this.root, real);
    if (route.split(sep)[0] !== '..' && !isAbsolute(route)) return real;
    throw new InputError(`${path} is outside --files-dir (${this.root})`);
  }
}

/** Unlike realpath(3), it also follows a link whose target is missing, since creating a file would. */
function realPath(path: string, allowance: { links: number }): string {
  if (dirname(path) === path) return path;
  const folder = realPath(dirname(path), allowance);
  const entry = join(folder, basename(path));
  const target = linkTarget(entry);
  if (target === undefined) return entry;
  if (allowance.links-- === 0) throw new InputError(`${entry} leads through too many links`);
  return realPath(resolve(folder, target), allowance);
}

function linkTarget(path: string): string | undefined {
  try {
    return readlinkSync(path);
  } catch {
    return undefined;
  }
}
