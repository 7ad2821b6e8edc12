import { describe, expect, it } from 'vitest';
import { Cti, Dbg, Management, Moe, TriggerIn, TriggerOut } from '../../src/debug/layout.js';
import { ENGINES, HOST } from '../support/cpu.js';
import { CODE, Debugger, debuggerOn, SPIN } from '../support/debug.js';

const NOP = 0xe320f000;

/** Channel 0 halts every core when one halts, and channel 1 restarts them. */
function cluster(options = {}) {
  const { machine } = debuggerOn([NOP, SPIN], { cores: 3, ...options });
  return machine.cores.map(({ id }) => {
    const d = new Debugger(machine, id).enable();
    d.write(Cti.INEN + 4 * TriggerIn.DBGTRIGGER, 1, 'cti');
    d.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 1, 'cti');
    d.write(Cti.OUTEN + 4 * TriggerOut.DBGRESTART, 2, 'cti');
    d.write(Cti.CONTROL, 1, 'cti');
    return d;
  });
}

const haltedOf = (cores) => cores.map((d) => +d.halted).join('');

function isPending({ machine, core }, signal) {
  const id = machine.board.layout.coreSignals[signal] + core.id;
  const pending = machine.bus.read(machine.board.periphBase + 0x1200 + 4 * (id >> 5), 4, { ...HOST, core });
  return ((pending >>> (id % 32)) & 1) === 1;
}

describe('cross triggers', () => {
  it.each(ENGINES)('halt every core at the instant of one breakpoint, on the %s', (engine) => {
    const cores = cluster({ engine });
    cores[1].breakpoint(0, CODE + 4, 0x1e7);
    const { events } = cores[0].run(100_000);
    expect(events.map(({ core }) => core.id)).toEqual([1, 0, 2]);
    expect(cores.map((d) => d.moe)).toEqual([Moe.ExternalRequest, Moe.Breakpoint, Moe.ExternalRequest]);
    expect(cores[2].core.instructions).toBe(0);
  });

  it('restart the cores only once every request has been acknowledged', () => {
    const cores = cluster();
    cores[0].halt().write(Cti.APPPULSE, 2, 'cti');
    expect([haltedOf(cores), cores[2].read(Cti.TRIGOUTSTATUS, 'cti')]).toEqual(['111', 1]);
    for (const d of cores) d.write(Cti.INTACK, 1, 'cti');
    cores[0].write(Cti.APPPULSE, 2, 'cti');
    expect(haltedOf(cores)).toBe('000');
  });

  it('come back from a loop in which each halt restarts the cores', () => {
    const cores = cluster();
    for (const d of cores) d.write(Cti.INEN + 4 * TriggerIn.DBGTRIGGER, 3, 'cti');
    expect(cores[0].halt().run()).toMatchObject({ reason: 'stopped', instructions: 0 });
  });

  it('stop at a closed gate, a disabled interface and a low DBGEN', () => {
    const gated = cluster();
    gated[0].write(Cti.GATE, 0, 'cti');
    gated[0].write(Cti.APPPULSE, 1, 'cti');
    expect(haltedOf(gated)).toBe('100');
    const cores = cluster();
    cores[1].write(Cti.CONTROL, 0, 'cti');
    cores[2].core.debug.authentication.set('DBGEN', false);
    cores[0].halt();
    expect([haltedOf(cores), cores[2].read(Cti.TRIGOUTSTATUS, 'cti')]).toEqual(['100', 0]);
  });

  it('turn COMMRX of one core into an interrupt of another', () => {
    const [first, second] = cluster();
    first.write(Cti.INEN + 4 * TriggerIn.COMMRX, 8, 'cti');
    second.write(Cti.OUTEN + 4 * TriggerOut.CTIIRQ, 8, 'cti');
    expect([isPending(first, 'commtx'), isPending(first, 'commrx')]).toEqual([true, false]);
    first.write(Dbg.DTRRX, 1);
    second.write(Cti.INTACK, 1 << TriggerOut.CTIIRQ, 'cti');
    expect([first.read(Cti.TRIGINSTATUS, 'cti'), second.read(Cti.CHINSTATUS, 'cti')]).toEqual([0x30, 8]);
    expect([isPending(first, 'commrx'), isPending(second, 'cti')]).toEqual([true, true]);
    first.core.debug.dcc.targetRead();
    expect(isPending(second, 'cti')).toBe(true);
    second.write(Cti.INTACK, 1 << TriggerOut.CTIIRQ, 'cti');
    expect(isPending(second, 'cti')).toBe(false);
  });

  it('show their wiring in integration mode, and halt nothing', () => {
    const [d] = cluster();
    d.write(Management.ITCTRL, 1);
    d.write(Management.ITCTRL, 1, 'cti');
    d.write(Dbg.ITOCTRL, 0xf);
    d.write(Cti.ITTRIGOUT, 0x81, 'cti');
    expect([d.read(Cti.ITTRIGIN, 'cti'), d.read(Cti.ITTRIGOUTACK, 'cti'), d.read(Dbg.ITISR)]).toEqual([
      0x13, 0x80, 0xe,
    ]);
    expect([d.halted, isPending(d, 'pmu')]).toEqual([false, true]);
  });
});
