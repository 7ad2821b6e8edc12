import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { Runner } from '../../server/host/runner.js';
import { Session } from '../../server/host/session.js';
import { changedDemo, relocatableElf } from '../support/image-files.js';
import { A32, sessionWith, wordsFile } from '../support/session.js';
import { scratchFolder } from '../support/tools.js';

const memory = 16 << 20;

function fileWith(bytes) {
  const path = join(scratchFolder(), 'image');
  writeFileSync(path, bytes);
  return path;
}

function wordAt({ machine }, address) {
  return machine.bus.read(address, 4, { secure: true, privileged: true });
}

describe('a session', () => {
  it.each([
    [0x8000, 'bare'],
    [0x40000000, 'virt'],
    [0x80010001, 'vexpress-a15'],
  ])('starts code at %i on %s', (entry, board) => {
    const loads = [{ path: wordsFile([A32.wfi]), address: (entry & ~1) >>> 0 }];
    const { configuration, cores } = new Session({ loads, entry, memory }).machine;
    expect([configuration.board, cores[0].pc + Number(cores[0].thumb)]).toEqual([board, entry]);
  });

  it('refuses an image that passes the end of RAM', () => {
    const loads = [{ path: wordsFile([1, 2]), address: 0x80000000 + memory - 4 }];
    expect(() => new Session({ loads, memory })).toThrow(/0x80fffffc-0x81000003 is outside the RAM of board vexpress/);
  });

  it('moves a position-independent image into RAM', () => {
    const session = new Session({ image: fileWith(relocatableElf()), board: 'vexpress-a15', memory });
    expect([session.loadBias, session.machine.cores[0].pc]).toEqual([0x80000000, 0x80000104]);
    expect(wordAt(session, 0x80000100)).toBe(0x80000104);
  });

  it('restarts from the file on disk with zeroed variables, and stays as it is if that is bad', () => {
    const image = fileWith(changedDemo(() => {}));
    const session = new Session({ image, memory, output() {} });
    const variable = session.symbols.addressOf('largest_prime');
    session.machine.run({ instructions: 1e6 });
    writeFileSync(image, 'half written');
    expect(() => session.restart()).toThrow(/not an ELF/);
    expect(wordAt(session, variable)).toBe(997);
    writeFileSync(
      image,
      changedDemo((bytes) => bytes.writeUInt32LE(0x80000000, 24)),
    );
    expect(session.restart()).toBe(true);
    expect([wordAt(session, variable), session.machine.cores[0].pc]).toEqual([0, 0x80000000]);
  });

  it('restarts in place without touching memory', () => {
    const { session, machine, core } = sessionWith([A32.wfi]);
    core.mmu.poke(0x8000, Uint8Array.of(1, 0, 0, 0));
    session.restartInPlace(0x9001);
    expect([wordAt({ machine }, 0x8000), core.pc, core.thumb]).toEqual([1, 0x9000, true]);
  });

  it('has nothing to restart without an image', () => {
    expect(new Session({ memory }).restart()).toBe(false);
  });
});

describe('the runner', () => {
  const stopOf = (runner, request = {}) => new Promise((resolve) => runner.start(request, resolve));

  it('answers a step without a timer', async () => {
    const { session, core } = sessionWith([A32.branchToSelf]);
    const timers = vi.spyOn(globalThis, 'setTimeout');
    const [event] = await stopOf(new Runner(session), { steps: [{ core }] });
    expect([event.kind, core.instructions, timers.mock.calls.length]).toEqual(['step', 1, 0]);
    timers.mockRestore();
  });

  it('lets the event loop turn during an endless loop, and pauses', async () => {
    const { session, core } = sessionWith([A32.branchToSelf]);
    const runner = new Runner(session);
    runner.start({}, () => {});
    await vi.waitFor(() => expect(core.instructions).toBeGreaterThan(10_000));
    runner.pause();
    const count = core.instructions;
    await delay(10);
    expect([runner.running, core.instructions]).toEqual([false, count]);
  });

  it('passes a breakpoint once only', async () => {
    const { session, machine, core } = sessionWith([A32.branchToSelf]);
    machine.stopPoints.addBreakpoint({ address: 0x8000 });
    const [event] = await stopOf(new Runner(session), { passing: [core] });
    expect([event.kind, core.instructions]).toEqual(['breakpoint', 1]);
  });

  it('does no work while the machine stands still', async () => {
    const { session, machine } = sessionWith([A32.wfi]);
    const runner = new Runner(session);
    await new Promise((resolve) => ((runner.onStandstill = resolve), runner.start({}, () => {})));
    const runs = vi.spyOn(machine, 'run');
    await delay(30);
    expect([runner.running, runs.mock.calls.length]).toEqual([true, 0]);
  });

  it('skips idle time, however long', async () => {
    const { session, machine } = sessionWith([A32.wfi]);
    machine.clock.createAlarm(() => machine.stop({ kind: 'exit', status: 5 })).set(86_400e9);
    await stopOf(new Runner(session));
    expect([session.exitStatus, machine.clock.now]).toEqual([5, 86_400e9]);
  });

  it('sleeps through idle time when someone is at the console, also if woken on the way', async () => {
    const { session, machine } = sessionWith([A32.wfi]);
    session.input.source = { interactive: true, request() {} };
    machine.clock.createAlarm(() => machine.stop({ kind: 'exit', status: 0 })).set(100e6);
    const runs = vi.spyOn(machine, 'run');
    const runner = new Runner(session);
    const started = performance.now();
    setTimeout(() => runner.wake(), 30);
    await stopOf(runner);
    expect(performance.now() - started).toBeGreaterThanOrEqual(99);
    expect(runs.mock.calls.length).toBeLessThan(10);
  });

  it('restarts the program when the guest asks for a reset', async () => {
    const { session, machine, core } = sessionWith([0xe1a00000, A32.wfi]);
    machine.clock.createAlarm(() => machine.stop({ kind: 'reset-request' })).set(1000);
    machine.stopPoints.addBreakpoint({ address: 0x8000 });
    const [event] = await stopOf(new Runner(session), { passing: [core] });
    expect([event.kind, core.pc, machine.clock.now]).toEqual(['breakpoint', 0x8000, 1000]);
  });
});
