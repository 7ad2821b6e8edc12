import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { cliPath, startServer } from '../support/cli.js';
import { debugWithGdb, GDB, printed, runGdb } from '../support/gdb.js';
import { link } from '../support/served.js';
import { buildGuest, describeWith, GCC, scratchFolder } from '../support/tools.js';

const build = (...flags) => buildGuest(['test/guests/gdb/program.c'], ['--specs=aprofile-ve.specs', ...flags]);

describeWith([GDB, GCC], 'GDB', () => {
  describe.each(['arm', 'thumb'])('with a program in %s', (set) => {
    let elf;
    beforeAll(() => void (elf = build(`-m${set}`)));

    it('loads, breaks, steps, unwinds, calls and sees the exit', async () => {
      const server = await startServer(['--board', 'vexpress-a15']);
      const walk = [
        'load',
        'compare-sections',
        'break main',
        'continue',
        'step',
        'step',
        'backtrace',
        'finish',
        'finish',
        'next',
      ];
      const calls = [
        'print total',
        'print in_arm(1)',
        'print in_thumb(4)',
        'print scale(3, 2.5, 0.25)',
        'step',
        'finish',
      ];
      const output = await runGdb(server.port, elf, [
        ...walk,
        ...calls,
        "find /b &marker[0], +19, 'i', 'm'",
        'continue',
      ]);
      expect(output).toMatch(/Section \.text.*matched/);
      expect(output).not.toMatch(/MIS-MATCHED|warning/i);
      expect(output).toMatch(/#0 +in_thumb \(n=21\).*\n#1 .* in in_arm \(n=20\).*\n#2 .* in main /);
      expect([...output.matchAll(/Value returned is \$\d+ = (.*)/g)].map(([, value]) => value)).toEqual([
        '47',
        '48',
        '3',
      ]);
      expect(printed(output)).toEqual(['48', '10', '13', '7.75']);
      expect(output).toMatch(/<marker\+14>\n1 pattern found/);
      expect(output).toContain('exited with code 03');
      await server.waitFor(/total 51/);
      await server.stop();
    });

    it.each(['probe', 'transparent'])('stops at each kind of watchpoint and condition in %s mode', async (mode) => {
      const once = (command, ...more) => [command, 'continue', ...more, 'delete'];
      const commands = [
        ...once('break main'),
        ...once('rwatch seen', 'backtrace 1'),
        ...once('awatch counter'),
        ...once('watch counter'),
        ...once('watch counter if counter > 100', 'print counter'),
        ...once('break tick if i == 40', 'print i'),
        ...once('hbreak tick if i * 2 - 1 == 99 && counter > 0', 'print i'),
        'set breakpoint condition-evaluation host',
        ...once('hbreak tick if i == 60', 'print i'),
        ...once('watch record.text', 'print record.text[36]'),
      ];
      const { gdb } = await debugWithGdb(elf, commands, ['--debug-mode', mode]);
      expect(gdb).toMatch(/read watchpoint 2: seen\n\nValue = 5\n[^]*#0 .*in_thumb/);
      expect(gdb).toMatch(/access \(read\/write\) watchpoint 3: counter\n\nValue = 0\n/);
      expect(gdb).toMatch(/Hardware watchpoint 4: counter\n\nOld value = 0\nNew value = 1\n/);
      expect(printed(gdb)).toEqual(['105', '40', '50', '60', "120 'x'"]);
    });
  });

  describe('beyond the basics', () => {
    let elf;
    beforeAll(() => void (elf = build()));

    it('shows its hardware points in the debug registers, and is told when none is left', async () => {
      const commands = [
        'set breakpoint always-inserted on',
        'hbreak *tick',
        'watch counter',
        'print $DBGBVR0 == tick',
        'monitor reg DBGWCR0',
      ];
      const more = ['main', 'scale', 'in_arm', 'in_thumb', 'printf', 'exit'].map((name) => `hbreak ${name}`);
      const { gdb } = await debugWithGdb(elf, [...commands, ...more]);
      expect(printed(gdb)).toEqual(['1']);
      expect(gdb).toMatch(/DBGWCR0 = 0x0000(21f7|3e17)/);
      expect(gdb).toMatch(/Cannot insert hardware breakpoint 8/);
    });

    it('reads and writes VFP, banked and system registers', async () => {
      const sets = ['set $d1.f64 = 1.5', 'set $s0 = 2', 'set $sp_irq = 0x1234', 'set $TPIDRURW = 77', 'stepi'];
      const prints = [
        'print $q0.f64[1]',
        'print $s0',
        'print/x $sp_irq',
        'print $TPIDRURW',
        'print/x $MIDR >> 4 & 0xfff',
      ];
      const { gdb } = await debugWithGdb(
        elf,
        ['break main', 'continue', ...sets, ...prints, 'info registers banked', 'info threads'],
        ['--cores', '1'],
      );
      expect(printed(gdb)).toEqual(['1.5', '2', '0x1234', '77', '0xc0f']);
      expect(gdb).toMatch(/^spsr_und +0x/m);
      expect(gdb).toMatch(/Thread 1 "core 0" \(\w+, Secure\)/);
    });

    it('lets the server print for a dprintf', async () => {
      const format = '"i=%d %04x %c %s|%-3u|\\n", i - 98, i, 65, &marker[14], i';
      const { gdb } = await debugWithGdb(elf, [
        'set dprintf-style agent',
        `dprintf tick,${format}`,
        'condition 1 i > 96',
        'continue',
      ]);
      expect(gdb).toContain('i=-1 0061 A image|97 |\ni=0 0062 A image|98 |\ni=1 0063 A image|99 |\n');
      expect(gdb).toContain('exited with code 03');
    });

    it('reaches main after every reset, and reads a rebuilt image (point 19)', async () => {
      const image = join(scratchFolder(), 'my program.elf');
      copyFileSync(elf, image);
      const resets = ['reset', 'reset halt', 'reset init', 'system_reset'];
      const again = resets.flatMap((reset) => [
        'next',
        'set var seen = 9',
        `monitor ${reset}`,
        'continue',
        'print seen',
      ]);
      const other = link('mov r0, #99\n b .', { address: 0x80008000 }).elf;
      const rebuilt = [
        `shell cp ${other} '${image}.new'`,
        `shell mv '${image}.new' '${image}'`,
        'delete',
        'monitor reset',
      ];
      const commands = [
        'hbreak main',
        'continue',
        ...again,
        ...rebuilt,
        'monitor gdb_sync',
        'stepi',
        'stepi',
        'print $r0',
      ];
      const { gdb } = await debugWithGdb(image, commands);
      expect(gdb.match(/^Breakpoint 1, main/gm)).toHaveLength(5);
      expect(printed(gdb)).toEqual(['5', '5', '5', '5', '99']);
    });

    it('runs and restarts the program in extended mode', async () => {
      const commands = [
        'break tick',
        'run',
        'continue',
        'print i',
        'run',
        'print i',
        'delete',
        'continue',
        'run one two',
      ];
      const { gdb, stdout } = await debugWithGdb(elf, ['monitor console on', ...commands], [], {
        target: 'extended-remote',
      });
      expect(printed(gdb)).toEqual(['1', '0']);
      expect(gdb.match(/total 51, last argument \w+|exited with code 03/g)).toEqual([
        'total 51, last argument none',
        'exited with code 03',
        'total 51, last argument two',
        'exited with code 03',
      ]);
      expect(stdout).not.toContain('total');
    });

    it("applies monitor commands to the user's thread", async () => {
      const show = 'monitor reg MPIDR';
      const commands = [
        'info threads',
        show,
        'thread 2',
        'info threads',
        show,
        'thread 1',
        show,
        `thread apply 3 ${show}`,
      ];
      const { gdb } = await debugWithGdb(link('b .').elf, commands, ['--cores', '3']);
      expect(gdb.match(/(?<=MPIDR = 0x8000000)\d/g)).toEqual(['0', '1', '0', '2']);
    });

    it('reconnects after disconnect and kill', async () => {
      const server = await startServer([elf]);
      const again = `target remote 127.0.0.1:${server.port}`;
      const commands = ['tbreak tick', 'continue', 'disconnect', again, 'print i', 'kill', again, 'info symbol $pc'];
      const output = await runGdb(server.port, elf, commands);
      expect(printed(output)).toEqual(['0']);
      expect(output).toMatch(/^_\w+ in section/m);
      await server.stop();
    });

    it("exits with the guest's status under --once", async () => {
      const server = await startServer([elf, '--once']);
      await runGdb(server.port, elf, ['continue']);
      expect(await server.exited).toBe(3);
    });

    it('talks through a pipe, with guest output in its console', async () => {
      const output = await runGdb(`| '${process.execPath}' '${cliPath()}' --stdio '${elf}'`, elf, [
        'break tick',
        'continue',
        'delete',
        'continue',
      ]);
      expect(output).toMatch(/Breakpoint 1, tick[^]*total 51, last argument none\n.*exited with code 03/);
    });

    it('loads into flash, and sets more breakpoints there than there are comparators', async () => {
      const { elf: firmware } = link(`${'add r0, #1\n'.repeat(10)} b .`, { address: 0 });
      const server = await startServer(['--board', 'virt']);
      const breaks = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => `break *${4 * n}`);
      const others = [
        'hbreak *0x40000000',
        'set *(int *)0x40000000 = 6',
        'print *(int *)0x40000000',
        'x/x 0x09000fe0',
        'x/x 0x100',
      ];
      const commands = [
        'info mem',
        'load',
        'compare-sections',
        ...breaks,
        ...others,
        ...breaks.map(() => 'continue'),
        'print $r0',
      ];
      const output = await runGdb(server.port, firmware, commands);
      expect(output).toMatch(/0x00000000 0x\w+ flash blocksize/);
      expect(output).toMatch(/matched[^]*0x9000fe0:\s+0x00000011\n0x100:\s+0xffffffff/);
      expect(output.match(/^Breakpoint \d, /gm)).toHaveLength(8);
      expect(printed(output)).toEqual(['6', '8']);
      await server.stop();
    });
  });
});
