import { expect, it } from 'vitest';
import { liveTrace } from '../../server/trace/recorded-trace.js';
import { Cti, Moe, TriggerIn, TriggerOut } from '../../src/debug/layout.js';
import { findEvent } from '../../src/pmu/events.js';
import { startCapture } from '../../src/trace/capture.js';
import { ALWAYS, constantValue, event, holds, Logic, NEVER, Resource } from '../../src/trace/events.js';
import { Actr, Control, Etm, Etmsr, Tecr } from '../../src/trace/layout.js';
import { ENGINES } from '../support/cpu.js';
import { Debugger } from '../support/debug.js';
import { BINUTILS, link } from '../support/served.js';
import { describeWith } from '../support/tools.js';
import { eventsOf, instructionsOf, ptmPort, sessionOf } from './support.js';

/** R0 counts the rounds, and is the context ID. */
const LOOP = `
round:  add r0, r0, #1
        mcr p15, 0, r0, c13, c0, 1
        bl one
        bl two
        ldr r2, [sp]
again:  b round
one:    ldr r2, [sp]
inner:  add r1, r1, #1
        bx lr
two:    nop
last:   bx lr
end:`;

const just = (resource) => event(Logic.A, resource);
const both = (a, b) => event(Logic.AAndB, a, b);

function prepare(engine, settings, control = Control.DebugRequest) {
  const program = link(LOOP);
  const { machine } = sessionOf(program, { engine });
  const [core] = machine.cores;
  const ptm = ptmPort(machine);
  startCapture(machine, machine.cores);
  ptm.write(Etm.CR, Control.Programming);
  for (const [offset, value] of settings(program.at)) ptm.write(offset, value);
  ptm.write(Etm.CR, control);
  const traced = () => instructionsOf(liveTrace(core), machine);
  return { machine, core, ptm, at: program.at, probe: new Debugger(machine), traced };
}

it('evaluates each Boolean function of an event', () => {
  const table = (logic) =>
    [0, 1, 2, 3].map((row) => +holds(event(logic, 0, 1), Uint8Array.of(row & 1, row >> 1))).join('');
  expect([0, 1, 2, 3, 4, 5, 6, 7].map(table)).toEqual(['0101', '1010', '0001', '0010', '1000', '0111', '1011', '1110']);
  const mixed = [event(Logic.AOrB, 0, Resource.Always), both(0, Resource.Always), event(Logic.NotAAndB, 0, 1)];
  expect([ALWAYS, NEVER, ...mixed].map(constantValue)).toEqual([true, false, true, undefined, undefined]);
});

