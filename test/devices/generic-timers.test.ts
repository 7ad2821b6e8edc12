import { describe, expect, test } from 'vitest';
import { Mode } from '../../src/cpu/psr.js';
import { peekRegister, writeRegister } from '../../src/cpu/register-access.js';
import { findRegister } from '../../src/cpu/register-table.js';
import { resetCore } from '../../src/cpu/reset.js';
import { Psci } from '../../src/machine/boards/psci.js';
import { assemble, ASSEMBLER, CODE, ENGINES, machineWith, runTo } from '../support/cpu.js';
import { boardMachine, elapse, isAsserted } from '../support/devices.js';
import { describeWith } from '../support/tools.js';

const COUNT = 16;

function timerBench(machine = boardMachine('vexpress-a15', { cores: 2 })) {
  const core = machine.cores.at(-1);
  return {
    machine,
    core,
    get: (name, secure = false) => peekRegister(core, findRegister(name), secure),
    set: (name, value, secure = false) => writeRegister(core, findRegister(name), value, secure),
    asserted: () => [26, 27, 29, 30].filter((id) => isAsserted(machine, id, core.id)),
  };
}

describe('the Generic Timer', () => {
  test.each([
    ['CNTP', true, 29],
    ['CNTP', false, 30],
    ['CNTV', false, 27],
    ['CNTHP', false, 26],
  ])('%s, secure=%s, drives PPI %i from the exact count', (timer, secure, id) => {
    const { machine, get, set, asserted } = timerBench();
    elapse(machine, 5 * COUNT);
    set(`${timer}_TVAL`, 100, secure);
    set(`${timer}_CTL`, 1, secure);
    expect(get(`${timer}_CVAL`, secure)).toBe(105n);
    elapse(machine, 100 * COUNT - 1);
    expect([asserted(), get(`${timer}_CTL`, secure), get(`${timer}_TVAL`, secure)]).toEqual([[], 1, 1]);
    elapse(machine, 1);
    expect([asserted(), get(`${timer}_CTL`, secure), isAsserted(machine, id, 0)]).toEqual([[id], 5, false]);
    expect(machine.clock.nextDeadline).toBe(Infinity);
    elapse(machine, 2 * COUNT);
    set(`${timer}_CTL`, 3, secure);
    expect([asserted(), get(`${timer}_CTL`, secure), get(`${timer}_TVAL`, secure)]).toEqual([[], 7, 0xfffffffe]);
  });

  test('the virtual count is offset, and wraps', () => {
    const { machine, get, set, asserted } = timerBench();
    set('CNTV_CVAL', 1000n);
    set('CNTV_CTL', 1);
    set('CNTVOFF', 10n);
    expect([get('CNTVCT'), asserted()]).toEqual([2n ** 64n - 10n, [27]]);
    elapse(machine, 10 * COUNT);
    expect([get('CNTPCT'), get('CNTVCT'), get('CNTFRQ'), asserted()]).toEqual([10n, 0n, 62_500_000, []]);
  });

  test("outlasts a core's reset, but not the system's", () => {
    const { machine, core, get, set, asserted } = timerBench();
    set('CNTV_CTL', 1);
    set('CNTFRQ', 24_000_000);
    set('CNTKCTL', 3);
    resetCore(core, ['core', 'core-power']);
    expect([asserted(), get('CNTFRQ'), get('CNTKCTL')]).toEqual([[27], 24_000_000, 0]);
    machine.reset('system');
    expect([asserted(), get('CNTFRQ')]).toEqual([[], 62_500_000]);
  });

  test('is quiet on a core that PSCI turns on', () => {
    const { machine, core, get, set, asserted } = timerBench(boardMachine('virt', { cores: 2 }));
    set('CNTV_CTL', 1);
    set('CNTVOFF', 5n);
    machine.cores[0].words.set([Psci.CPU_ON, core.id]);
    machine.board.firmwareCall(machine.cores[0], 'hvc');
    expect([core.state.activity, asserted(), get('CNTVOFF')]).toEqual(['running', [], 0n]);
  });

  test.each([
    ['CNTPCT', Mode.User, 0x000, 3, 'undefined'],
    ['CNTPCT', Mode.User, 0x001, 3, 'allow'],
    ['CNTPCT', Mode.User, 0x001, 2, 'trap-to-hyp'],
    ['CNTPCT', Mode.User, 0x002, 2, 'undefined'],
    ['CNTPCT', Mode.Supervisor, 0, 2, 'trap-to-hyp'],
    ['CNTPCT', Mode.Hyp, 0, 0, 'allow'],
    ['CNTPCT', Mode.Monitor, 0, 0, 'allow'],
    ['CNTVCT', Mode.User, 0x002, 0, 'allow'],
    ['CNTVCT', Mode.User, 0x001, 3, 'undefined'],
    ['CNTFRQ', Mode.User, 0x002, 0, 'allow'],
    ['CNTFRQ', Mode.User, 0x300, 3, 'undefined'],
    ['CNTP_CTL', Mode.User, 0x200, 3, 'allow'],
    ['CNTP_CVAL', Mode.User, 0x100, 3, 'undefined'],
    ['CNTP_TVAL', Mode.Supervisor, 0, 1, 'trap-to-hyp'],
    ['CNTV_CTL', Mode.User, 0x100, 0, 'allow'],
    ['CNTV_TVAL', Mode.User, 0x200, 3, 'undefined'],
  ])('a read of %s in mode %i with CNTKCTL %i and CNTHCTL %i: %s', (name, mode, cntkctl, cnthctl, verdict) => {
    const { core, set } = timerBench(boardMachine('virt', { hyp: true }));
    set('CNTKCTL', cntkctl);
    set('CNTHCTL', cnthctl);
    core.cpsr = mode;
    expect(findRegister(name).check(core, false)).toBe(verdict);
  });

  test('only the most privileged software writes CNTFRQ', () => {
    const { core } = timerBench(boardMachine('virt', { hyp: true }));
    expect(findRegister('CNTFRQ').check(core, true)).toBe('allow');
    core.cpsr = Mode.Supervisor;
    expect(findRegister('CNTFRQ').check(core, true)).toBe('undefined');
  });
});

