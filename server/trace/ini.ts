import { InputError } from '../../src/input-error.js';
import { isInteger } from '../../src/text.js';

export type Sections = Record<string, Record<string, string | number>>;

export function formatIni(sections: Sections): string {
  const lines = Object.entries(sections).map(([name, entries]) => {
    return `[${name}]\n${Object.entries(entries)
      .map(([key, value]) => `${key}=${value}\n`)
      .join('')}`;
  });
  return lines.join('\n');
}

/** A file of a snapshot. The names of sections and keys ignore case. */
export class IniFile {
  private readonly sections = new Map<string, Map<string, string>>();

  constructor(
    readonly name: string,
    text: string,
  ) {
    let section: Map<string, string> | undefined;
    text.split(/\r\n|\r|\n/).forEach((raw, index) => {
      const line = raw.replace(/(^|\s)[;#].*/s, '').trim();
      const separator = line.indexOf('=');
      if (line.startsWith('[') && line.endsWith(']')) {
        const title = line.slice(1, -1).trim().toLowerCase();
        this.sections.set(title, (section = this.sections.get(title) ?? new Map<string, string>()));
      } else if (separator > 0 && section) {
        // A register's name may have a note after it, as in ETMCR(id:0x0).
        const key = line.slice(0, separator).split('(')[0];
        section.set(
          key.trim().toLowerCase(),
          line
            .slice(separator + 1)
            .trim()
            .replace(/^"(.*)"$/, '$1'),
        );
      } else if (line !== '') throw this.error(`line ${index + 1} is neither a [section] nor a key=value inside one`);
    });
  }

  get sectionNames(): string[] {
    return [...this.sections.keys()];
  }

  entries(section: string): [key: string, value: string][] {
    return [...(this.sections.get(section.toLowerCase()) ?? [])];
  }

  find(section: string, key: string): string | undefined {
    return this.sections.get(section.toLowerCase())?.get(key.toLowerCase());
  }

  text(section: string, key: string): string {
    const value = this.find(section, key);
    if (!value) throw this.error(`[${section}] has no ${key}`);
    return value;
  }

  /** A word, in decimal or `0x` hex. */
  number(section: string, key: string, otherwise?: number): number {
    if (otherwise !== undefined && this.find(section, key) === undefined) return otherwise;
    const text = this.text(section, key);
    if (isInteger(text) && Number(text) < 2 ** 32) return Number(text);
    throw this.error(`${key} in [${section}] must be a 32-bit number, not '${text}'`);
  }

  error(cause: string): InputError {
    return new InputError(`${this.name}: ${cause}`);
  }
}
