import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { Rewind, seek } from '../../src/machine/replay/rewind.js';
import { chooseEvents } from '../../src/pmu/host-counting.js';
import { startCapture, stopCapture } from '../../src/trace/capture.js';
import { HOST } from '../support/cpu.js';
import { describeWith } from '../support/tools.js';
import { finish, record, smpGuest, smpSession, stateOf, TOOLS } from './support.js';

const RUNS = Number(process.env.A15DBG_REPLAY_WALKS ?? 2);
vi.setConfig({ testTimeout: 60_000 * RUNS });
const PROPERTY = { seed: Number(process.env.A15DBG_REPLAY_SEED ?? 438), numRuns: RUNS, endOnFailure: true };
const LENGTH = 400_000;
const KEYS = [70_001, 150_000, 240_500, 333_333];

function runTo(machine, position, batch = 15_000) {
  while (machine.scheduler.position < position) {
    machine.run({ instructions: Math.min(batch, position - machine.scheduler.position) });
  }
}

/** Runs live, typing at fixed places, and calls `visit` at each of `stops`. */
function runStraight({ machine, session }, stops, visit = () => {}) {
  for (const position of [...new Set([...stops, ...KEYS, LENGTH])].sort((a, b) => a - b)) {
    runTo(machine, position);
    visit(position);
    if (KEYS.includes(position)) machine.gate.enter(() => machine.board.console.receive(Uint8Array.of(65)));
  }
  session.output.flush();
}

function moveTo(recording, position) {
  if (position <= recording.position) finish(seek(recording, { position, side: 'after' }));
  else runTo(recording.machine, position, 7001);
}

function rewind(recording, request) {
  const travel = new Rewind(recording, request);
  for (;;) {
    const arrival = travel.advance();
    if (arrival) return arrival;
  }
}

/** Turns on the PMUs with all their models, and the PTMs. */
function observe(machine, timestamps) {
  machine.pmu.counting.start(chooseEvents([]));
  startCapture(machine, machine.cores, { timestamps, bufferSize: 16 << 10 });
}

const coreNumber = fc.nat(3);
const length = fc.oneof(fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1000, max: 40_000 }));

/** What a debugger and a user may do to a live machine. */
const interference = fc.oneof(
  fc.record({ kind: fc.constant('run'), length, held: fc.subarray([0, 1, 2, 3], { maxLength: 3 }) }),
  fc.record({ kind: fc.constant('step'), core: coreNumber, alone: fc.boolean(), interrupts: fc.boolean() }),
  fc.record({ kind: fc.constant('break'), at: fc.constantFrom('irq_vector', 'round_done', 'patched') }),
  fc.record({ kind: fc.constant('watch'), at: fc.constantFrom('ticks', 'rounds', 'locked') }),
  fc.record({ kind: fc.constant('sleep'), length }),
  fc.record({ kind: fc.constantFrom('observe', 'observe', 'ignore'), timestamps: fc.boolean() }),
  fc.record({ kind: fc.constantFrom('type', 'write', 'halt', 'restart'), core: coreNumber, value: fc.nat(255) }),
  fc.record({ kind: fc.constantFrom('type', 'type', 'reboot'), value: fc.nat(255) }),
);

function interfere({ machine, session }, action) {
  const { cores, gate, stopPoints, clock } = machine;
  const core = cores[action.core ?? 0];
  const address = smpGuest().at[action.at];
  const run = (request) => machine.run({ instructions: 30_000, ...request });
  switch (action.kind) {
    case 'run':
      return run({ instructions: action.length, held: action.held.map((id) => cores[id]) });
    case 'step': {
      const held = action.alone ? cores.filter((other) => other !== core) : [];
      return run({ steps: [{ core, interrupts: action.interrupts }], held });
    }
    case 'break': {
      const point = { address };
      stopPoints.addBreakpoint(point);
      run({});
      return stopPoints.removeBreakpoint(point);
    }
    case 'watch': {
      const point = { address, length: 16, kind: 'write' };
      stopPoints.addWatchpoint(point);
      run({});
      return stopPoints.removeWatchpoint(point);
    }
    case 'sleep': {
      if (run({ instructions: 100_000, idleUntil: clock.now }).reason !== 'idle') return;
      const reached = Math.min(clock.now + action.length, clock.nextDeadline - 1);
      return gate.enter(() => clock.skipTo(reached));
    }
    case 'type':
      session.input.push(Uint8Array.of(action.value));
      return session.feedConsole();
    case 'write':
      return gate.enter(() => machine.bus.write(smpGuest().at.racy, 4, action.value, HOST));
    case 'halt':
      return gate.enter(() => core.debug.runControl(1));
    case 'restart':
      return gate.enter(() => cores.forEach(({ debug }) => debug.requestRestart()));
    case 'observe':
      return gate.enter(() => observe(machine, action.timestamps));
    case 'ignore':
      gate.enter(() => machine.pmu.counting.stop());
      return gate.enter(() => stopCapture(cores));
    case 'reboot':
      return session.reboot();
  }
}