for (const engine of ENGINES) {
  describeWith(BINUTILS, `the PTM's resources on the ${engine}`, () => {
    it('halt right after the instruction at which a counter reaches zero, and mark the trigger once', () => {
      const { core, ptm, at, probe } = prepare(engine, ({ inner }) => [
        [Etm.ACVR + 8, inner],
        [Etm.CNTRLDVR, 50],
        [Etm.CNTENR, just(Resource.Address + 2)],
        [Etm.TRIGGER, just(Resource.CounterAtZero)],
      ]);
      expect(probe.run().events.map(({ kind }) => kind)).toEqual(['debug-state']);
      expect([core.pc, core.words[1], probe.moe]).toEqual([at.inner + 4, 50, Moe.ExternalRequest]);
      expect([ptm.read(Etm.CNTVR), ptm.read(Etm.SR)]).toEqual([0, Etmsr.Triggered]);
      expect(probe.restart().run().reason).toBe('limit');
      expect(eventsOf(liveTrace(core)).filter(({ type }) => type === 'trigger')).toHaveLength(1);
    });

    it('chain two counters, of which the first reloads itself', () => {
      const { core, probe } = prepare(engine, ({ inner }) => [
        [Etm.ACVR, inner],
        [Etm.CNTRLDVR, 7],
        [Etm.CNTENR, just(Resource.Address)],
        [Etm.CNTRLDEVR, just(Resource.CounterAtZero)],
        [Etm.CNTRLDVR + 4, 6],
        [Etm.CNTENR + 4, just(Resource.CounterAtZero)],
        [Etm.TRIGGER, just(Resource.CounterAtZero + 1)],
      ]);
      probe.run();
      expect([probe.halted, core.words[1]]).toEqual([true, 42]);
    });

    it('go through the states of the sequencer', () => {
      const { core, ptm, at, probe } = prepare(engine, ({ inner, two }) => [
        [Etm.ACVR, two],
        [Etm.ACVR + 4, inner],
        [Etm.SQEVR, just(Resource.Address)],
        [Etm.SQEVR + 8, just(Resource.Address + 1)],
        [Etm.TRIGGER, just(Resource.SequencerState + 2)],
      ]);
      probe.run();
      expect([core.pc, core.words[0], ptm.read(Etm.SQR)]).toEqual([at.inner + 4, 2, 2]);
    });

    it('trace from a start address to a stop address', () => {
      const { at, probe, traced } = prepare(engine, ({ one, last }) => [
        [Etm.ACVR, one],
        [Etm.ACVR + 4, last],
        [Etm.TSSCR, (2 << 16) | 1],
        [Etm.TECR1, Tecr.StartStop | Tecr.Exclude],
      ]);
      probe.run(22);
      const round = [at.one, at.inner, at.inner + 4, at.round + 12, at.two, at.last];
      expect(traced()).toEqual([...round, ...round]);
    });

    it('match a context ID under its mask, and a VMID', () => {
      const settings = (vmid) => (at) => [
        [Etm.ACVR, at.two],
        [Etm.ACVR + 4, at.end],
        [Etm.ACTR, (1 << 8) | Actr.Vmid],
        [Etm.CIDCVR, 3],
        [Etm.CIDCMR, ~7],
        [Etm.VMIDCVR, vmid],
        [Etm.TECR1, 1],
      ];
      const [matching, other] = [0, 1].map((vmid) => prepare(engine, settings(vmid)));
      for (const { probe } of [matching, other]) probe.run(20 * 11);
      expect([matching.traced().length, other.traced().length]).toEqual([3 * 2, 0]);
    });

    it('raise an external output, which the CTI turns into a halt', () => {
      const { core, at, probe } = prepare(
        engine,
        ({ two }) => [
          [Etm.ACVR, two],
          [Etm.EXTOUTEVR + 4, just(Resource.Address)],
        ],
        0,
      );
      probe.write(Cti.CONTROL, 1, 'cti');
      probe.write(Cti.INEN + 4 * TriggerIn.EXTOUT1, 1, 'cti');
      probe.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 1, 'cti');
      probe.run();
      expect([probe.halted, core.pc]).toEqual([true, at.last]);
    });

    it('see a pulse on an external input, and pulse the trigger into the CTI', () => {
      const { core, probe } = prepare(engine, () => [[Etm.TRIGGER, just(Resource.ExternalInput + 2)]], 0);
      probe.write(Cti.CONTROL, 1, 'cti');
      probe.write(Cti.OUTEN + 4 * TriggerOut.EXTIN2, 1, 'cti');
      probe.write(Cti.INEN + 4 * TriggerIn.PTMTRIGGER, 2, 'cti');
      probe.write(Cti.OUTEN + 4 * TriggerOut.EDBGRQ, 2, 'cti');
      expect(probe.run(100).reason).toBe('limit');
      probe.write(Cti.APPPULSE, 1, 'cti');
      probe.run(100);
      expect([probe.halted, core.instructions]).toEqual([true, 101]);
    });

    it('count a PMU event inside a range, once PMCR.X exports it', () => {
      const { core, ptm, at, probe } = prepare(engine, ({ one, two }) => [
        [Etm.ACVR, one],
        [Etm.ACVR + 4, two],
        [Etm.EXTINSELR, findEvent('ld_spec').bus << 8],
        [Etm.CNTRLDVR, 30],
        [Etm.CNTENR, both(Resource.ExtendedInput + 1, Resource.Range)],
        [Etm.TRIGGER, just(Resource.CounterAtZero)],
      ]);
      probe.run(10 * 11);
      expect(ptm.read(Etm.CNTVR)).toBe(30);
      core.pmu.exported.enable();
      probe.run();
      expect([probe.halted, core.pc, core.words[0]]).toEqual([true, at.inner, 40]);
    });

    it('ask for a timestamp', () => {
      const settings = ({ two }) => [
        [Etm.ACVR, two],
        [Etm.TSEVR, just(Resource.Address)],
      ];
      const { core, probe } = prepare(engine, settings, Control.Timestamps);
      probe.run(3 * 11);
      expect(eventsOf(liveTrace(core)).flatMap(({ time }) => time ?? [])).toEqual([0, 9, 20, 31]);
    });

    it('give the same trace and the same halt again after a snapshot is restored', () => {
      const { machine, core, probe } = prepare(engine, () => [
        [Etm.CNTRLDVR, 900],
        [Etm.CNTENR, ALWAYS],
        [Etm.TRIGGER, just(Resource.CounterAtZero)],
      ]);
      probe.run(333);
      const snapshot = machine.snapshots.save();
      const outcome = () => [probe.run().instructions, core.pc, machine.trace.contents()];
      const first = outcome();
      ptmPort(machine).write(Etm.CR, Control.CycleAccurate);
      machine.snapshots.restore(snapshot);
      expect(outcome()).toEqual(first);
      expect(first[0]).toBe(900 - 333);
    });
  });
}
