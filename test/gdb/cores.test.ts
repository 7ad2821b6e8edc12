import { describe, expect, it } from 'vitest';
import { CPSR, parseStop, PC, RemoteClient, wordHex } from '../support/remote.js';
import { BINUTILS, DEBUG_MODES, debugAssembly, serveInProcess, until } from '../support/served.js';
import { describeWith } from '../support/tools.js';

const COUNTER = 'loop: add r0, #1\n test: nop\n b loop';
const MODES = { usr: 0x10, fiq: 0x11, irq: 0x12, svc: 0x13, mon: 0x16, abt: 0x17, und: 0x1b };

async function describedRegisters(client) {
  const xml = await client.transfer('features', 'target.xml');
  const rows = [...xml.matchAll(/<reg name="(\w+)" bitsize="(\d+)" regnum="(\d+)".* group="([\w-]+)"/g)];
  return rows.map(([, name, bits, number, group]) => ({ name, bits: Number(bits), number: Number(number), group }));
}

describeWith(BINUTILS, 'several cores', () => {
  describe.each(DEBUG_MODES)('in %s mode', (debugMode) => {
    it('moves only cores that have an action, and names one of them (point 12)', async () => {
      const { client, machine } = await debugAssembly(COUNTER, { debugMode, cores: 3 });
      expect((await client.resume('vCont;s:3')).thread).toBe(3);
      await client.ok('Hg1');
      client.send('vCont;c:2');
      await until(() => machine.cores[1].words[0] > 50_000);
      expect(await client.interrupt()).toMatchObject({ signal: 2, thread: 2 });
      expect([machine.cores[0].instructions, machine.cores[2].instructions]).toEqual([0, 1]);
    });

    it.each([0, 1])('reports two cores at a Z%i breakpoint in turn (point 13)', async (type) => {
      const { client, hex, at } = await debugAssembly(COUNTER, { debugMode, cores: 2 });
      for (const thread of [1, 2]) await client.resume(`vCont;s:${thread}`);
      await client.ok(`Z${type},${hex.test},4`);
      const threads = [];
      for (let count = 0; count < 2; count++) {
        const stop = await client.resume();
        expect(stop.pc).toBe(at.test);
        threads.push(stop.thread);
        await client.resume(`vCont;s:${stop.thread}`);
      }
      expect(threads.sort()).toEqual([1, 2]);
    });

    it('stops cores one by one in non-stop mode', async () => {
      const { client, machine, hex, at } = await debugAssembly(COUNTER, { debugMode, cores: 2 });
      const notified = async () => parseStop((await client.notification()).replace('Stop:', ''));
      await client.ok('QNonStop:1');
      expect([parseStop(await client.request('?')).thread, parseStop(await client.request('vStopped')).thread]).toEqual(
        [1, 2],
      );
      await client.ok('vStopped');
      await client.ok('vCont;c');
      await client.ok('vCont;t:1');
      expect(await notified()).toMatchObject({ signal: 0, thread: 1 });
      await client.ok('vStopped');
      const [first, second] = machine.cores.map((core) => core.instructions);
      await until(() => machine.cores[1].instructions > second + 50_000);
      await client.ok(`Z1,${hex.test},4`);
      expect(await notified()).toMatchObject({ signal: 5, thread: 2, pc: at.test });
      // Until the stop is acknowledged, its thread counts as running.
      await client.ok(`z1,${hex.test},4`);
      await client.ok('vCont;c:2');
      await client.ok('vStopped');
      expect((await client.json('status')).cores.map(({ running }) => running)).toEqual([false, false]);
      expect(machine.cores[0].instructions).toBe(first);
      await client.ok('vCont;c:1');
      await client.ok('vCtrlC');
      expect(await notified()).toMatchObject({ signal: 2, thread: 1 });
    });
  });

  it("uses the selected core's banked devices (point 15)", async () => {
    const { client } = await debugAssembly(COUNTER, { cores: 2, board: 'vexpress-a15', address: 0x80008000 });
    const targets = [];
    for (const thread of [1, 2]) {
      await client.ok(`Hg${thread}`);
      targets.push(await client.word(0x2c001800));
    }
    expect(targets).toEqual([0x01010101, 0x02020202]);
  });

  it("uses the selected core's translation (point 15)", async () => {
    const { client } = await debugAssembly(COUNTER, { cores: 2 });
    await client.ok(`M4004,4:${wordHex(0x00200c02)}`);
    await client.ok(`M200000,4:${wordHex(22)}`);
    for (const line of ['TTBR0 0x4000', 'DACR 1', 'SCTLR 0xc50079']) await client.monitor(`reg ${line} --core 1`);
    expect(await client.word(0x100000)).toBe(0);
    await client.ok('Hg2');
    expect(await client.word(0x100000)).toBe(22);
  });
});

describe('registers', () => {
  it('gives g the length of the core feature, on every core and in every mode (point 14)', async () => {
    const client = await RemoteClient.connect((await serveInProcess({ cores: 2 })).port);
    const core = (await describedRegisters(client)).filter(({ group }) => group === 'core');
    expect(core.map(({ number }) => number)).toEqual([...Array(16).keys(), 25]);
    for (const thread of [1, 2]) {
      await client.ok(`Hg${thread}`);
      for (const mode of Object.values(MODES)) {
        await client.setRegister(CPSR, mode);
        expect(await client.request('g')).toHaveLength(core.reduce((digits, { bits }) => digits + bits / 4, 0));
      }
    }
  });

  it('reads every described register at its size, under a unique name and number (points 14 and 16)', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    const registers = await describedRegisters(client);
    const names = registers.map(({ name }) => name);
    expect(names).toEqual(
      expect.arrayContaining(['sp_irq', 'r8_fiq', 'spsr_und', 'elr_hyp', 'DBGBVR0', 'SCTLR_NS', 'd31']),
    );
    expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(names.length);
    expect(new Set(registers.map(({ number }) => number)).size).toBe(names.length);
    for (const { name, number, bits } of registers) {
      expect([name, (await client.request(`p${number.toString(16)}`)).length]).toEqual([name, bits / 4]);
    }
  });

  it('writes every banked register, which its mode then sees (point 16)', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    const banked = (await describedRegisters(client)).filter(({ group }) => group === 'banked');
    for (const { number } of banked) await client.setRegister(number, 0x1000 + number);
    for (const { number } of banked) expect(await client.register(number)).toBe(0x1000 + number);
    for (const [suffix, mode] of Object.entries(MODES)) {
      await client.setRegister(CPSR, mode);
      expect(await client.register(13)).toBe(0x1000 + banked.find(({ name }) => name === `sp_${suffix}`).number);
    }
  });

  it('shows the mode and security state of each thread', async () => {
    const client = await RemoteClient.connect((await serveInProcess({ cores: 2 })).port);
    await client.monitor('reg SCR 1 --core 1');
    await client.monitor('reg cpsr 0x1d2 --core 1');
    expect(await client.transfer('threads')).toMatch(/"core 0">\w+, Secure<.*"core 1">IRQ, Non-secure</i);
  });

  it('refuses a mode that does not exist, and writes nothing of that G packet', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    expect(await client.request(`G${wordHex(0x44).repeat(17)}`)).toBe('E01');
    expect(await client.register(PC)).not.toBe(0x44);
  });
});
