import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, scratchFolder } from '../support/tools.js';
import { commandsOf } from './markdown.js';
import { Reader } from './reader.js';

export const readPage = (page) => readFileSync(join(ROOT, page), 'utf8');

export function markdownIn(folder) {
  const names = readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.md')).map((name) => join(folder, name));
}

/** The pages under a folder that show commands. */
export function pagesIn(folder) {
  return markdownIn(folder).filter((page) => commandsOf(readPage(page)).length > 0);
}

/**
 * Runs a page's commands in a copy of what the package ships. `adapt` may replace each with a list of others.
 * `files` makes the files that a page takes for granted, each when a command first names it.
 */
export async function followPage(page, { inItsFolder = false, adapt = (step) => [step], files = {} } = {}) {
  const copy = scratchFolder();
  for (const folder of ['examples', 'gdb-scripts']) cpSync(join(ROOT, folder), join(copy, folder), { recursive: true });
  const reader = new Reader(inItsFolder ? join(copy, dirname(page)) : copy);
  try {
    for (const step of commandsOf(readPage(page)).flatMap(adapt)) {
      for (const [name] of step.command.replace(/-o \S+/, '').matchAll(/[\w./-]+/g)) {
        const path = join(reader.folder, name);
        if (Object.hasOwn(files, name) && !existsSync(path)) cpSync(files[name](), path, { dereference: true });
      }
      await reader.follow(step).catch((error) => {
        error.message = `${page}:${step.line}: ${error.message}`;
        throw error;
      });
    }
  } finally {
    await reader.close();
  }
}
