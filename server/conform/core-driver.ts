import { hex } from '../../src/bits.js';
import type { DebugPort } from '../api/debug-port.js';
import { expectThat } from './check.js';
import { Component } from './component.js';
import {
  bx,
  type Coprocessor,
  DTR_INT,
  ISB,
  ldrNext,
  mcr,
  mov,
  mrc,
  mrsCpsr,
  msrCpsr,
  PC,
  SCR,
  strNext,
} from './instructions.js';
import { Dbg, Drcr, Dscr, MEMORY_MAP } from './registers.js';

export const enum Mode {
  User = 0x10,
  Irq = 0x12,
  Supervisor = 0x13,
  Monitor = 0x16,
  Abort = 0x17,
  Hyp = 0x1a,
  Undefined = 0x1b,
  System = 0x1f,
}

export const enum Psr {
  M = 0x1f,
  T = 1 << 5,
  AIF = 7 << 6,
}

/** A mode in a security state. */
export interface Place {
  readonly name: string;
  readonly mode: Mode;
  /** SCR.NS. Monitor mode is Secure all the same. */
  readonly ns: boolean;
}

const place = (name: string, mode: Mode, ns: boolean): Place => ({ name, mode, ns });

export const SECURE_USER = place('Secure User mode', Mode.User, false);
export const SECURE_SVC = place('Secure Supervisor mode', Mode.Supervisor, false);
export const SECURE_SYSTEM = place('Secure System mode', Mode.System, false);
export const MONITOR = place('Monitor mode', Mode.Monitor, false);
export const MONITOR_NS = place('Monitor mode with SCR.NS set', Mode.Monitor, true);
export const NS_USER = place('Non-secure User mode', Mode.User, true);
export const NS_SVC = place('Non-secure Supervisor mode', Mode.Supervisor, true);
export const NS_IRQ = place('Non-secure IRQ mode', Mode.Irq, true);
export const HYP = place('Hyp mode', Mode.Hyp, true);

/** HCE, AW and FW. */
const SCR_SECURE = 0x130;
/** The driver's own registers, which programs leave alone. */
const POINTER = 11;
const TEMPORARY = 12;

/** Works one core through DBGDRCR, DBGITR and the DCC in non-blocking mode (DDI 0406 C5, C8). */
export class CoreDriver {
  readonly debug: Component;
  readonly cti: Component;
  /** What was in DBGDTRTX and DBGDTRRX when the driver last needed them. */
  leftInDcc: { tx?: number; rx?: number } = {};

  constructor(
    port: DebugPort,
    readonly id: number,
  ) {
    this.debug = new Component(port, MEMORY_MAP.debug(id));
    this.cti = new Component(port, MEMORY_MAP.cti(id));
  }

  /** Returns DBGDSCR. */
  async halt(): Promise<number> {
    await this.debug.write(Dbg.DRCR, Drcr.HRQ);
    return this.awaitHalt();
  }

  /** Waits for Debug state, and readies DBGITR and the DCC. Returns DBGDSCR as it was on entry. */
  async awaitHalt(): Promise<number> {
    const dscr = await this.debug.until(`core ${this.id} to halt`, Dbg.DSCR, Dscr.HALTED);
    await this.debug.write(Dbg.DSCR, (dscr | Dscr.ITRen) & ~(Dscr.StallMode | Dscr.FastMode));
    if (dscr & Dscr.Sticky) await this.debug.write(Dbg.DRCR, Drcr.CSE);
    this.leftInDcc = {};
    if (dscr & Dscr.TXfull) this.leftInDcc.tx = await this.debug.read(Dbg.DTRTX);
    if (dscr & Dscr.RXfull) this.leftInDcc.rx = await this.fetch(mrc(DTR_INT, TEMPORARY));
    return dscr;
  }

  /** ITRen must be clear before any restart. */
  async disableItr(): Promise<void> {
    await this.debug.write(Dbg.DSCR, (await this.debug.read(Dbg.DSCR)) & ~Dscr.ITRen);
  }

