import { Page } from '../memory/arena.js';

/** Runs of code: the host address of each, then its length. A run stays in one page. */
export type CodeRuns = readonly number[];

interface CodePage<Owner> {
  /** One byte for each halfword. */
  readonly used: Uint8Array;
  readonly owners: Set<Owner>;
}

/** Which bytes of guest memory have been compiled. Their pages stay out of the fast path of stores. */
export class CodePages<Owner> {
  private readonly pages = new Map<number, CodePage<Owner>>();

  constructor(private readonly protect: (hostPage: number) => void) {}

  add(owner: Owner, runs: CodeRuns): void {
    for (let index = 0; index < runs.length; index += 2) {
      const number = runs[index] >>> Page.Shift;
      let page = this.pages.get(number);
      if (!page) {
        this.pages.set(number, (page = { used: new Uint8Array(Page.Size >> 1), owners: new Set() }));
        this.protect(number * Page.Size);
      }
      const offset = runs[index] & Page.OffsetMask;
      page.used.fill(1, offset >> 1, (offset + runs[index + 1]) >> 1);
      page.owners.add(owner);
    }
  }

  remove(owner: Owner, runs: CodeRuns): void {
    for (let index = 0; index < runs.length; index += 2) {
      const owners = this.pages.get(runs[index] >>> Page.Shift)?.owners;
      if (owners?.delete(owner) && owners.size === 0) this.pages.delete(runs[index] >>> Page.Shift);
    }
  }

  holdsCode(host: number): boolean {
    return this.pages.has(host >>> Page.Shift);
  }

  /** The bytes lie in one page. */
  overlapsCode(host: number, length: number): boolean {
    const used = this.pages.get(host >>> Page.Shift)?.used;
    if (!used) return false;
    const offset = host & Page.OffsetMask;
    for (let halfword = offset >> 1; halfword << 1 < offset + length; halfword++) if (used[halfword]) return true;
    return false;
  }

  /** Everything compiled from a page in which these bytes hold code. */
  ownersOf(host: number, length: number): Owner[] {
    const owners: Owner[] = [];
    for (let at = host; at < host + length; at += Page.Size - (at & Page.OffsetMask)) {
      const inPage = Math.min(host + length - at, Page.Size - (at & Page.OffsetMask));
      if (this.overlapsCode(at, inPage)) owners.push(...this.pages.get(at >>> Page.Shift)!.owners);
    }
    return owners;
  }
}
