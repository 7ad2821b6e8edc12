import { InputError } from '../../src/input-error.js';
import type { MonitorCommand } from './command.js';

/** Longer usages get a line of their own. */
const USAGE_WIDTH = 28;

export function nameOf({ usage }: MonitorCommand): string {
  return usage.split(' ')[0];
}

/** The rows of the command with this name or alias. */
export function formsOf(commands: readonly MonitorCommand[], typed: string): MonitorCommand[] {
  const name = typed.toLowerCase();
  const forms = commands.filter((form) => nameOf(form) === name || form.aliases?.includes(name));
  if (forms.length === 0) throw new InputError(`unknown command '${typed}'; 'help' lists the commands`);
  return forms;
}

export function helpCommand(table: () => readonly MonitorCommand[]): MonitorCommand {
  return {
    usage: 'help [COMMAND] [WORD...]',
    summary: 'Lists the commands, or explains one, as in `help apb read`.',
    run(args) {
      const all = args.has('COMMAND') ? formsOf(table(), args.text('COMMAND')) : table();
      const forms = args.has('WORD') ? formsWith(all, args.list('WORD')[0]) : all;
      const text = args.has('COMMAND')
        ? forms.flatMap(explain)
        : [...forms.flatMap(summarize), '', 'Every command takes --core N and --json.'];
      const commands = forms.map(({ usage, aliases, summary, details }) => ({ usage, aliases, summary, details }));
      return { text, json: { commands } };
    },
  };
}

/** The forms that go on with this word, or all of them if none does. */
function formsWith(forms: readonly MonitorCommand[], word: string): readonly MonitorCommand[] {
  const secondWords = ({ usage }: MonitorCommand): string[] =>
    usage
      .split(' ')
      .at(1)
      ?.split(/[[|\]]/) ?? [];
  const named = forms.filter((form) => word !== '' && secondWords(form).includes(word.toLowerCase()));
  return named.length > 0 ? named : forms;
}

function summarize({ usage, summary }: MonitorCommand): string[] {
  const line = (start: string): string => `${start.padEnd(USAGE_WIDTH)} ${summary}`;
  return usage.length > USAGE_WIDTH ? [usage, line('')] : [line(usage)];
}

function explain({ usage, aliases, summary, details }: MonitorCommand): string[] {
  const notes = [summary, details, aliases && `Also: ${aliases.join(', ')}.`];
  return [usage, ...notes.flatMap((note) => note?.split('\n') ?? []).map((line) => `  ${line}`)];
}
