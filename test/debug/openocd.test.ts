import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { startServer } from '../support/cli.js';
import { GDB } from '../support/gdb.js';
import { DEMO } from '../support/image-files.js';
import { describeWith, NM, ROOT, symbolsOf } from '../support/tools.js';

const CONFIGURATION = join(ROOT, 'examples/openocd/a15dbg.cfg');
const SCRATCH = 0x80100000;
const run = (program, args) => promisify(execFile)(program, args, { timeout: 50_000, killSignal: 'SIGKILL' });
const symbol = (name) => symbolsOf(DEMO)[name];

/** Starts a server, and returns the arguments that connect OpenOCD to it. */
async function target(cores) {
  const server = await startServer([DEMO, '--jtag-port', '0', '--cores', `${cores}`]);
  onTestFinished(() => server.stop());
  const [, port] = /JTAG on port (\d+)/.exec(server.stdout());
  const settings = `set CORES ${cores}; set JTAG_PORT ${port}; set GDB_PORT 0`;
  return { server, args: ['-c', settings, '-f', CONFIGURATION] };
}

/** Runs Tcl, in which `show NAME VALUE` reports a number. */
async function script(args, commands) {
  const prelude = 'init; proc show {name value} { echo "=$name $value" }; proc get {r} { dict get [get_reg $r] $r }';
  const { stderr: log } = await run('openocd', [...args, '-c', prelude, '-c', commands, '-c', 'shutdown']);
  expect(log).not.toMatch(/^Error/m);
  const shown = [...log.matchAll(/^=(\w+) (.*)$/gm)].map(([, name, value]) => [name, Number(value)]);
  return { log, values: Object.fromEntries(shown) };
}

describeWith(['openocd', GDB, NM], 'OpenOCD over JTAG', () => {
  it.each([1, 2])('debugs %i core(s)', { timeout: 60_000 }, async (cores) => {
    const { server, args } = await target(cores);
    const [start, main, thumb, variable] = ['_start', 'main', 'found_prime', 'largest_prime'].map(symbol);
    const { log, values } = await script(
      args,
      `echo [a15.dap info 1]
       halt; show entry [get pc]
       step; show stepped [get pc]
       bp ${main} 4 hw; resume; wait_halt; show hardware [get pc]; rbp all
       bp ${thumb} 2; resume; wait_halt; show software [get pc]; show argument [get r0]; rbp all
       step; show thumbStep [expr {[get pc] - ${thumb} <= 4 && [get pc] > ${thumb} && [get cpsr] & 0x20}]
       wp ${variable} 4 w; resume; wait_halt; show beforeStore [read_memory ${variable} 32 1]; rwp ${variable}
       step; show afterStore [read_memory ${variable} 32 1]
       set_reg {r12 0x1234}; step; show register [get r12]
       write_memory ${SCRATCH} 32 {1 2 3 0x44332211}; mwb ${SCRATCH + 13} 0xaa; mwh ${SCRATCH + 14} 0xbbcc
       show word [lindex [read_memory ${SCRATCH} 32 4] 3]; show byte [read_memory ${SCRATCH + 13} 8 1]
       a15.ahb mwb ${SCRATCH + 9} 7; show physical [a15.ahb read_memory ${SCRATCH + 8} 32 1]
       show midr [arm mrc 15 0 0 0 0]
       reset halt; show afterReset [get pc]
       targets a15.cpu${cores - 1}; show lastCore [expr {[arm mrc 15 0 0 0 5] & 3}]
       reset run`,
    );
    expect(log).toMatch(/Cortex-A15 ROM[^]*Cortex-A15 Debug[^]*CoreSight CTI/);
    expect(log.match(/hardware has 6 breakpoints, 4 watchpoints/g)).toHaveLength(cores);
    expect(values).toEqual({
      entry: start,
      stepped: start + 4,
      hardware: main,
      software: thumb,
      argument: 2,
      thumbStep: 1,
      beforeStore: 0,
      afterStore: 2,
      register: 0x1234,
      word: 0xbbccaa11,
      byte: 0xaa,
      physical: 0x703,
      midr: 0x412fc0f0,
      afterReset: start,
      lastCore: cores - 1,
    });
    await server.waitFor(/168 primes below 1000/);
  });

  it('reports an abort and goes on', { timeout: 60_000 }, async () => {
    const { args } = await target(1);
    const commands = `init; halt; catch {mdw 0xf0000000 8}; catch {a15.ahb mdw 0xf0000000}; mww ${SCRATCH} 5`;
    const { stderr } = await run('openocd', [...args, '-c', `${commands}; echo [mdw ${SCRATCH}]; shutdown`]);
    expect(stderr).toMatch(/data abort at 0xf0000000, dfsr = 0x0000.008[^]*STICKY ERROR[^]*0x80100000: 00000005/);
  });

  it.each([1, 2])('serves a GDB on %i core(s)', { timeout: 60_000 }, async (cores) => {
    const { args } = await target(cores);
    const openocd = spawn('openocd', args);
    onTestFinished(() => void openocd.kill('SIGKILL'));
    let log = '';
    let listening;
    openocd.stderr.on('data', (text) => (log += text));
    while (!(listening = /Listening on port (\d+) for gdb/.exec(log))) await once(openocd.stderr, 'data');
    const commands = [
      'set remotetimeout 60',
      `target extended-remote 127.0.0.1:${listening[1]}`,
      ...['load', 'break found_prime', 'continue', 'continue', 'backtrace', 'delete', 'info threads'],
      ...['hbreak print_number', 'continue', 'print largest_prime'],
    ];
    const { stdout } = await run(GDB, ['-batch', '-nx', DEMO, ...commands.flatMap((line) => ['-ex', line])]);
    expect(stdout).toMatch(/#0 +found_prime \(prime=(prime@entry=)?3\)[^]*count_primes[^]*main/);
    expect(stdout).toMatch(/print_number \(number=(number@entry=)?168\)[^]*\$1 = 997/);
    expect(stdout.match(/^[* ] \d +(Thread|Remote target)/gm)).toHaveLength(cores);
  });
});
