import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';
import { startServer } from './cli.js';

export const GDB = 'gdb-multiarch';

const children = new Set();
afterAll(() => children.forEach((child) => child.kill('SIGKILL')));

/** Runs a debugger to its end, and returns its standard output and standard error as one text, in order. */
export function runDebugger(program, args, { cwd = undefined, timeout = 50_000 } = {}) {
  const child = spawn('sh', ['-c', 'exec "$@" 2>&1', 'sh', program, ...args], {
    cwd,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  children.add(child);
  let output = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (output += text));
  const timer = setTimeout(() => child.kill('SIGKILL'), timeout);
  return new Promise((resolve, reject) =>
    child.on('close', (status) => {
      clearTimeout(timer);
      children.delete(child);
      if (status === null) reject(new Error(`${program} did not finish:\n${output.slice(-4000)}`));
      else resolve(output);
    }),
  );
}

/**
 * Connects GDB to a port, or to a target such as `| a15dbg --stdio`, and returns what `commands` print.
 * A command that fails does not end the run. `before` comes before the connection.
 */
export function runGdb(port, elf, commands, { target = 'remote', before = [], ...options } = {}) {
  const address = typeof port === 'number' ? `127.0.0.1:${port}` : port;
  const all = ['set confirm off', 'set width 0', ...before, `target ${target} ${address}`, ...commands];
  return runDebugger(GDB, ['-nx', '-batch', ...(elf ? [elf] : []), ...all.flatMap((line) => ['-ex', line])], options);
}

/** Starts a server on `elf`, runs GDB against it, and stops it. */
export async function debugWithGdb(elf, commands, serverArgs = [], options = {}) {
  const server = await startServer([elf, ...serverArgs]);
  try {
    return { gdb: await runGdb(server.port, elf, commands, options), stdout: server.stdout(), stderr: server.stderr() };
  } finally {
    await server.stop();
  }
}

/** The values that `print` has shown, in order. */
export function printed(output) {
  return [...output.matchAll(/^\$\d+ = (.*)$/gm)].map(([, value]) => value);
}

/** GDB as an IDE drives it, through the machine interface with `mi-async on`. */
export class MiGdb {
  /** Every line so far. */
  lines = [];
  #child;
  #token = 0;
  #stopsSeen = 0;
  #onLine = new Set();

  constructor(elf) {
    this.#child = spawn(GDB, ['-nx', '-q', '--interpreter=mi2', '-ex', 'set mi-async on', ...(elf ? [elf] : [])]);
    children.add(this.#child);
    this.#child.stdin.on('error', () => {});
    this.exited = new Promise((resolve) => this.#child.on('close', resolve));
    createInterface(this.#child.stdout).on('line', (line) => {
      this.lines.push(line);
      for (const listener of this.#onLine) listener();
    });
  }

  /** Sends an MI command, or a console command, and returns its result record. Fails on `^error`. */
  async send(command) {
    const token = ++this.#token;
    this.#child.stdin.write(
      `${token}${command[0] === '-' ? command : `-interpreter-exec console ${JSON.stringify(command)}`}\n`,
    );
    const result = await this.#until(() => this.lines.find((line) => line.startsWith(`${token}^`)));
    if (result.startsWith(`${token}^error`)) throw new Error(`${command}: ${result}`);
    return result;
  }

  /** The next `*stopped` record that has not been asked for. */
  nextStop() {
    const index = this.#stopsSeen++;
    return this.#until(() => this.lines.filter((line) => line.startsWith('*stopped'))[index]);
  }

  async evaluate(expression) {
    return /value="(.*)"/.exec(await this.send(`-data-evaluate-expression ${JSON.stringify(expression)}`))[1];
  }

  /** Ends GDB without a word to the server. */
  stop() {
    this.#child.kill('SIGKILL');
    return this.exited;
  }

  #until(find) {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`GDB is silent after:\n${this.lines.slice(-20).join('\n')}`)),
        30_000,
      );
      const check = () => {
        const found = find();
        if (found === undefined) return;
        clearTimeout(timer);
        this.#onLine.delete(check);
        resolve(found);
      };
      this.#onLine.add(check);
      check();
    });
  }
}
