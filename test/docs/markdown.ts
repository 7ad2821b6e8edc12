const PROMPTS = { '$ ': 'shell', '(gdb) ': 'gdb' };
const BARE_BLOCKS = { sh: 'shell', bash: 'shell', shell: 'shell', gdb: 'gdb' };

/**
 * The commands that a page shows, in order, as `{reader, command, shown, line}`.
 *
 * In a `sh` or `gdb` block each line is a command. In any block, a line that starts with `$ ` or `(gdb) ` is a
 * command, and the lines up to the next one are what it prints. A backslash at the end continues a command.
 */
export function commandsOf(markdown) {
  const steps = [];
  let language, last;
  markdown.split('\n').forEach((text, index) => {
    const fence = /^\s*```(\w*)/.exec(text);
    const prompt = Object.keys(PROMPTS).find((candidate) => text.startsWith(candidate));
    const add = (reader, command) => steps.push((last = { reader, command, shown: [], line: index + 1 }));
    if (fence) [language, last] = [language === undefined ? fence[1] : undefined, undefined];
    else if (language === undefined) return;
    else if (last?.command.endsWith('\\')) last.command = last.command.slice(0, -1) + text.trim();
    else if (prompt) add(PROMPTS[prompt], text.slice(prompt.length));
    else if (!(language in BARE_BLOCKS)) last?.shown.push(text);
    else if (/^\s*[^#\s]/.test(text)) add(BARE_BLOCKS[language], text.trim());
  });
  return steps.map((step) => ({ ...step, command: step.command.replace(/\s{2,}#\s.*/, '') }));
}

function significantLines(lines) {
  return lines.map((line) => line.replace(/\s+/g, ' ').trim()).filter(Boolean);
}

/** White space and empty lines do not count. `...` stands for any lines, or within a line for any text. */
export function matchesShown(output, shown) {
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = significantLines(shown).map((line) =>
    line === '...' ? '(?:.*\n)*' : `${line.split('...').map(literal).join('.*')}\n`,
  );
  const lines = significantLines(output.split('\n')).map((line) => `${line}\n`);
  return new RegExp(`^${pattern.join('')}$`).test(lines.join(''));
}
