import type { DebugPort, DebugSignal } from '../api/debug-port.js';
import { Skip } from './check.js';
import { Component } from './component.js';
import { CoreDriver, MONITOR, MONITOR_NS } from './core-driver.js';
import { type Coprocessor, DRAR, DSAR } from './instructions.js';
import { Programs } from './programs.js';
import {
  bcr,
  type BreakpointFields,
  Dbg,
  Drcr,
  MEMORY_MAP,
  MOST_CORES,
  Prsr,
  type WatchpointFields,
  wcr,
} from './registers.js';
import type { Scratch } from './scratch.js';
import { resetDebugLogic, resetSystemRegisters, takeOver, writeVmid } from './take-over.js';

const PAGE = ~0xfff;
const VALID = 0b11;
const MOST_ROM_ENTRIES = 960;

/** What a check works on: the core under test, halted in Monitor mode, in Halting debug-mode with nothing armed. */
export class Target {
  readonly core: CoreDriver;
  readonly debug: Component;
  readonly programs: Programs;
  readonly rom: Component;
  private readonly undoing: (() => Promise<void>)[] = [];
  private state: 'unknown' | 'system-changed' | 'ready' = 'unknown';

  constructor(
    readonly port: DebugPort,
    id: number,
    readonly scratch: Scratch,
  ) {
    this.core = new CoreDriver(port, id);
    this.debug = this.core.debug;
    this.programs = new Programs(port, this.core, scratch);
    this.rom = new Component(port, 0);
  }

  /** Before each check. */
  async prepare(): Promise<void> {
    const { core, scratch, state } = this;
    this.state = 'unknown';
    if (state === 'unknown') {
      await takeOver(core, scratch);
      // The others may be running anything, even in the scratch RAM.
      for (const other of await this.otherCores()) await other.debug.write(Dbg.DRCR, Drcr.HRQ);
    } else {
      await core.halt();
      await resetDebugLogic(core);
      await (state === 'ready' ? core.enter(MONITOR) : resetSystemRegisters(core, scratch));
    }
    this.state = 'ready';
  }

  /** After each check. */
  async undo(): Promise<void> {
    for (let action; (action = this.undoing.pop());) await action();
  }

  /** Asks for something to be done after the check, however that ends. */
  afterwards(action: () => Promise<void>): void {
    this.undoing.push(action);
  }

  /** Has the core taken over afresh for the next check. */
  distrust(): void {
    this.state = 'unknown';
  }

  /** Writes a CP15 register, or its Non-secure or Hyp copy, for this check only. */
  async configure(register: Coprocessor, value: number, bank: 'secure' | 'non-secure' = 'secure'): Promise<void> {
    await this.changeSystem(bank);
    await this.core.writeCoprocessor(register, value);
  }

  async setVmid(vmid: number): Promise<void> {
    await this.changeSystem('non-secure');
    await writeVmid(this.core, vmid);
  }

  async setBreakpoint(n: number, value: number, fields?: BreakpointFields): Promise<void> {
    await this.debug.write(Dbg.BVR + 4 * n, value);
    await this.debug.write(Dbg.BCR + 4 * n, bcr(fields));
  }

  async setWatchpoint(n: number, address: number, fields?: WatchpointFields): Promise<void> {
    await this.debug.write(Dbg.WVR + 4 * n, address);
    await this.debug.write(Dbg.WCR + 4 * n, wcr(fields));
  }

  /** A way to drive the core's inputs, which are high again after the check. */
  signals(): (signal: DebugSignal, high: boolean) => Promise<void> {
    const setSignal = this.port.setSignal?.bind(this.port, this.core.id);
    if (!setSignal) throw new Skip('needs a port that drives the authentication signals');
    return async (signal, high) => {
      if (!high) this.afterwards(() => setSignal(signal, true));
      await setSignal(signal, high);
    };
  }

  /** A way to switch the core's power. A board that has one is taken to serve warm reset requests too. */
  power(): (on: boolean) => Promise<void> {
    const setPower = this.port.setPower?.bind(this.port, this.core.id);
    if (!setPower) throw new Skip('needs a port that controls power and reset');
    this.distrust();
    return setPower;
  }

  /** The offsets of the components that the ROM table lists as present. */
  async components(): Promise<number[]> {
    const offsets: number[] = [];
    for (let index = 0; index < MOST_ROM_ENTRIES; index++) {
      const entry = await this.rom.read(4 * index);
      if (entry === 0) break;
      if (entry & 1) offsets.push(entry & PAGE);
    }
    return offsets;
  }

  async component(kind: 'pmu' | 'ptm'): Promise<Component> {
    const offset = MEMORY_MAP[kind](this.core.id);
    if (!(await this.components()).includes(offset)) throw new Skip(`the ROM table lists no ${kind.toUpperCase()}`);
    return new Component(this.port, offset);
  }

  /** Those that have power. */
  async otherCores(): Promise<CoreDriver[]> {
    const present = await this.components();
    const others: CoreDriver[] = [];
    for (let id = 0; id < MOST_CORES; id++) {
      if (id === this.core.id || !present.includes(MEMORY_MAP.debug(id))) continue;
      const other = new CoreDriver(this.port, id);
      if ((await other.debug.read(Dbg.PRSR)) & Prsr.PU) others.push(other);
    }
    return others;
  }

  /** The physical address at which software finds this core's debug registers. */
  async mappedAddress(): Promise<number> {
    const rom = await this.core.readCoprocessor(DRAR);
    const self = await this.core.readCoprocessor(DSAR);
    if ((rom & self & VALID) !== VALID) throw new Skip('DBGDRAR and DBGDSAR give no address for the debug registers');
    return ((rom & PAGE) + (self & PAGE)) >>> 0;
  }

  private changeSystem(bank: 'secure' | 'non-secure'): Promise<void> {
    if (this.state === 'ready') this.state = 'system-changed';
    return this.core.enter(bank === 'secure' ? MONITOR : MONITOR_NS);
  }
}
