import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startCli, startServer } from '../support/cli.js';
import { GDB, MiGdb } from '../support/gdb.js';
import { describeWith, scratchFolder } from '../support/tools.js';

const BINARY = '/usr/lib/u-boot/qemu_arm/u-boot.bin';
const ELF = '/usr/lib/u-boot/qemu_arm/uboot.elf';
const OBJCOPY = 'arm-none-eabi-objcopy';
const timeout = 300_000;

/** Interrupts the automatic boot, and returns a function that types a command and resolves with its answer. */
async function reachPrompt(machine) {
  await machine.waitFor(/Hit any key/);
  machine.child.stdin.write('\n');
  await machine.waitFor(/=> $/);
  return async (command) => {
    machine.child.stdin.write(`${command}\n`);
    return (await machine.waitFor(new RegExp(`=> ${command}\\r\\n([^]*?)=> $`)))[1];
  };
}

/** Debian strips the ELF file. This copy names one function, found through U-Boot's table of commands. */
function elfWithVersionSymbol() {
  const image = readFileSync(BINARY);
  const pointerTo = (text) => Buffer.from(Uint32Array.of(image.indexOf(text)).buffer);
  // In struct cmd_tbl the function comes just before the usage text.
  const address = image.readUInt32LE(image.indexOf(pointerTo('print monitor, compiler and linker version')) - 4);
  const section = /\.text_rest +PROGBITS +(\w+)/.exec(execFileSync('arm-none-eabi-readelf', ['-S', ELF]).toString());
  const copy = join(scratchFolder(), 'u-boot.elf');
  const offset = address - parseInt(section[1], 16);
  execFileSync(OBJCOPY, ['--add-symbol', `do_version=.text_rest:${offset},function,global`, ELF, copy]);
  return copy;
}

describeWith([BINARY, ELF, OBJCOPY, GDB], "Debian's U-Boot on virt", () => {
  test('answers typed commands, writes its flash, and powers off', { timeout }, async () => {
    const machine = startCli(['run', '--bios', BINARY, '--memory', '256M']);
    const type = await reachPrompt(machine);
    expect(machine.stdout()).toMatch(/DRAM: +256 MiB[^]*Flash: 64 MiB/);
    expect(await type('version')).toMatch(/^U-Boot 20\d\d/);
    await type('setenv colour blue');
    expect(await type('saveenv')).toContain('OK');
    machine.child.stdin.write('reset\n');
    await machine.waitFor(/Loading Environment from Flash... OK[^]*Hit any key/);
    machine.child.stdin.write('\n');
    await machine.waitFor(/Flash... OK[^]*=> $/);
    expect(await type('printenv colour')).toContain('colour=blue');
    machine.child.stdin.write('poweroff\n');
    expect(await machine.exited).toBe(0);
  });

  test('GDB stops in a command, after relocation, and shows the symbol', { timeout }, async () => {
    const server = await startServer(['--bios', BINARY, '--memory', '256M']);
    const gdb = new MiGdb(undefined);
    await gdb.send('set architecture arm');
    await gdb.send(`target remote 127.0.0.1:${server.port}`);
    await gdb.nextStop();
    await gdb.send('-exec-continue');
    const type = await reachPrompt(server);
    const [, offset] = /reloc off += (0x\w+)/.exec(await type('bdinfo'));
    await gdb.send('-exec-interrupt');
    await gdb.nextStop();
    await gdb.send(`add-symbol-file ${elfWithVersionSymbol()} -o ${offset}`);
    await gdb.send('-break-insert *do_version');
    await gdb.send('-exec-continue');
    const answer = type('version');
    expect(await gdb.nextStop()).toMatch(/breakpoint-hit.*func="do_version"/);
    expect(await gdb.evaluate('*(char **) $r3')).toContain('version');
    await gdb.send('-exec-continue');
    expect(await answer).toMatch(/^U-Boot 20\d\d/);
    await Promise.all([gdb.stop(), server.stop()]);
  });
});
