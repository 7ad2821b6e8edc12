import type { ArgumentsCamelCase, Argv } from 'yargs';

/** Does a command's work, and resolves with the exit status. */
export type Action = () => Promise<number>;

export type Parsed = Readonly<Record<string, unknown>>;

export interface Command {
  readonly name: string;
  readonly positionals: readonly string[];
  /** Adds it to the parser, which hands its action to `choose` if the command line selects it. */
  addTo(parser: Argv, choose: (action: Action, parsed: Parsed) => void): void;
}

export function defineCommand<Flags>(definition: {
  /** In yargs' syntax, followed by its aliases. */
  usage: string[];
  summary: string;
  flags: (parser: Argv) => Argv<Flags>;
  run: (flags: ArgumentsCamelCase<Flags>) => Promise<number>;
}): Command {
  const { usage, summary, flags, run } = definition;
  const [name, ...positionals] = usage[0].match(/[\w-]+/g)!;
  return {
    name,
    positionals,
    addTo: (parser, choose) =>
      parser.command(usage, summary, flags, (parsed) => choose(() => run(withCamelCase(parsed)), parsed)),
  };
}

/** yargs can do this, but would then take `--filesDir` on the command line too. */
function withCamelCase<Flags extends object>(parsed: Flags): Flags {
  const camelCase = (name: string): string => name.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());
  return { ...parsed, ...Object.fromEntries(Object.entries(parsed).map(([name, value]) => [camelCase(name), value])) };
}
