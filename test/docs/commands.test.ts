import { join } from 'node:path';
import { it } from 'vitest';
import { GDB } from '../support/gdb.js';
import { INSTALLER, KERNEL } from '../support/linux.js';
import { buildGuest, describeWith, GCC, ROOT } from '../support/tools.js';
import { followPage, pagesIn } from './pages.js';

const APP = join(ROOT, 'test/docs/app.c');
const U_BOOT = '/usr/lib/u-boot/qemu_arm/u-boot.bin';
const DEVICE_TREE = 'vexpress-v2p-ca15-tc1.dtb';

let built;
const app = () => (built ??= buildGuest([APP]));

/** What the pages take for granted. */
const FILES = {
  'app.c': () => APP,
  'app.elf': app,
  vmlinuz: () => KERNEL,
  'initrd.gz': () => `${INSTALLER}/initrd.gz`,
  [DEVICE_TREE]: () => `${INSTALLER}/dtbs/${DEVICE_TREE}`,
  'u-boot.bin': () => U_BOOT,
};

/** The commands that cannot run unattended as they stand, and what runs in their place. */
const EXCEPTIONS = [
  [/npm run demo$/, (step) => [{ ...step, command: 'a15dbg demo' }]],
  // CI itself runs these, or they take minutes; that the scripts exist is checked below.
  [/^(npm|npx|git) /, () => []],
  // These never end. Linux is only loaded, since test/boot boots it.
  [/^a15dbg run .*--kernel vmlinuz/, (step) => [{ ...step, command: step.command.replace('run', 'serve') }]],
  [/^a15dbg run .*--bios u-boot/, (step) => [{ ...step, until: /^U-Boot 20/m }]],
  // The whole suite runs in test/conform.
  [/^a15dbg conform$/, (step) => [{ ...step, command: `${step.command} --filter DBGCLAIMSET` }]],
];

function adapt(step) {
  return EXCEPTIONS.find(([pattern]) => pattern.test(step.command))?.[1](step) ?? [step];
}

const PAGES = ['README.md', ...pagesIn('docs'), ...pagesIn('gdb-scripts')];

describeWith([GCC, GDB, 'openocd', KERNEL, U_BOOT], 'the commands of a page work', () => {
  it.each(PAGES)('%s', (page) => followPage(page, { adapt, files: FILES }), 300_000);
});