describeWith(TOOLS, 'walks through history', () => {
  it.each([
    [1, 'nothing else'],
    [4, 'nothing else'],
    [4, 'counters and trace'],
  ])('reach the states of a run that was never recorded, on %i cores with %s', (cores, extras) => {
    const start = () => {
      const served = smpSession({ cores });
      if (extras !== 'nothing else') observe(served.machine, false);
      return served;
    };
    const walks = fc.array(fc.integer({ min: 1, max: LENGTH }), { minLength: 12, maxLength: 12 });
    const property = fc.property(walks, (walk) => {
      const straight = start();
      const expected = new Map();
      runStraight(straight, walk, (position) => expected.set(position, stateOf(straight.machine)));
      const recorded = start();
      const recording = record(recorded.machine, { calls: 3 });
      runStraight(recorded, []);
      for (const position of [...walk, ...KEYS, LENGTH]) {
        moveTo(recording, position);
        expect(stateOf(recorded.machine)).toEqual(expected.get(position));
      }
      for (const { machine, session } of [straight, recorded]) {
        runTo(machine, LENGTH + 30_000);
        session.output.flush();
      }
      expect(stateOf(recorded.machine)).toEqual(stateOf(straight.machine));
      expect([straight.seen.output, recorded.seen.output]).toEqual(['AAAA', 'AAAA']);
    });
    fc.assert(property, PROPERTY);
  });

  it('repeat held cores, steps, stops, sleeps, halts, writes and resets, also after the future is dropped', () => {
    const actions = fc.array(interference, { minLength: 20, maxLength: 20 });
    const leg = fc.tuple(actions, fc.array(fc.nat(), { minLength: 6, maxLength: 6 }));
    const property = fc.property(fc.tuple(leg, leg), (legs) => {
      const served = smpSession();
      const { machine } = served;
      const recording = record(machine);
      let seen = [];
      for (const [actions, visits] of legs) {
        for (const action of [...actions, { kind: 'restart' }, { kind: 'run', length: 10, held: [] }]) {
          const before = recording.position;
          interfere(served, action);
          const isPlace = recording.position > before && machine.scheduler.ending === 'after';
          if (isPlace) seen.push([recording.position, stateOf(machine)]);
        }
        for (const [position, state] of [seen[0], seen.at(-1), ...visits.map((n) => seen[n % seen.length])]) {
          moveTo(recording, position);
          expect(stateOf(machine)).toEqual(state);
        }
        interfere(served, { kind: 'write', value: 1 });
        expect([recording.inPast, recording.end]).toEqual([false, recording.position]);
        seen = seen.filter(([position]) => position <= recording.end);
      }
    });
    fc.assert(property, PROPERTY);
  });

  it('meet backwards exactly the stop points that were met forwards', () => {
    const { at } = smpGuest();
    const served = smpSession();
    const { machine } = served;
    const recording = record(machine, { calls: 2 });
    const forwards = [];
    const note = (what) => (core) => {
      forwards.push([what, core.id, machine.scheduler.position]);
      return false;
    };
    machine.stopPoints.addBreakpoint({ address: at.irq_vector, condition: note('vector') });
    machine.stopPoints.addWatchpoint({ address: at.rounds, length: 16, kind: 'write', condition: note('write') });
    runStraight(served, []);
    const backwards = [];
    const judge = (point, core) => [point.kind ?? 'vector', core];
    for (let arrival; (arrival = rewind(recording, { judge })).kind === 'hit';) {
      const [what, core] = arrival.hit;
      if (what === 'write') expect(rewind(recording, { step: core, judge: () => {} }).kind).toBe('step');
      else expect(core.pc).toBe(at.irq_vector);
      backwards.unshift([what, core.id, recording.position]);
    }
    expect(forwards.length).toBeGreaterThan(50);
    expect(backwards).toEqual(forwards);
    expect(recording.position).toBe(0);
  });

  it('stay under the memory limit, by thinning checkpoints and then by forgetting the oldest', () => {
    const { machine } = smpSession();
    const limit = 2 ** 20;
    const recording = record(machine, { limit, calls: 2 });
    const states = new Map();
    for (let position = 5000; position <= 1_000_000; position += 5000) {
      runTo(machine, position);
      if (position % 50_000 === 0) states.set(position, stateOf(machine));
      expect(recording.checkpoints.bytes).toBeLessThanOrEqual(limit);
    }
    const kept = [...states].filter(([position]) => position > recording.start).reverse();
    expect(recording.start).toBeGreaterThan(0);
    expect(kept.length).toBeGreaterThan(2);
    for (const [position, state] of kept) {
      moveTo(recording, position);
      expect(stateOf(machine)).toEqual(state);
    }
    expect(rewind(recording, { judge: () => {} }).kind).toBe('start');
    expect(recording.position).toBe(recording.start);
  });

  it('drop the future, and say so, when a replay differs from the run', () => {
    const { machine } = smpSession();
    const astray = [];
    const recording = machine.startRecording({ limit: 2 ** 28, now: () => 0, onAstray: (at) => astray.push(at) });
    let calls = 0;
    runTo(machine, 1000);
    machine.gate.enter(() => (machine.cores[1].words[9] = calls++));
    runTo(machine, 2000);
    machine.gate.enter(() => {});
    runTo(machine, 3000);
    moveTo(recording, 500);
    runTo(machine, 2500);
    expect(astray).toEqual([2000]);
    expect([recording.inPast, recording.end]).toEqual([false, 2500]);
  });
});
