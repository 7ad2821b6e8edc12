import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { Command } from '../support/commands.js';
import { scratchFolder } from '../support/tools.js';
import { matchesShown } from './markdown.js';

const PROMPT = '<waiting>';
const DEFAULT_PORTS = { gdb: 3333, jtag: 9824, openocd: 3334 };
const SERVER = /^a15dbg (serve|demo|-\S+ |\S+\.elf)/;
const READY = /Listening on port (\d+)( for gdb connections)?\n/;
// A source line that is missing, as newlib's are, starts with its number and is no failure.
const FAILED_START = /^\D.*No such file|Error in sourced/m;
const PORT_FLAGS = /--(jtag|monitor|dcc)-port (\d+)/g;

/**
 * Follows a page as its reader does, with a terminal for each server and one for GDB. Every server listens on a free
 * port instead of the one that the page names, and nothing connects to a port that the page has not opened.
 */
export class Reader {
  #ports = new Map();
  #servers = [];
  #gdb;
  #script = join(scratchFolder(), 'command.gdb');

  constructor(folder) {
    this.folder = folder;
  }

  /** A command must print what the page shows, or else succeed. One that never ends runs up to `until`. */
  async follow({ reader, command, shown, until = undefined }) {
    const checked = shown.length > 0;
    const printed = await (reader === 'gdb' ? this.#inGdb(command, checked) : this.#inShell(command, checked, until));
    const output = [...this.#ports].reduce((text, [named, real]) => text.replaceAll(real, named), printed);
    if (checked && !matchesShown(output, shown)) expect(output, command).toBe(`${shown.join('\n')}\n`);
    return output;
  }

  close() {
    return Promise.all([this.#gdb, ...this.#servers].map((command) => command?.stop()));
  }

  #real(port) {
    const real = this.#ports.get(String(port));
    if (!real) throw new Error(`The page has started no server on port ${port}`);
    return real;
  }

  #withRealPorts(command) {
    return command.replace(/(?<=:|gdb-remote |a15-connect |a15_port = |--monitor |--openocd )\d{4,5}\b/g, (port) =>
      this.#real(port),
    );
  }

  async #inShell(command, checked, until) {
    if (/^cd \S+$/.test(command)) return ((this.folder = join(this.folder, command.slice(3))), '');
    if (SERVER.test(command) && !/--(help|version)/.test(command)) return this.#serve(command);
    if (command.startsWith('openocd ')) return this.#startOpenOcd(command);
    if (/^(gdb-multiarch|arm-none-eabi-gdb) /.test(command)) return this.#startGdb(command);
    const running = new Command(this.#withRealPorts(command), this.folder);
    running.input.end();
    const status = await (until ? running.waitFor(until).finally(() => running.stop()) : running.finish());
    if (!checked && !until) expect(status, `${command}\n${running.output}`).toBe(0);
    return running.output;
  }

  async #serve(command) {
    const port = /(?:--port |-gdb tcp::)(\d+)/.exec(command)?.[1] ?? DEFAULT_PORTS.gdb;
    const line = command
      .replace(/(?<=-port |-gdb tcp::)\d+/g, '0')
      .replace(/ -- |\s*&$|$/, (end) => ` --port 0 ${end}`);
    const server = await this.#startServer(line.replace(/&$/, ''), port);
    for (const [, name, named] of command.matchAll(PORT_FLAGS)) {
      this.#ports.set(named, new RegExp(`^${name} on port (\\d+)`, 'im').exec(server.output)[1]);
    }
    return server.output;
  }

  async #startOpenOcd(command) {
    const settings = `-c 'set JTAG_PORT ${this.#real(DEFAULT_PORTS.jtag)}; set GDB_PORT 0'`;
    return (await this.#startServer(command.replace(' -f ', ` ${settings} -f `), DEFAULT_PORTS.openocd)).output;
  }

  async #startServer(line, port) {
    const server = new Command(line, this.folder);
    this.#servers.push(server);
    this.#ports.set(String(port), (await server.waitFor(READY))[1]);
    return server;
  }

  async #startGdb(command) {
    await this.#gdb?.stop();
    const port = command.includes('connect.gdb') ? this.#real(DEFAULT_PORTS.gdb) : 0;
    const settings = [`prompt ${PROMPT}`, 'width 0', 'height 0', 'confirm off', `$a15_port = ${port}`];
    const start = `gdb-multiarch -nx ${settings.map((setting) => `-iex 'set ${setting}'`).join(' ')}`;
    this.#gdb = new Command(
      this.#withRealPorts(command).replace(/^\S+/, () => start),
      this.folder,
    );
    const output = await this.#nextPrompt();
    expect(output, command).not.toMatch(FAILED_START);
    const connects = /target |connect\.gdb/.test(command);
    if (connects) expect(await this.#inGdb('info connections', true), output).toContain('remote');
    return output;
  }

  async #inGdb(command, checked) {
    if (!this.#gdb) throw new Error(`The page has not started GDB before "${command}"`);
    // Only in a script does GDB mark a command as having failed.
    writeFileSync(this.#script, `${this.#withRealPorts(command)}\n`);
    this.#gdb.input.write(`${checked ? this.#withRealPorts(command) : `source ${this.#script}`}\n`);
    const output = await this.#nextPrompt();
    if (!checked) expect(output, command).not.toMatch(/Error in sourced command file|^error: /m);
    return output;
  }

  async #nextPrompt() {
    await this.#gdb.until(new RegExp(PROMPT));
    const output = this.#gdb.output.replace(PROMPT, '');
    this.#gdb.output = '';
    return output;
  }
}
