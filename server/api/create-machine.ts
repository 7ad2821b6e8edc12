import { hex } from '../../src/bits.js';
import type { Core } from '../../src/cpu/core.js';
import { InputError } from '../../src/input-error.js';
import type { Requester } from '../../src/memory/bus.js';
import { Session } from '../host/session.js';
import { enter } from '../probe/debug-port.js';
import { type Register, registerNamed } from '../probe/registers.js';
import { checkChoice, checkInteger, checkWord, LAST_WORD } from './arguments.js';
import { Execution } from './execution.js';
import { localPort } from './local-port.js';
import type { Machine, MachineOptions } from './machine.js';

const DEFAULT_LIMIT = 1e9;
const LAST_PHYSICAL_ADDRESS = 2 ** 40 - 1;
/** In characters. Older output is dropped, so that a guest that prints without end cannot exhaust the heap. */
const MOST_OUTPUT = 2 ** 24;

/** Makes a machine, at the entry point of `options.image` if there is one. */
export function createMachine(options: MachineOptions = {}): Machine {
  const { image, args, board, cores, memory, secure, hyp, engine = 'auto', filesDir, tuneV8 = false } = options;
  checkChoice('the engine', engine, ['auto', 'interpreter', 'compiler']);
  const decoder = new TextDecoder();
  let printed = '';
  const output = (bytes: Uint8Array): void => {
    printed += decoder.decode(bytes, { stream: true });
    if (printed.length > 2 * MOST_OUTPUT) printed = printed.slice(-MOST_OUTPUT);
  };
  const session = new Session({ image, args, board, cores, memory, secure, hyp, engine, filesDir, tuneV8, output });
  const { machine } = session;
  const { bus, stopPoints } = machine;
  const execution = new Execution(session);
  const coreAt = (id = 0): Core => machine.cores[checkInteger('the core', id, 0, machine.cores.length - 1)];

  return {
    get output() {
      session.output.flush();
      return printed.slice(-MOST_OUTPUT);
    },
    debugPort: localPort(execution, coreAt),
    load(path) {
      session.load(path);
      execution.forget();
    },
    reset() {
      session.reboot();
      execution.forget();
    },
    run: ({ limit = DEFAULT_LIMIT } = {}) => execution.run(checkInteger('the limit', limit, 0, 2 ** 53)),
    step: (core) => execution.step(coreAt(core)),
    addressOf(symbol) {
      const address = session.symbols.addressOf(symbol);
      if (address === undefined) throw new InputError(`the image has no symbol '${symbol}'`);
      return address;
    },
    addBreakpoint(address) {
      const breakpoint = { address: checkWord('the address', address) };
      stopPoints.addBreakpoint(breakpoint);
      return () => stopPoints.removeBreakpoint(breakpoint);
    },
    addWatchpoint(address, length, kind = 'write') {
      const watchpoint = {
        address: checkRange(address, checkInteger('the length', length, 1, LAST_WORD), false),
        length,
        kind: checkChoice('the kind', kind, ['write', 'read', 'access']),
      };
      stopPoints.addWatchpoint(watchpoint);
      return () => stopPoints.removeWatchpoint(watchpoint);
    },
    readRegister(name, core) {
      const register = findRegister(name);
      if (register.bytes > 4) throw new InputError(`${name} has more than 32 bits; use readWideRegister`);
      return Number(register.read(coreAt(core)));
    },
    readWideRegister: (name, core) => findRegister(name).read(coreAt(core)),
    writeRegister(name, value, id) {
      const register = findRegister(name);
      const core = coreAt(id);
      const bits = typeof value === 'bigint' ? value : BigInt(checkWord('the value', value));
      if (bits !== BigInt.asUintN(8 * register.bytes, bits)) throw new InputError(`${value} does not fit in ${name}`);
      register.check?.(bits);
      enter(machine, () => register.write(core, bits));
    },
    readMemory(address, length, { core: id, physical = false } = {}) {
      const core = coreAt(id);
      const start = checkRange(address, length, physical);
      const data = new Uint8Array(length);
      const count = physical ? bus.readBytes(start, data, debuggerOn(core)) : core.mmu.peek(start, data);
      if (count < length) throw new InputError(`the memory at ${hex(start + count)} cannot be read`);
      return data;
    },
    writeMemory(address, data, { core: id, physical = false } = {}) {
      const core = coreAt(id);
      const start = checkRange(address, data.length, physical);
      const copy = Uint8Array.from(data);
      const count = enter(machine, () =>
        physical ? bus.writeBytes(start, copy, debuggerOn(core)) : core.mmu.poke(start, copy),
      );
      if (count < data.length) throw new InputError(`the memory at ${hex(start + count)} cannot be written`);
    },
    close: () => session.close(),
  };
}

function findRegister(name: string): Register {
  const register = registerNamed(name);
  if (!register) throw new InputError(`unknown register '${name}'`);
  return register;
}

/** Returns the address unsigned. */
function checkRange(address: number, length: number, physical: boolean): number {
  const last = physical ? LAST_PHYSICAL_ADDRESS : LAST_WORD;
  const start = address < 0 ? checkWord('the address', address) : checkInteger('the address', address, 0, last);
  checkInteger('the length', length, 0, Math.min(LAST_WORD, last + 1 - start));
  return start;
}

function debuggerOn(core: Core): Requester {
  return { core, secure: core.secure, privileged: true, peek: true };
}
