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
  private code = new Set<number>();
  private data: readonly DataRange[] = [];

  /** Whether any instruction is marked. */
  anyCode = false;

  /** Replaces the halfwords that `owner` marks. An instruction is marked if either of its halfwords is. */
  setCode(owner: object, addresses: readonly number[]): void {
    const before = this.code;
    this.codeByOwner.set(owner, addresses);
    this.code = new Set([...this.codeByOwner.values()].flat().map((address) => address & ~1));
    this.anyCode = this.code.size > 0;
    for (const address of this.code) if (!before.has(address)) this.observer?.codeMarked(address >>> 0);
  }

  setData(owner: object, ranges: readonly DataRange[]): void {
    const before = new Set(this.data);
    this.dataByOwner.set(owner, ranges);
    this.data = [...this.dataByOwner.values()].flat();
    for (const range of ranges) if (!before.has(range)) this.observer?.dataMarked(range);
  }

  /** Marks every instruction of one core, which then runs in the interpreter; for mismatch breakpoints. */
  setEveryInstruction(core: object, marked: boolean): void {
    if (marked) this.stepwiseOwners.add(core);
    else this.stepwiseOwners.delete(core);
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
