import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { afterAll } from 'vitest';
import { cliPath } from './cli.js';
import { scratchFolder } from './tools.js';

const PATIENCE = 50_000;
const NOTHING = /(?!)/;

const running = new Set();
let environment;

afterAll(() => Promise.all([...running].map((command) => command.stop())));

/** An environment in which `a15dbg` is on the PATH, as it is after an installation. */
export function userEnvironment() {
  if (environment) return environment;
  const bin = scratchFolder();
  writeFileSync(join(bin, 'a15dbg'), `#!/bin/sh\nexec '${process.execPath}' '${cliPath()}' "$@"\n`, { mode: 0o755 });
  return (environment = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}`, HOME: bin });
}

/** A line of shell, or a list of words, that runs in a process group of its own and prints as on a terminal. */
export class Command {
  /** Standard output and standard error, in order. */
  output = '';
  #child;
  #ended = false;

  constructor(line, cwd) {
    const args = Array.isArray(line) ? ['exec "$@" 2>&1', 'bash', ...line] : [`exec 2>&1\n${line}`];
    const options = { cwd, env: userEnvironment(), detached: true };
    this.#child = spawn('bash', ['-o', 'pipefail', '-c', ...args], options);
    this.input = this.#child.stdin.on('error', () => {});
    this.#child.stdout.setEncoding('utf8').on('data', (text) => (this.output += text));
    running.add(this);
    /** Resolves with the exit status. */
    this.exited = new Promise((resolve) => this.#child.on('close', resolve)).finally(() => {
      this.#ended = true;
      running.delete(this);
    });
  }

  /** Resolves with the match once the output matches, or with null if the command ends first. */
  until(pattern) {
    const { stdout } = this.#child;
    let check, timer;
    return new Promise((resolve, reject) => {
      check = () => pattern.test(this.output) && resolve(pattern.exec(this.output));
      timer = setTimeout(() => reject(new Error(`Still waiting after:\n${this.output.slice(-2000)}`)), PATIENCE);
      stdout.on('data', check);
      check();
      this.exited.then(() => resolve(null));
    }).finally(() => {
      clearTimeout(timer);
      stdout.off('data', check);
    });
  }

  /** Resolves with the exit status. */
  async finish() {
    await this.until(NOTHING);
    return this.exited;
  }

  /** As `until`, but the command must not end first. */
  async waitFor(pattern) {
    const match = await this.until(pattern);
    if (!match) throw new Error(`The command ended before ${pattern}:\n${this.output.slice(-2000)}`);
    return match;
  }

  stop() {
    try {
      if (!this.#ended) process.kill(-this.#child.pid, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
    return this.exited;
  }
}
