import { describe, expect, it } from 'vitest';
import { Line } from '../../src/cpu/core.js';
import { ENGINES } from '../support/cpu.js';
import { CPSR, packet, parseStop, PC } from '../support/remote.js';
import { BINUTILS, DEBUG_MODES, debugAssembly, until } from '../support/served.js';
import { describeWith } from '../support/tools.js';

const WITH_VECTORS = `
        adr r0, vectors
        mcr p15, 0, r0, c12, c0, 0
        cpsie i
ready:  svc 1
back:   udf 0
sleep:  wfi
awake:  nop
spin:   b spin
        .balign 32
vectors: b .
undef:  movs pc, lr
call:   movs pc, lr
        b .
        b .
        b .
irq:    nop
inIrq:  b .`;

const IT_BLOCK = `
        movs r0, #1
        cmp r0, #1
        itete eq
first:  addeq r1, #1
second: addne r2, #1
        addeq.w r3, r3, #1000
        addne r4, #1
end:    b end`;

const COUNTER = 'loop: add r0, #1\n nop\n last: b loop\n after: nop';

describeWith(BINUTILS, 'stepping and interrupting', () => {
  describe.each(DEBUG_MODES)('in %s mode', (debugMode) => {
    it('offers every action and names no OS (point 1)', async () => {
      const { client } = await debugAssembly(COUNTER, { debugMode });
      expect(await client.request('vCont?')).toBe('vCont;c;C;s;S;t;r');
      expect(client.supported).toContain('vContSupported+');
      expect(await client.transfer('features', 'target.xml')).toContain('<osabi>none</osabi>');
    });

    it('executes one instruction, whatever it is, with signal 5 (points 2 and 5)', async () => {
      const { client, at } = await debugAssembly(WITH_VECTORS, { debugMode });
      const path = [
        at._start + 4,
        at._start + 8,
        at.ready,
        at.call,
        at.back,
        at.undef,
        at.sleep,
        at.awake,
        at.spin,
        at.spin,
      ];
      for (const pc of path) expect(await client.resume('vCont;s:1')).toMatchObject({ signal: 5, thread: 1, pc });
    });

    it('enters a pending interrupt only on request (point 3)', async () => {
      const { client, at, core } = await debugAssembly(WITH_VECTORS, { debugMode });
      for (let count = 0; count < 3; count++) await client.resume('s');
      await client.setRegister(PC, at.awake);
      core.setLine(Line.Irq, true);
      expect((await client.resume('s')).pc).toBe(at.spin);
      await client.monitor('step-interrupts on');
      expect([at.irq, at.inIrq]).toContain((await client.resume('s')).pc);
    });

    it.each(ENGINES)('keeps ITSTATE over stops and register writes, on the %s (point 4)', async (engine) => {
      const finish = async (stops) => {
        const { client, hex, at } = await debugAssembly(IT_BLOCK, { debugMode, engine, thumb: true });
        await stops(client, hex, at);
        return client.request('g');
      };
      const straight = await finish(async (client, hex) => {
        await client.ok(`Z0,${hex.end},2`);
        await client.resume();
      });
      const stepped = await finish(async (client, _, at) => {
        while ((await client.resume('s')).pc !== at.end) await client.ok(`G${await client.request('g')}`);
      });
      const broken = await finish(async (client, hex) => {
        await client.ok(`Z1,${hex.first},2`);
        await client.resume();
        expect((await client.register(CPSR)) & 0x0600fc20).not.toBe(0x20);
        await client.ok(`z1,${hex.first},2`);
        await client.ok(`Z0,${hex.end},2`);
        await client.resume();
      });
      expect(straight.slice(8, 40)).toBe('01000000' + '00000000' + 'e8030000' + '00000000');
      expect([stepped, broken]).toEqual([straight, straight]);
    });

    it('steps through a range, and stops early at a breakpoint in it', async () => {
      const { client, at, hex } = await debugAssembly(COUNTER, { debugMode });
      expect((await client.resume(`vCont;r${hex.loop},${hex.last}:1`)).pc).toBe(at.last);
      await client.ok(`Z0,${hex.loop},4`);
      expect(await client.resume(`vCont;r${hex.loop},${hex.after}:1`)).toMatchObject({ pc: at.loop, swbreak: '' });
    });

    it.each([0, 1])('steps off a breakpoint of type %i that is still inserted', async (type) => {
      const { client, at, hex } = await debugAssembly(COUNTER, { debugMode });
      await client.ok(`Z${type},${hex.loop},4`);
      expect((await client.resume('s')).pc).toBe(at.loop + 4);
      expect((await client.resume()).pc).toBe(at.loop);
      expect(await client.register(0)).toBe(1);
    });

    it('honours Ctrl-C in an endless range step, with signal 2 (points 5 and 11)', async () => {
      const { client, core, hex } = await debugAssembly(COUNTER, { debugMode });
      client.send(`vCont;r${hex.loop},${hex.after}:1`);
      await until(() => core.words[0] > 100);
      expect((await client.interrupt()).signal).toBe(2);
    });

    it('honours Ctrl-C with every core in WFI, and leaves them waiting (point 11)', async () => {
      const { client, machine } = await debugAssembly('wfi\n add r0, #1\n b .', { debugMode, cores: 2 });
      for (let round = 0; round < 2; round++) {
        client.send('c');
        await until(() => machine.cores.every((core) => core.state.activity === 'wfi' && !core.debug.halted));
        expect((await client.interrupt()).signal).toBe(2);
      }
      expect(await client.register(0)).toBe(0);
    });

    it('honours Ctrl-C between two steps (point 11)', async () => {
      const { client } = await debugAssembly(COUNTER, { debugMode });
      const { pc } = await client.resume('s');
      client.socket.write(Buffer.concat([Buffer.of(3), packet('s')]));
      expect(parseStop(await client.reply())).toMatchObject({ signal: 2, pc });
      expect(await client.resume('s')).toMatchObject({ signal: 5, pc: pc + 4 });
    });

    it('executes nothing in the step after gdb_sync', async () => {
      const { client, at } = await debugAssembly(COUNTER, { debugMode });
      await client.monitor('gdb_sync');
      expect((await client.resume('vCont;s:1')).pc).toBe(at.loop);
      expect((await client.resume('vCont;s:1')).pc).toBe(at.loop + 4);
    });

    it('reports a core that faults for ever, with the first fault', async () => {
      const { client } = await debugAssembly('nop\n bad: udf 0', {
        debugMode,
        board: 'vexpress-a15',
        address: 0x80008000,
      });
      expect((await client.resume()).signal).toBe(11);
      expect(client.console).toMatch(/core 0 faults for ever.*0x80008004/);
    });
  });

  it('keeps bit 1 of a PC that is written before the Thumb bit', async () => {
    const { client, at } = await debugAssembly('nop\n .thumb\n nop\n odd: movs r0, #7\n b .');
    await client.setRegister(PC, at.odd);
    await client.setRegister(CPSR, (await client.register(CPSR)) | 0x20);
    expect((await client.resume('s')).pc).toBe(at.odd + 2);
    expect(await client.register(0)).toBe(7);
  });
});
