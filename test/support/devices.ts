import { State } from '../../src/cpu/state-layout.js';
import { Machine } from '../../src/machine/machine.js';

export function boardMachine(board, configuration = {}) {
  return new Machine({ board, memory: 16 << 20, engine: 'interpreter', ...configuration });
}

/** The registers at `base`, as one requester reaches them. */
export function registersAt(machine, base, { core = 0, secure = true } = {}) {
  const requester = { core: machine.cores[core], secure, privileged: true };
  return {
    read: (offset, size = 4) => machine.bus.read(base + offset, size, requester),
    peek: (offset) => machine.bus.read(base + offset, 4, { ...requester, peek: true }),
    write: (offset, value, size = 4) => machine.bus.write(base + offset, size, value, requester),
  };
}

/** Lets time pass while no core runs. */
export function elapse({ clock }, nanoseconds) {
  const end = clock.now + nanoseconds;
  while (clock.nextDeadline <= end) {
    clock.skipTo(clock.nextDeadline);
    clock.fireDueAlarms();
  }
  clock.skipTo(end);
}

/** The core's asserted interrupt inputs. */
export function linesOf(core) {
  return core.words[State.Lines >> 2];
}

/** Whether a device drives the GIC's input for an interrupt ID. */
export function isAsserted({ board }, id, cpu = 0) {
  return board.gic.states.has(board.gic.states.driven, cpu, id);
}

/** The events with which `action` asks the machine to stop. */
export function stopsOf(machine, action) {
  const events = [];
  machine.stop = (event) => events.push(event);
  action();
  delete machine.stop;
  return events;
}