  async restart(): Promise<void> {
    await this.disableItr();
    await this.debug.write(Dbg.DRCR, Drcr.RRQ);
    await this.debug.until(`core ${this.id} to restart`, Dbg.DSCR, Dscr.RESTARTED);
  }

  /** Sets the control bits of a halted core's DBGDSCR. */
  control(bits: number): Promise<void> {
    return this.debug.write(Dbg.DSCR, bits | Dscr.ITRen);
  }

  /** Returns DBGDSCR once the instruction is complete, and leaves any sticky flag set. */
  async issue(word: number): Promise<number> {
    await this.debug.write(Dbg.ITR, word);
    return this.debug.until(`the instruction ${hex(word)} to complete`, Dbg.DSCR, Dscr.InstrCompl_l);
  }

  /** Returns the sticky flags that the instruction has set, and clears them. */
  async attempt(word: number): Promise<number> {
    const sticky = (await this.issue(word)) & Dscr.Sticky;
    if (sticky) await this.debug.write(Dbg.DRCR, Drcr.CSE);
    return sticky;
  }

  async execute(...words: number[]): Promise<void> {
    for (const word of words) {
      const sticky = await this.attempt(word);
      expectThat(!sticky, `in Debug state, ${hex(word)} ${sticky & Dscr.UND_l ? 'is undefined' : 'aborts'}`);
    }
  }

  async get(register: number): Promise<number> {
    await this.execute(mcr(DTR_INT, register));
    return this.debug.read(Dbg.DTRTX);
  }

  async set(register: number, value: number): Promise<void> {
    await this.debug.write(Dbg.DTRRX, value);
    await this.execute(mrc(DTR_INT, register));
  }

  /** The result of an instruction, which is made for the register that it is given. */
  result(instruction: (rd: number) => number): Promise<number> {
    return this.fetch(instruction(TEMPORARY));
  }

  readCoprocessor(register: Coprocessor): Promise<number> {
    return this.fetch(mrc(register, TEMPORARY));
  }

  async writeCoprocessor(register: Coprocessor, value: number): Promise<void> {
    await this.set(TEMPORARY, value);
    await this.execute(mcr(register, TEMPORARY), ISB);
  }

  /** Where the core goes on. In Debug state the PC reads 8 ahead of that, or 4 in Thumb state. */
  async position(): Promise<{ pc: number; cpsr: number }> {
    const pc = await this.fetch(mov(TEMPORARY, PC));
    const cpsr = await this.result(mrsCpsr);
    return { pc: pc - (cpsr & Psr.T ? 4 : 8), cpsr };
  }

  /** Bit 0 of `address` selects Thumb. */
  async jump(address: number): Promise<void> {
    await this.set(TEMPORARY, address);
    await this.execute(bx(TEMPORARY), mov(PC, TEMPORARY));
  }

  async setCpsr(value: number): Promise<void> {
    await this.set(TEMPORARY, value);
    await this.execute(msrCpsr(TEMPORARY), ISB);
  }

  /** Goes by way of Monitor mode, which a debugger may enter from anywhere while Secure debug is permitted. */
  async enter({ mode, ns }: Place): Promise<void> {
    await this.setCpsr(Psr.AIF | Mode.Monitor);
    await this.writeCoprocessor(SCR, SCR_SECURE | Number(ns));
    if (mode !== Mode.Monitor) await this.setCpsr(Psr.AIF | mode);
  }

  async load(address: number): Promise<number> {
    await this.set(POINTER, address);
    return this.fetch(ldrNext(TEMPORARY, POINTER));
  }

  async store(address: number, ...words: number[]): Promise<void> {
    await this.set(POINTER, address);
    for (const [index, word] of words.entries()) {
      if (word !== words[index - 1]) await this.set(TEMPORARY, word);
      await this.execute(strNext(TEMPORARY, POINTER));
    }
  }

  private async fetch(word: number): Promise<number> {
    await this.execute(word);
    return this.get(TEMPORARY);
  }
}
