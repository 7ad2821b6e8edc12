import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';

// This file does not import the test runner, so that benchmarks can use it too.

export const INSTALLER = '/usr/lib/debian-installer/images/12/armhf/text/debian-installer/armhf';
export const KERNEL = `${INSTALLER}/vmlinuz`;
export const LINUX_GCC = 'arm-linux-gnueabihf-gcc';

const GUESTS = resolve(import.meta.dirname, '../guests/linux');
const FLAGS = ['-mcpu=cortex-a15', '-mfpu=neon-vfpv4', '-O2', '-Wall', '-Werror', '-static', '-pthread', '-s'];

const DIRECTORY = 0o040755;
const EXECUTABLE = 0o100755;
const CHARACTER_DEVICE = 0o020600;

function padded(bytes) {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

/** A member of a cpio archive in the "newc" format. */
function member({ name, mode, data = Buffer.alloc(0), device = [0, 0] }, inode) {
  const fields = [inode, mode, 0, 0, 1, 0, data.length, 0, 0, ...device, name.length + 1, 0];
  const header = `070701${fields.map((field) => field.toString(16).padStart(8, '0')).join('')}${name}\0`;
  return Buffer.concat([padded(Buffer.from(header)), padded(data)]);
}

function compile(folder, source) {
  const program = join(folder, basename(source, '.c'));
  execFileSync(LINUX_GCC, [...FLAGS, resolve(GUESTS, source), '-o', program]);
  return readFileSync(program);
}

/**
 * Builds an initramfs in `folder` and returns its path. Its init runs `programs`, which are C files in
 * test/guests/linux/, in the order of their names, prints `NAME: exit STATUS` for each, and turns the power off.
 */
export function buildInitramfs(folder, programs = ['workload.c']) {
  const members = [
    ...['dev', 'proc', 'sys', 'programs'].map((name) => ({ name, mode: DIRECTORY })),
    { name: 'dev/console', mode: CHARACTER_DEVICE, device: [5, 1] },
    { name: 'init', mode: EXECUTABLE, data: compile(folder, 'init.c') },
    ...programs.map((source) => ({
      name: `programs/${basename(source, '.c')}`,
      mode: EXECUTABLE,
      data: compile(folder, source),
    })),
    { name: 'TRAILER!!!', mode: 0 },
  ];
  const path = join(folder, 'initramfs.cpio');
  writeFileSync(path, Buffer.concat(members.map(member)));
  return path;
}

export const COMMAND_LINE = 'console=ttyAMA0';

/** The arguments of `a15dbg run` or `serve` that boot Debian's kernel. */
export function bootArguments(initrd, more = []) {
  return ['--kernel', KERNEL, '--initrd', initrd, '--append', COMMAND_LINE, '--memory', '512M', ...more];
}

/** What a healthy kernel never prints. */
export const TROUBLE = /Oops|BUG:|WARNING:|Unhandled fault|Kernel panic|detected stall/;

/** The output of init and workload.c, which is the same under QEMU. */
export function expectedWorkloadLines(cores) {
  return [
    `init: ${cores} cores`,
    `threads: 200000 30d4000030d40 200000 on cores 0x${(2 ** cores - 1).toString(16)}, 0 NEON errors`,
    'fork: children 410, parent 100',
    'neon: 3287824 24888.0',
    'workload: exit 0',
  ];
}
