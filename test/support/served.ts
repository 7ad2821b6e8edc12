import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { GdbServer } from '../../server/gdb/server.js';
import { Runner } from '../../server/host/runner.js';
import { Session } from '../../server/host/session.js';
import { serveMonitor } from '../../server/monitor/socket.js';
import { Channel } from '../../server/net/channel.js';
import { listen } from '../../server/net/listener.js';
import { Probe } from '../../server/probe/probe.js';
import { ASSEMBLER } from './cpu.js';
import { RemoteClient } from './remote.js';
import { NM, scratchFolder, symbolsOf } from './tools.js';

export const BINUTILS = [ASSEMBLER, 'arm-none-eabi-ld', NM];
export const DEBUG_MODES = ['probe', 'transparent'];

const linked = new Map();

/** An ELF from assembly source, and the addresses of its labels. */
export function link(source, { thumb = false, address = 0x8000 } = {}) {
  const start = thumb ? '.thumb\n.thumb_func' : '.arm';
  const text = `@ ${address}\n.syntax unified\n.global _start\n${start}\n_start:\n${source}\n`;
  if (!linked.has(text)) {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'code.s'), text);
    execFileSync(ASSEMBLER, ['-g', '-mcpu=cortex-a15', '-mfpu=neon-vfpv4', 'code.s', '-o', 'code.o'], { cwd });
    execFileSync('arm-none-eabi-ld', [`-Ttext=0x${address.toString(16)}`, 'code.o', '-o', 'code.elf'], { cwd });
    const elf = join(cwd, 'code.elf');
    linked.set(text, { elf, at: symbolsOf(elf) });
  }
  return linked.get(text);
}

/** A server inside the test's process, so that the test can look at the machine. It ends with the test. */
export async function serveInProcess({ debugMode = 'probe', ...options } = {}) {
  const seen = { output: '', notices: [] };
  const output = (bytes) => (seen.output += Buffer.from(bytes).toString());
  const session = new Session({ board: 'bare', memory: 16 << 20, filesDir: scratchFolder(), output, ...options });
  const runner = new Runner(session);
  const probe = new Probe(session, runner, debugMode, { notice: (line) => seen.notices.push(line), exited() {} });
  const server = new GdbServer(probe, { memoryMap: true, restartsAfterKill: true, console: false, onClosed() {} });
  const sockets = [];
  const gdb = await listen('GDB', '127.0.0.1', 0, (socket) => {
    sockets.push(socket);
    server.accept(new Channel(socket, socket));
  });
  const monitor = await listen('the monitor', '127.0.0.1', 0, (socket) => serveMonitor(probe, socket));
  onTestFinished(async () => {
    gdb.close();
    monitor.close();
    await until(() => probe.clientCount === 0);
    runner.pause();
    session.close();
  });
  const { machine } = session;
  return {
    session,
    runner,
    probe,
    server,
    machine,
    core: machine.cores[0],
    sockets,
    seen,
    port: gdb.port,
    monitorPort: monitor.port,
  };
}

/** Serves assembly source and connects a client. `at` has the labels as numbers, and `hex` as packets want them. */
export async function debugAssembly(source, { thumb = false, address = undefined, ...options } = {}) {
  const { elf, at } = link(source, { thumb, address });
  const served = await serveInProcess({ image: elf, ...options });
  const hex = Object.fromEntries(Object.entries(at).map(([name, value]) => [name, value.toString(16)]));
  return { ...served, elf, at, hex, client: await RemoteClient.connect(served.port) };
}

export async function until(condition, timeout = 20_000) {
  for (const end = Date.now() + timeout; !(await condition());) {
    if (Date.now() > end) throw new Error(`still false: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}
