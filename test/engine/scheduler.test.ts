import { describe, expect, test } from 'vitest';
import { record } from '../replay/support.js';
import { assemble, ASSEMBLER, CODE, ENGINES, machineWith } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';

const COUNTER = 0x100000;
/** Every core adds to one word without a lock, so the sum depends on the interleaving. */
const RACE = `mov r1, #${COUNTER}; loop: ldr r0, [r1]; add r0, r0, #1; add r2, r2, r0; str r0, [r1]; subs r3, r3, #1; b loop`;

const registersOf = (machine) => machine.cores.map((core) => [...core.words.subarray(0, 16), core.instructions]);

describeWith([ASSEMBLER], 'the scheduler', () => {
  test('interleaves four cores in the same way on either engine, however the run is cut', () => {
    const straight = machineWith(assemble(RACE), { cores: 4, engine: 'interpreter' });
    straight.run({ instructions: 500_000 });
    const cut = machineWith(assemble(RACE), { cores: 4, engine: 'compiler' });
    let left = 500_000;
    for (let round = 1; left > 0; round++) {
      const steps = round % 3 === 0 ? [{ core: cut.cores[round % 4], interrupts: true }] : [];
      left -= cut.run({ instructions: Math.min(left, (round * 7919) % 30_000), steps }).instructions;
    }
    expect(registersOf(cut)).toEqual(registersOf(straight));
    expect(straight.cores.every((core) => core.instructions > 0)).toBe(true);
  });

  test('ends an overdue run early, live and in a replay, and the guest cannot tell', () => {
    const [straight, cut] = [0, 1].map(() => machineWith(assemble(RACE), { cores: 4, engine: 'interpreter' }));
    straight.run({ instructions: 100_000 });
    const recording = record(cut);
    for (const pass of ['live', 'replay']) {
      for (let left = 100_000; left > 0;) {
        const { instructions } = cut.run({ instructions: left, overdue: () => true });
        expect(instructions, pass).toBeLessThan(200);
        left -= instructions;
      }
      expect(registersOf(cut), pass).toEqual(registersOf(straight));
      recording.restoreUpTo(0);
    }
  });

  test('starts again with a whole turn of core 0 after a reset', () => {
    const machine = machineWith(assemble(RACE), { cores: 4 });
    const sharesOfRun = () => {
      const before = machine.cores.map((core) => core.instructions);
      machine.run({ instructions: 50_000 });
      return machine.cores.map((core, id) => core.instructions - before[id]);
    };
    const first = sharesOfRun();
    machine.reset('system');
    machine.board.start(CODE);
    expect(sharesOfRun()).toEqual(first);
  });

  describe.each(ENGINES)('%s', (engine) => {
    test('a held core stays still', () => {
      const machine = machineWith(assemble(RACE), { cores: 2, engine });
      machine.run({ instructions: 300_000, held: [machine.cores[0]] });
      expect(machine.cores.map((core) => core.instructions)).toEqual([0, 300_000]);
    });

    test('an alarm fires at its exact instruction', () => {
      const machine = machineWith(assemble(RACE), { engine });
      const seen = [];
      machine.clock.createAlarm(() => seen.push(machine.cores[0].instructions)).set(12_345);
      machine.run({ instructions: 50_000 });
      expect(seen).toEqual([12_345]);
    });

    test('a watchpoint stops in front of its store, with exact state', () => {
      const machine = machineWith(assemble(RACE), { engine });
      const [core] = machine.cores;
      machine.run({ instructions: 1 + 6 * 1000 });
      machine.stopPoints.addWatchpoint({ address: COUNTER + 2, length: 1, kind: 'write' });
      const { events } = machine.run({ instructions: 1000 });
      expect(events).toMatchObject([{ kind: 'watchpoint', address: COUNTER + 2 }]);
      expect([core.pc, core.words[0], core.instructions]).toEqual([CODE + 16, 1001, 6004]);
      expect(machine.bus.read(COUNTER, 4, { secure: true })).toBe(1000);
    });

    test('a machine whose cores all wait is idle', () => {
      const machine = machineWith(assemble('wfi; b .'), { cores: 2, engine });
      expect(machine.run({ instructions: 1000 })).toEqual({ reason: 'idle', events: [], instructions: 2 });
    });
  });
});
