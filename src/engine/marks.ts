import { Access } from '../memory/access.js';
import { Page } from '../memory/arena.js';

/** Virtual addresses from `start` up to, but not including, `end`. */
export interface DataRange {
  readonly start: number;
  readonly end: number;
  /** `Access.Read`, `Access.Write` or both. */
  readonly access: number;
}

export interface MarkObserver {
  codeMarked(address: number): void;
  dataMarked(range: DataRange): void;
}

/**
 * The virtual addresses at which some breakpoint or watchpoint might match. Compiled code leaves instructions and
 * accesses there to the interpreter, which asks the stop points and the debug unit. Everything else runs at full speed.
 */
export class Marks {
  observer: MarkObserver | undefined;
  private readonly codeByOwner = new Map<object, readonly number[]>();
  private readonly dataByOwner = new Map<object, readonly DataRange[]>();
  private readonly stepwiseOwners = new Set<object>();
  /** How many times each halfword is marked, by signed address. */
  private readonly code = new Map<number, number>();
  private readonly data: DataRange[] = [];

  /** Whether any instruction is marked. */
  anyCode = false;

  /** An instruction is marked if either of its halfwords is. */
  addCode(address: number): void {
    const count = this.code.get(address & ~1) ?? 0;
    this.code.set(address & ~1, count + 1);
    this.anyCode = true;
    if (count === 0) this.observer?.codeMarked((address & ~1) >>> 0);
  }

  removeCode(address: number): void {
    const count = this.code.get(address & ~1) ?? 0;
    if (count > 1) this.code.set(address & ~1, count - 1);
    else this.code.delete(address & ~1);
    this.anyCode = this.code.size + this.stepwiseOwners.size > 0;
  }

  /** Replaces the halfwords that `owner` marks. */
  setCode(owner: object, addresses: readonly number[]): void {
    for (const address of addresses) this.addCode(address);
    for (const address of this.codeByOwner.get(owner) ?? []) this.removeCode(address);
    this.codeByOwner.set(owner, addresses);
  }

  /** Replaces the ranges that `owner` marks. */
  setData(owner: object, ranges: readonly DataRange[]): void {
    for (const range of this.dataByOwner.get(owner) ?? []) this.data.splice(this.data.indexOf(range), 1);
    if (ranges.length > 0) this.dataByOwner.set(owner, ranges);
    else this.dataByOwner.delete(owner);
    for (const range of ranges) {
      this.data.push(range);
      this.observer?.dataMarked(range);
    }
  }

  /** Marks every instruction of one core, which then runs in the interpreter; for mismatch breakpoints. */
  setEveryInstruction(core: object, marked: boolean): void {
    if (marked) this.stepwiseOwners.add(core);
    else this.stepwiseOwners.delete(core);
    this.anyCode = this.code.size + this.stepwiseOwners.size > 0;
  }

  marksEveryInstruction(core: object): boolean {
    return this.stepwiseOwners.size > 0 && this.stepwiseOwners.has(core);
  }

  marksInstruction(address: number, size: number): boolean {
    return this.anyCode && (this.code.has(address | 0) || (size === 4 && this.code.has((address + 2) | 0)));
  }

  /** `address` is unsigned. */
  marksData(address: number, bytes: number, access: Access): boolean {
    for (const range of this.data) {
      if (range.access & access && address < range.end && address + bytes > range.start) return true;
    }
    return false;
  }

  marksPage(address: number, access: Access): boolean {
    return this.marksData((address & ~Page.OffsetMask) >>> 0, Page.Size, access & (Access.Read | Access.Write));
  }
}
