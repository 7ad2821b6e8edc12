import type { Core } from '../../src/cpu/core.js';
import { peekRegister } from '../../src/cpu/register-access.js';
import type { SystemRegister } from '../../src/cpu/system-register.js';
import { Bcr, BREAKPOINTS, Dbg, WATCHPOINTS, Wcr } from '../../src/debug/layout.js';
import { InputError } from '../../src/input-error.js';
import type { DebugPort } from './debug-port.js';
import type { Breakpoint, Point, Watchpoint } from './stop.js';
import { coverRange, type WatchedBlock } from './watch-cover.js';

interface Bank {
  readonly name: string;
  readonly count: number;
  readonly values: number;
  readonly controls: number;
}

const BREAKPOINT_BANK: Bank = { name: 'breakpoint', count: BREAKPOINTS, values: Dbg.BVR, controls: Dbg.BCR };
const WATCHPOINT_BANK: Bank = { name: 'watchpoint', count: WATCHPOINTS, values: Dbg.WVR, controls: Dbg.WCR };
const ENABLE = Bcr.E;
const LOAD_STORE = { read: Wcr.Load, write: Wcr.Store, access: Wcr.Load | Wcr.Store };

interface Contents {
  readonly value: number;
  readonly control: number;
}

/** The same pair of every core, programmed for one point. */
interface Pair extends Contents {
  readonly bank: Bank;
  readonly index: number;
  readonly point: Point;
  readonly exact: boolean;
  /** Cores on which someone else has written the pair since. */
  readonly lost: Set<Core>;
}

/** Hands out DBGBVR/DBGBCR and DBGWVR/DBGWCR pairs. */
export class Comparators {
  private pairs: Pair[] = [];

  constructor(
    private readonly port: DebugPort,
    private readonly cores: readonly Core[],
    private readonly onOverwritten: (point: Point, core: Core, register: string) => void,
  ) {
    for (const core of cores) core.debug.onComparatorWrite = (row) => this.checkWrite(core, row);
  }

  get points(): Point[] {
    return [...new Set(this.pairs.map(({ point }) => point))];
  }

  /** Returns false if too few pairs are left. */
  add(point: Point): boolean {
    const bank = point.type === 'breakpoint' ? BREAKPOINT_BANK : WATCHPOINT_BANK;
    const free = this.freePairs(bank);
    if (free.length === 0) return false;
    if (point.type === 'breakpoint') {
      this.claim({ bank, index: free[0], point, exact: true, lost: new Set(), ...breakpointContents(point) });
      return true;
    }
    const cover = coverRange(point.address, point.length, free.length);
    cover?.blocks.forEach((block, position) => {
      const contents = watchpointContents(point, block);
      this.claim({ bank, index: free[position], point, exact: cover.exact, lost: new Set(), ...contents });
    });
    return cover !== undefined;
  }

  remove(point: Point): void {
    for (const { bank, index, lost } of this.pairs.filter((pair) => pair.point === point)) {
      for (const core of this.cores) if (!lost.has(core)) this.port.write(core, 'debug', bank.controls + 4 * index, 0);
    }
    this.pairs = this.pairs.filter((pair) => pair.point !== point);
  }

  /** After a reset. */
  reprogram(): void {
    for (const pair of this.pairs) this.program(pair);
  }

  breakpointsAt(core: Core): Breakpoint[] {
    return this.pairs.flatMap(({ point, lost }) =>
      point.type === 'breakpoint' && point.address === core.pc && !lost.has(core) ? [point] : [],
    );
  }

  watchpointIn(core: Core, index: number): { point: Watchpoint; exact: boolean } | undefined {
    const pair = this.find(WATCHPOINT_BANK, index);
    return pair?.point.type === 'watchpoint' && !pair.lost.has(core)
      ? { point: pair.point, exact: pair.exact }
      : undefined;
  }

  /** Turns off a core's breakpoints and vector catches, whoever set them. Returns how to turn them on again. */
  silence(core: Core, watchpointsToo: boolean): () => void {
    const banks = watchpointsToo ? [BREAKPOINT_BANK, WATCHPOINT_BANK] : [BREAKPOINT_BANK];
    const enables = banks.flatMap(({ count, controls }) => indices(count).map((n) => [controls + 4 * n, ENABLE]));
    const silenced = [...enables, [Dbg.VCR, ~0]].flatMap(([offset, bits]) => {
      const before = this.port.read(core, 'debug', offset) ?? 0;
      if ((before & bits) === 0) return [];
      this.port.write(core, 'debug', offset, before & ~bits);
      return [{ offset, before, during: (before & ~bits) >>> 0 }];
    });
    return () => {
      for (const { offset, before, during } of silenced) {
        if (this.port.read(core, 'debug', offset) === during) this.port.write(core, 'debug', offset, before);
      }
    };
  }

  private find(bank: Bank, index: number): Pair | undefined {
    return this.pairs.find((pair) => pair.bank === bank && pair.index === index);
  }

  /** A pair that the guest or the user has enabled is theirs. */
  private freePairs(bank: Bank): number[] {
    return indices(bank.count).filter((index) => {
      if (this.find(bank, index)) return false;
      const controls = this.cores.map((core) => this.port.read(core, 'debug', bank.controls + 4 * index));
      if (controls.every((control) => control === undefined)) {
        throw new InputError(`the ${bank.name} registers are locked or powered down`);
      }
      return controls.every((control = 0) => (control & ENABLE) === 0);
    });
  }

  private claim(pair: Pair): void {
    this.pairs.push(pair);
    this.program(pair);
  }

  private program({ bank, index, value, control, lost }: Pair): void {
    lost.clear();
    for (const core of this.cores) {
      this.port.write(core, 'debug', bank.values + 4 * index, value);
      this.port.write(core, 'debug', bank.controls + 4 * index, control);
    }
  }

  private checkWrite(core: Core, row: SystemRegister): void {
    if (this.port.writing) return;
    const offset = row.mapped?.offset;
    for (const { bank, index, value, control, point, lost } of this.pairs) {
      const isValue = offset === bank.values + 4 * index;
      if (!isValue && offset !== bank.controls + 4 * index) continue;
      if (lost.has(core) || peekRegister(core, row) === (isValue ? value : control)) continue;
      lost.add(core);
      this.onOverwritten(point, core, row.name);
    }
  }
}

function indices(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** A Thumb instruction of either size is matched by its first halfword. */
function breakpointContents({ address, thumb }: Breakpoint): Contents {
  const byteSelect = address & 2 ? 0b1100 : thumb ? 0b0011 : 0b1111;
  return { value: (address & ~3) >>> 0, control: Bcr.E | Bcr.AnyPrivilege | Bcr.HMC | (byteSelect << Bcr.BASShift) };
}

function watchpointContents({ kind }: Watchpoint, { address, byteSelect, maskBits }: WatchedBlock): Contents {
  const range = (byteSelect << Wcr.BASShift) | (maskBits << Wcr.MaskShift);
  return { value: address, control: Wcr.E | Wcr.AnyPrivilege | Wcr.HMC | LOAD_STORE[kind] | range };
}
