import { State } from '../../src/cpu/state-layout.js';
import { Machine } from '../../src/machine/machine.js';
import { Page } from '../../src/memory/arena.js';
import { Random } from '../support/random.js';
import { Scenario } from './scenario.js';

const ROUNDS = 6;

/** Byte ranges of a core's state in which the engines may differ. The CPSR stands in for the lazy flags. */
const ENGINE_WORDS = [
  [State.FlagResult, State.Context],
  [State.Attention, State.Exclusive],
  [State.Exit, State.Extension],
];

/** A machine under test, which knows the memory that a case has written and so can take the case back. */
export class Subject {
  readonly machine: Machine;
  /** By host address, what each written page held before. */
  private originals = new Map();
  private output = [];

  constructor(configuration) {
    const machine = (this.machine = new Machine({ ...configuration, memory: 1 << 20 }));
    machine.board.console.onOutput = (byte) => this.output.push(byte);
    machine.bus.observe({ willWrite: (host, length) => this.keep(host, length), mappingChanged() {} });
  }

  /** Plays a case, and returns all that the guest could see. Being `disturbed` must change none of that. */
  play(seed, disturbed = false) {
    const { machine } = this;
    this.originals.clear();
    this.output = [];
    const scenario = new Scenario(machine, seed);
    const runs = new Random(seed);
    const rounds = [];
    scenario.begin();
    for (let round = 0; round < ROUNDS; round++) {
      const stops = [];
      if (disturbed) this.detour(seed, runs.fork());
      for (const core of machine.cores) {
        // A turn is far longer than a round, so the cores take turns by being held.
        const held = machine.cores.filter((other) => other !== core && round < ROUNDS - 1);
        const length = scenario.random.between(10, 400 / machine.cores.length);
        stops.push(this.run(length, held, () => (disturbed ? runs.between(1, 20) : length)));
      }
      rounds.push({ stops, cores: machine.cores.map(({ pc, cpsr, instructions }) => ({ pc, cpsr, instructions })) });
      if (round < ROUNDS - 1) for (const core of machine.cores) scenario.restart(core);
    }
    const devices = scenario.devices.map(({ base }) => this.registersAt(base));
    return { rounds, devices, output: this.output, memory: this.writtenPages(), tracked: this.trackedState() };
  }

  /** Takes back all writes to memory since the last case began, and restores `snapshot`. */
  rewind(snapshot) {
    const { arena, bus, snapshots } = this.machine;
    for (const [page, bytes] of this.originals) {
      bus.willWrite(page, Page.Size);
      arena.bytes.set(bytes, page);
    }
    snapshots.restore(snapshot);
  }

  /** Runs the case's code from other places and modes, and takes that back. What no snapshot holds stays changed. */
  private detour(seed, random) {
    const { machine, originals, output } = this;
    const snapshot = machine.snapshots.save();
    const scenario = Object.assign(new Scenario(machine, seed), { random });
    Object.assign(this, { originals: new Map(), output: [] });
    for (const core of machine.cores) core.mmu.dropFastEntries();
    for (const core of machine.cores) scenario.restart(core);
    this.run(100, [], () => 100);
    this.rewind(snapshot);
    Object.assign(this, { originals, output });
  }

  private run(length, held, nextRun) {
    const { machine } = this;
    const idleUntil = machine.clock.now + 10_000;
    for (let left = length; left > 0;) {
      const { reason, events, instructions } = machine.run({
        instructions: Math.min(left, nextRun()),
        held,
        idleUntil,
      });
      left -= instructions;
      if (reason !== 'limit') return [reason, ...events.map(({ kind }) => kind)].join(' ');
    }
    return 'limit';
  }

  private keep(host, length) {
    for (let page = host - (host % Page.Size); page < host + length; page += Page.Size) {
      if (!this.originals.has(page)) this.originals.set(page, this.page(page));
    }
  }

  private page(host) {
    return Buffer.from(this.machine.arena.bytes.subarray(host, host + Page.Size));
  }

  /** Shows state that should be tracked but is not. */
  private registersAt(base) {
    const requester = { secure: true, privileged: true, peek: true };
    return Array.from({ length: Page.Size / 4 }, (_, n) => this.machine.bus.read(base + 4 * n, 4, requester));
  }

  private writtenPages() {
    const pages = [...this.originals.keys()].map((host) => [host, this.page(host)]);
    return Object.fromEntries(pages.filter(([host, bytes]) => !bytes.equals(this.originals.get(host))));
  }

  private trackedState() {
    const saved = this.machine.snapshots.save();
    for (const { words } of saved) {
      if (words?.byteLength === State.Size) for (const [start, end] of ENGINE_WORDS) words.fill(0, start / 4, end / 4);
    }
    return saved;
  }
}
