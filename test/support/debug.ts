import { findRegister } from '../../src/cpu/register-table.js';
import { peekRegister, writeRegister } from '../../src/cpu/register-access.js';
import { componentOffset, Dbg, Drcr, Dscr } from '../../src/debug/layout.js';
import { assemble, CODE, HOST, machineWith } from './cpu.js';
import { littleEndianWords } from './image-files.js';

/** `B .` in A32. */
export const SPIN = 0xeafffffe;
export const DATA = 0x20000;

/** An external debugger on one core. */
export class Debugger {
  constructor(machine, id = 0) {
    this.machine = machine;
    this.core = machine.cores[id];
  }

  read(offset, component = 'debug') {
    return this.machine.debug.apb.read(componentOffset(component, this.core.id) + offset);
  }

  write(offset, value, component = 'debug') {
    return this.machine.debug.apb.write(componentOffset(component, this.core.id) + offset, value >>> 0);
  }

  /** Clears the OS Lock and writes DBGDSCR. */
  enable(status = Dscr.HDBGen | Dscr.ITRen) {
    this.write(Dbg.OSLAR, 0);
    this.write(Dbg.DSCR, status);
    return this;
  }

  get status() {
    return this.read(Dbg.DSCR);
  }

  get halted() {
    return this.core.debug.halted;
  }

  get moe() {
    return (this.register('DBGDSCR') & Dscr.MOE) >> Dscr.MOEShift;
  }

  halt() {
    this.write(Dbg.DRCR, Drcr.HRQ);
    return this;
  }

  restart() {
    this.write(Dbg.DRCR, Drcr.CSE | Drcr.RRQ);
    return this;
  }

  run(instructions = 2000) {
    return this.machine.run({ instructions });
  }

  /** Issues A32 words through DBGITR in Non-blocking mode, and returns DBGDSCR. */
  execute(...words) {
    for (const word of words) {
      this.read(Dbg.DSCR);
      this.write(Dbg.ITR, word);
    }
    return this.status;
  }

  readCoreRegister(n) {
    this.execute(0xee000e15 | (n << 12));
    return this.read(Dbg.DTRTX);
  }

  writeCoreRegister(n, value) {
    this.read(Dbg.DSCR);
    this.write(Dbg.DTRRX, value);
    this.execute(0xee100e15 | (n << 12));
  }

  breakpoint(n, value, control) {
    this.write(Dbg.BVR + 4 * n, value);
    this.write(Dbg.BCR + 4 * n, control);
  }

  watchpoint(n, value, control) {
    this.write(Dbg.WVR + 4 * n, value);
    this.write(Dbg.WCR + 4 * n, control);
  }

  register(name, secure = undefined) {
    return peekRegister(this.core, findRegister(name), secure);
  }

  setRegister(name, value, secure = undefined) {
    writeRegister(this.core, findRegister(name), value, secure);
    this.core.refreshContext();
  }

  /** Puts the core into a mode, in Non-secure state unless `secure`. */
  enter(mode, secure = true) {
    this.setRegister('SCR', secure ? 0 : 0x101);
    this.core.cpsr = (this.core.cpsr & ~0x1f) | mode;
  }

  word(address) {
    return this.machine.bus.read(address, 4, HOST);
  }
}

/** Core 0 of a machine that stands in front of `program`, assembly or A32 words. Every vector, at 0, spins. */
export function debuggerOn(program = [SPIN], options = {}) {
  const code = typeof program === 'string' ? assemble(program, options.thumb) : littleEndianWords(program);
  const machine = machineWith(code, options);
  machine.bus.writeBytes(0, littleEndianWords(Array(8).fill(SPIN)), HOST);
  return new Debugger(machine);
}

export { CODE };