describeWith([ASSEMBLER], 'the event stream', () => {
  const streams = [
    ['CNTKCTL', 0x74, 128],
    ['CNTKCTL', 0x7c, 256],
    ['CNTHCTL', 0x54, 32],
  ];
  describe.each(ENGINES)('%s', (engine) => {
    test.each(streams)('%s = %i first ends a WFE at count %i', (name, control, first) => {
      const { machine, get, set } = timerBench(machineWith(assemble('wfe; wfe; wfe; nop; wfi'), { engine }));
      set(name, control);
      runTo(machine, CODE + 4);
      expect(get('CNTPCT')).toBe(BigInt(first));
      // The event has also set the Event Register, which the second WFE clears.
      runTo(machine, CODE + 12);
      expect(get('CNTPCT')).toBe(BigInt(first + (2 << (control >> 4))));
      expect(machine.run({ instructions: 1e6 }).reason).toBe('idle');
    });
  });
});

describeWith([ASSEMBLER], 'a loop that reads the count', () => {
  test.each(ENGINES)('makes time pass, but no alarm late, on the %s', (engine) => {
    const machine = machineWith(assemble('1: mrrc p15, 0, r0, r1, c14; b 1b'), { engine });
    machine.run({ instructions: 1900 });
    expect(machine.clock.now).toBe(1900);
    let firedAt;
    machine.clock.createAlarm(() => (firedAt = machine.clock.now)).set(1_000_000);
    machine.run({ instructions: 2100 });
    expect(machine.clock.now).toBe(4000 + 1001 * 2000);
    expect(firedAt - 1_000_000).toBeLessThanOrEqual(2001);
  });

  test.each(ENGINES)('leaves another core its share of the time, on the %s', (engine) => {
    const source = 'mrc p15, 0, r0, c0, c0, 5; tst r0, #1; bne .; 1: mrrc p15, 0, r0, r1, c14; b 1b';
    const machine = machineWith(assemble(source), { engine, cores: 2 });
    machine.run({ instructions: 500_000 });
    expect(machine.cores[1].instructions / machine.clock.now).toBeCloseTo(0.5, 1);
  });

  test('is left alone while it does work in between', () => {
    const machine = machineWith(assemble('1: mrrc p15, 1, r0, r1, c14; .rept 200; nop; .endr; b 1b'));
    machine.run({ instructions: 500_000 });
    expect(machine.clock.now).toBe(500_000);
  });
});
