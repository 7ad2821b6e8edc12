import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, openSocket } from '../test/support/remote.js';
import { start } from './processes.js';

export const ROOT = resolve(import.meta.dirname, '..');
export const A15DBG = [process.execPath, join(ROOT, 'dist/a15dbg.js')];
export const QEMU = ['qemu-system-arm', '-display', 'none', '-monitor', 'none', '-nic', 'none'];
export const RESULT = /result \w{8}/g;

export const scratch = mkdtempSync(join(tmpdir(), 'a15dbg-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const FLAGS = ['-mcpu=cortex-a15', '-mfloat-abi=hard', '-mfpu=neon-vfpv4', '-O2', '-g', '--specs=aprofile-ve.specs'];

/** Builds one of programs/ and returns the path of the ELF. */
export function build(name, ...flags) {
  const elf = join(scratch, `${name}-${createHash('md5').update(flags.join()).digest('hex')}.elf`);
  const source = join(ROOT, `bench/programs/${name}.c`);
  if (!existsSync(elf)) execFileSync('arm-none-eabi-gcc', [...FLAGS, ...flags, source, '-lm', '-o', elf]);
  return elf;
}

/** In hex digits. */
export function symbolAddress(elf, name) {
  return new RegExp(`^(\\w+) . ${name}$`, 'm').exec(execFileSync('arm-none-eabi-nm', [elf]).toString())[1];
}

export function qemuCommand(elf) {
  const quiet = ['-audiodev', 'none,id=none', '-global', 'pl041.audiodev=none', '-serial', 'none'];
  return [...QEMU, '-M', 'vexpress-a15', '-m', '1G', '-semihosting', ...quiet, '-kernel', elf];
}

export async function connectTo(port) {
  for (let tries = 0; ; tries++) {
    try {
      return await openSocket(port);
    } catch (error) {
      if (tries === 500) throw error;
      await sleep(20);
    }
  }
}

/** Starts an emulator halted at the entry point, and lends its GDB port to `use`. */
export async function serving(emulator, elf, use) {
  const port = await freePort();
  const ours = emulator === 'a15dbg';
  const server = start(
    ours
      ? [...A15DBG, 'serve', elf, '--port', `${port}`]
      : [...qemuCommand(elf), '-S', '-gdb', `tcp:127.0.0.1:${port},nodelay=on`],
  );
  let result;
  try {
    if (ours) await server.until(/Listening on port/);
    else (await connectTo(port)).destroy();
    result = await use(port);
  } finally {
    const { megabytes } = await server.stop();
    result &&= { ...result, megabytes };
  }
  return result;
}
