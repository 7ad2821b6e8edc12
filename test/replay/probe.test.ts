import { expect, it } from 'vitest';
import { parseStop, RemoteClient } from '../support/remote.js';
import { BINUTILS, debugAssembly, serveInProcess, until } from '../support/served.js';
import { describeWith } from '../support/tools.js';
import { smpGuest, stateOf, TOOLS } from './support.js';

const COUNTING = `
  ldr r1, =cell
  mov r0, #0
loop:
  add r0, #1
store:
  str r0, [r1]
stored:
  cmp r0, #10
  bne loop
done:
  nop
trap:
  bkpt
beyond:
  b beyond
  .data
cell: .word 0`;

/** Recorded from the start up to `done`. */
async function counted(options = {}) {
  const served = await debugAssembly(COUNTING, options);
  const { client, hex } = served;
  await client.monitor('record start');
  await client.ok(`Z1,${hex.done},4`);
  await client.resume();
  await client.ok(`z1,${hex.done},4`);
  return served;
}

describeWith([...BINUTILS, ...TOOLS], 'the server in the past', () => {
  it('stops just after a watched access, and in front of it after a step', async () => {
    const { client, at, hex } = await counted();
    await client.ok(`Z2,${hex.cell},4`);
    expect(await client.resume('bc')).toMatchObject({ watch: hex.cell, pc: at.stored });
    expect(await client.word(at.cell)).toBe(10);
    await client.ok(`z2,${hex.cell},4`);
    expect((await client.resume('bs')).pc).toBe(at.store);
    expect(await client.word(at.cell)).toBe(9);
  });

  it('reports its place, and refuses a bad limit', async () => {
    const { client } = await counted();
    await client.resume('bs');
    expect(await client.json('record status')).toMatchObject({ recording: true, start: 0, position: 41, end: 42 });
    expect(await client.monitor('record')).toMatch(/^recording: instructions 0 to 42\nin the past.*41 \(1 back\)\n/);
    expect(await client.json('record start --limit 2M')).toMatchObject({ limit: 2 << 20, end: 42 });
    expect(await client.monitor('record start --limit 1k')).toBe('error: the limit must be from 1M to 4G\n');
    expect(await client.monitor('record start --limit lots')).toMatch(/^error: --limit needs a size/);
    expect(await client.monitor('record stop')).toBe('not recording\n');
  });

  it('keeps the future through whatever changes nothing, and drops it at a write', async () => {
    const { client, port, at, hex } = await counted({ cores: 2 });
    expect(await client.resume('bc')).toMatchObject({ replaylog: 'begin', pc: at._start });
    await client.ok(`Z1,${hex.store},4`);
    await client.resume();
    await (await RemoteClient.connect(port)).close();
    await client.setRegister(0, 1);
    for (const command of ['halt', 'status', 'debug', 'reg DBGDSCR']) await client.monitor(command);
    expect(await client.json('record')).toMatchObject({ position: 3, end: 42 });
    await client.setRegister(0, 7);
    expect(await client.json('record')).toMatchObject({ position: 3, end: 3 });
    await client.resume('bc');
    await client.resume();
    expect(await client.register(0)).toBe(7);
  });

  it.each([1, 4])('stops once more at a BKPT in history, and goes past it, on %i cores', async (cores) => {
    const { client, at, hex } = await counted({ cores });
    await client.ok(`Z0,${hex.beyond},4`);
    for (const end of [at.trap, at.beyond]) {
      expect((await client.resume()).pc).toBe(end);
      await client.ok(`z0,${hex.beyond},4`);
      await client.resume('bc');
      await client.ok(`Z0,${hex.beyond},4`);
      expect(await client.resume()).toMatchObject({ signal: 5, thread: 1, pc: at.trap });
    }
    expect(await client.resume()).toMatchObject({ thread: 1, pc: at.beyond });
  });

  it('searches what a step off a breakpoint has passed over on other cores', async () => {
    const { client, machine, at, hex } = await debugAssembly(
      `wait: yield
       again: nop
       b wait`,
      { cores: 2 },
    );
    await client.monitor('record start');
    client.send('c');
    await until(() => machine.scheduler.position > 20);
    await client.interrupt();
    const threads = [];
    for (let stops = 0; stops < 4; stops++) {
      await client.ok('Hc0');
      await client.ok(`Z0,${hex.again},4`);
      const { thread, pc } = await client.resume('bc');
      threads.push(thread);
      expect(pc).toBe(at.again);
      await client.ok(`z0,${hex.again},4`);
      await client.ok(`Hc${thread}`);
      expect(await client.resume('bs')).toMatchObject({ thread, pc: at.wait });
    }
    expect(threads.join('')).toMatch(/^(1212|2121)$/);
  });

  it('uses Debug state and the comparators again once recording stops', async () => {
    const { client, core, at, hex } = await counted();
    await client.resume('bc');
    await client.monitor('record stop');
    expect(core.debug.halted).toBe(true);
    await client.ok(`Z1,${hex.done},4`);
    expect((await client.resume()).pc).toBe(at.done);
    expect(core.debug.status.methodOfEntry).toBe(1);
  });

  it('steps both ways through a reset that the guest has asked for, without making another', async () => {
    const source = `ldr r0, =0x84000009 @ PSCI's SYSTEM_RESET
      call: hvc #0
      b .`;
    const { client, at } = await debugAssembly(source, { board: 'virt', address: 0x40100000 });
    await client.monitor('record start');
    const pcs = [];
    for (const packet of ['s', 's', 's', 'bs', 'bs', 's', 'bs', 'bs']) pcs.push((await client.resume(packet)).pc);
    expect(pcs).toEqual([at.call, at._start, at.call, at._start, at.call, at._start, at.call, at._start]);
    expect(await client.json('record')).toMatchObject({ position: 0, end: 3 });
  });

  it('refuses to run backwards in non-stop mode', async () => {
    const { client } = await counted();
    await client.ok('QNonStop:1');
    expect(await client.request('bc')).toBe('E01');
  });

  it('starts history anew at a reset', async () => {
    const { client, at } = await counted();
    await client.resume('bs');
    await client.monitor('reset halt');
    await client.resume('s');
    expect(await client.resume('bc')).toMatchObject({ replaylog: 'begin', pc: at._start });
    expect(await client.json('record')).toMatchObject({ start: 41, end: 42 });
  });

  it('serves others during a long search, stops it at Ctrl-C, and misses nothing when it goes on', async () => {
    const { client, machine, port, at, hex } = await debugAssembly(`
      first: mov r0, #0
      loop: add r0, #1
      b loop`);
    await client.monitor('record start');
    client.send('c');
    await until(() => machine.scheduler.position > 100_000 && machine.recording.checkpoints.count > 5);
    await client.interrupt();
    const other = await RemoteClient.connect(port);
    // The condition is r0 == 5.
    await client.ok(`Z0,${hex.loop},4;X7,26000022051327`);
    client.send('bc');
    await until(() => machine.recording.inPast);
    expect((await other.json('status')).cores[0].running).toBe(true);
    expect((await client.interrupt()).signal).toBe(2);
    await client.ok(`z0,${hex.loop},4`);
    await client.ok(`Z0,${hex.first},4`);
    expect(await client.resume('bc')).toMatchObject({ swbreak: '', pc: at.first });
    await other.close();
  });

  it('replays keys that woke sleeping cores on the wall clock, and keeps new ones for the present', async () => {
    const { elf, at } = smpGuest();
    const { port, session, machine, seen } = await serveInProcess({
      image: elf,
      cores: 4,
      idle: 'wait',
      memory: 1 << 20,
    });
    const client = await RemoteClient.connect(port);
    const point = `0,${at.key_pressed.toString(16)},4`;
    await client.monitor('record start');
    client.send('c');
    for (const typed of ['a', 'ab']) {
      session.input.push(Buffer.from(typed.at(-1)));
      await until(() => seen.output === typed);
    }
    await client.interrupt();
    const keys = [];
    const states = [];
    await client.ok(`Z${point}`);
    for (const packet of ['bc', 'bc', 'bc', 'c', 'c', 'c']) {
      if (keys.length === 3) session.input.push(Buffer.from('c'));
      if (packet === 'c') {
        await client.ok(`z${point}`);
        await client.request('vCont;s:1');
        await client.ok(`Z${point}`);
      }
      const stop = parseStop(await client.request(packet));
      keys.push(stop.replaylog ?? String.fromCharCode(await client.register(0)));
      states.push(stateOf(machine));
    }
    expect(keys).toEqual(['b', 'a', 'begin', 'a', 'b', 'c']);
    expect(states.slice(3, 5)).toEqual([states[1], states[0]]);
    expect(seen).toEqual({ output: 'ab', notices: [] });
  });
});
