import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { cached } from './suite.js';

export const QEMU = 'qemu-system-arm';

const MACHINE = ['-M', 'vexpress-a15', '-m', '1G', '-semihosting', '-display', 'none', '-nodefaults'];
const SILENT = ['-audiodev', 'none,id=silent', '-global', 'pl041.audiodev=silent'];
const TIMEOUT = 20_000;

/** A test passes by exiting with status 0. The verdict is kept beside the program. */
export function passesOnQemu(elf) {
  const status = cached(`${elf}.qemu`, () => {
    const options = { cwd: tmpdir(), stdio: 'ignore', timeout: TIMEOUT, killSignal: 'SIGKILL' } as const;
    const { status, error } = spawnSync(QEMU, [...MACHINE, ...SILENT, '-kernel', elf], options);
    if (error && error.code !== 'ETIMEDOUT') throw error;
    return String(status ?? 'timeout');
  });
  return status === '0';
}
