import { expect, it } from 'vitest';
import { SYSTEM_VIEWS } from '../../server/probe/registers.js';
import { monitorSocket, RemoteClient } from '../support/remote.js';
import { BINUTILS, debugAssembly, link, serveInProcess, until } from '../support/served.js';
import { describeWith } from '../support/tools.js';

const COUNTER = 'ldr r1, =0x20000\n loop: add r0, #1\n store: str r0, [r1]\n b loop';
const DSCR = 0x10088;
const DRCR = 0x10090;
const HDBGEN = 1 << 14;

const value = async (client, name) => (await client.json(`reg ${name}`)).value;
const methodOfEntry = async (client, core = 0) =>
  ((await client.json(`apb read ${DSCR + 0x2000 * core}`)).value >> 2) & 15;

describeWith(BINUTILS, 'the probe', () => {
  it('clears the OS Lock and selects halting mode, until it detaches', async () => {
    const { port, monitorPort } = await serveInProcess({ image: link(COUNTER).elf });
    const monitor = await monitorSocket(monitorPort);
    expect(await value(monitor, 'DBGOSLSR')).toBe(0xa);
    const client = await RemoteClient.connect(port);
    expect(await client.monitor('reg dbgoslsr')).toMatch(/^DBGOSLSR = 0x00000008\n/);
    expect((await monitor.json(`apb read ${DSCR}`)).value & (HDBGEN | 1)).toBe(HDBGEN | 1);
    await client.ok('D');
    expect((await monitor.json(`apb read ${DSCR}`)).value & (HDBGEN | 1)).toBe(0);
  });

  it('changes no system register in transparent mode', async () => {
    const { elf, at } = link(COUNTER);
    const { port, core } = await serveInProcess({ image: elf, debugMode: 'transparent', cores: 2 });
    const debugRegisters = () =>
      SYSTEM_VIEWS.filter(({ name }) => /^DBG(?!PCSR)/.test(name)).map(({ name, read }) => [name, read(core)]);
    // Sets DBGDSCR.PipeAdv, as any instruction does.
    core.machine.run({ instructions: 1 });
    const before = debugRegisters();
    const client = await RemoteClient.connect(port);
    await client.ok(`Z1,${at.loop.toString(16)},4`);
    await client.ok('Z2,20000,4');
    await client.resume();
    await client.resume('s');
    expect(before.length).toBeGreaterThan(30);
    expect(debugRegisters()).toEqual(before);
  });

  it('puts Z1 in the breakpoint pairs of every core, and refuses a seventh', async () => {
    const { client, at, hex } = await debugAssembly(COUNTER, { cores: 2 });
    await client.ok(`Z1,${hex.store},4`);
    for (const place of ['9002,2', '9004,3', '9008,4', '900c,4', '9010,4']) await client.ok(`Z1,${place}`);
    expect(await client.request('Z1,9014,4')).toBe('E01');
    expect(await value(client, 'DBGBVR0 --core 1')).toBe(at.store);
    expect(await value(client, 'DBGBCR0')).toBe(0x21e7);
    expect([await value(client, 'DBGBVR1'), await value(client, 'DBGBCR1'), await value(client, 'DBGBCR2')]).toEqual([
      0x9000, 0x2187, 0x2067,
    ]);
    expect(await client.resume()).toMatchObject({ pc: at.store, hwbreak: '' });
    expect([await methodOfEntry(client, 0), await methodOfEntry(client, 1)]).toEqual([1, 4]);
    await client.ok('z1,9008,4');
    expect(await value(client, 'DBGBCR3')).toBe(0);
    await client.ok('Z1,9014,4');
  });

  it('puts Z2 to Z4 in the watchpoint pairs, and refuses a fifth', async () => {
    const { client } = await debugAssembly(COUNTER);
    for (const watch of ['2,20001,2', '3,30040,40', '4,40006,4']) await client.ok(`Z${watch}`);
    const pairs = [];
    for (let n = 0; n < 4; n++) pairs.push([await value(client, `DBGWVR${n}`), await value(client, `DBGWCR${n}`)]);
    expect(pairs).toEqual([
      [0x20000, 0x20d7],
      [0x30040, 0x06003fef],
      [0x40000, 0x381f],
      [0x40008, 0x207f],
    ]);
    expect(await client.request('Z2,50000,4')).toBe('E01');
    expect((await client.resume()).watch).toBe('20001');
    expect(await methodOfEntry(client)).toBe(10);
  });

  it('names the cause to a client that can show it', async () => {
    const { port } = await serveInProcess();
    const client = await RemoteClient.connect(port, { features: 'error-message+' });
    await client.monitor('apb write 0x10300 0xc5acce55');
    expect(await client.request('Z1,8000,4')).toBe('E.the breakpoint registers are locked or powered down');
  });

  it('leaves alone a pair that the user has enabled, and continues past it', async () => {
    const { client, at } = await debugAssembly(COUNTER);
    await client.monitor(`reg DBGBVR0 ${at.store}`);
    await client.monitor('reg DBGBCR0 0x1e7');
    await client.ok('Z1,9000,4');
    expect(await value(client, 'DBGBVR1')).toBe(0x9000);
    for (const count of [1, 2]) {
      expect(await client.resume()).toEqual({ signal: 5, thread: 1, pc: at.store });
      expect(await client.register(0)).toBe(count);
    }
  });

  it('tells the user when the guest overwrites a pair, and then leaves it to the guest', async () => {
    const { client, hex, seen } = await debugAssembly('mov r0, #0x1e6\n mcr p14, 0, r0, c0, c0, 5\n end: b end');
    await client.ok('Z1,9000,4');
    await client.ok(`Z0,${hex.end},4`);
    await client.resume();
    expect(client.console).toMatch(/^DBGBCR0 of core 0 has been overwritten, so the breakpoint at 0x00009000/);
    expect(seen.notices).toHaveLength(1);
    await client.ok('z1,9000,4');
    expect(await value(client, 'DBGBCR0')).toBe(0x1e6);
  });

  it('tells the user when the guest leaves Halting debug-mode', async () => {
    const { client, hex } = await debugAssembly(
      'ldr r0, =0xc5acce55\n mcr p14, 0, r0, c1, c0, 4\n missed: nop\n end: b end',
    );
    await client.ok(`Z1,${hex.missed},4`);
    await client.ok(`Z0,${hex.end},4`);
    expect((await client.resume()).swbreak).toBe('');
    expect(client.console).toMatch(/^core 0 is not in Halting debug-mode/);
  });

  it('stops and steps a machine whose cores refuse to halt', async () => {
    const { client, core, at } = await debugAssembly(COUNTER);
    await client.monitor('auth dbgen off');
    client.send('c');
    await until(() => core.words[0] > 10);
    expect((await client.interrupt()).signal).toBe(2);
    expect(core.debug.halted).toBe(false);
    await client.setRegister(15, at.loop);
    expect((await client.resume('s')).pc).toBe(at.store);
  });

  it('reports a halt that comes from another user of the debug APB', async () => {
    const { client, core, monitorPort } = await debugAssembly(COUNTER, { cores: 2 });
    const stop = client.resume();
    await until(() => core.words[0] > 10);
    await (await monitorSocket(monitorPort)).ask(`apb write ${DRCR + 0x2000} 1`);
    expect(await stop).toMatchObject({ signal: 5, thread: 2 });
  });

  it('lets others halt and restart cores while no GDB is attached', async () => {
    const { core, monitorPort } = await serveInProcess({ image: link(COUNTER).elf });
    const { ask } = await monitorSocket(monitorPort);
    for (let round = 0; round < 3; round++) {
      await ask(`apb write ${DRCR} 1`);
      expect(core.debug.halted).toBe(true);
      const count = core.words[0];
      await ask(`apb write ${DRCR} 2`);
      await until(() => core.words[0] > count);
    }
  });

  it('breaks on a core that PSCI starts later', async () => {
    const source = 'ldr r0, =0x84000003\n mov r1, #1\n adr r2, second\n hvc 0\n b .\n second: nop\n target: b target';
    const { client, at, hex } = await debugAssembly(source, { board: 'virt', address: 0x40008000, cores: 2 });
    expect(await client.transfer('threads')).toContain('powered off');
    expect(await client.resume('vCont;s:2')).toMatchObject({ signal: 5, thread: 2 });
    await client.ok(`Z1,${hex.target},4`);
    expect(await client.resume()).toMatchObject({ thread: 2, pc: at.target });
  });

  it('changes neither the interleaving nor the count by stopping', async () => {
    const race =
      'ldr r1, =0x20000\n ldr r2, =5000\n loop: ldr r0, [r1]\n add r0, #1\n store: str r0, [r1]\n subs r2, #1\n bne loop\n end: b end';
    const finish = async (debugMode, disturb) => {
      const { client, hex, at, machine } = await debugAssembly(race, { cores: 2, debugMode });
      await client.ok(`Z0,${hex.end},4`);
      const watch = `Z1,${hex.store},4;X8,2600022303e81327`;
      if (disturb) await client.ok(watch);
      for (let stop; (stop = await client.resume()).pc !== at.end;) await client.resume(`vCont;s:${stop.thread}`);
      return [await client.word(0x20000), machine.cores.map((core) => core.instructions)];
    };
    const straight = await finish('transparent', false);
    expect(await finish('probe', true)).toEqual(straight);
    expect(await finish('transparent', true)).toEqual(straight);
  });
});
