import { InputError } from '../../src/input-error.js';
import { type ImageSymbol, SymbolTable } from '../../src/machine/images/symbols.js';

/** The one file of a snapshot that is ours and not OpenCSD's. */
export const SYMBOL_FILE = 'symbols.json';
const VERSION = 1;

export function formatSymbols(symbols: SymbolTable): string {
  const lines = symbols.all.map(({ name, address, end }) => JSON.stringify({ name, address, end }));
  return `{"version":${VERSION},"symbols":[\n${lines.join(',\n')}\n]}\n`;
}

function isSymbol(value: unknown): value is ImageSymbol {
  const { name, address, end } = (value ?? {}) as Record<string, unknown>;
  return typeof name === 'string' && Number.isSafeInteger(address) && Number.isSafeInteger(end);
}

export function parseSymbols(text: string): SymbolTable {
  const fail = (cause: string): InputError => new InputError(`${SYMBOL_FILE}: ${cause}`);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw fail((error as Error).message);
  }
  const { version, symbols } = (parsed ?? {}) as Record<string, unknown>;
  if (version !== VERSION) throw fail(`its version is ${JSON.stringify(version)}, and this release reads ${VERSION}`);
  if (!Array.isArray(symbols) || !symbols.every(isSymbol))
    throw fail('each symbol needs a name, an address and an end');
  return new SymbolTable(() => symbols);
}
