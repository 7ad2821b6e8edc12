import { lowestBit } from '../../bits.js';
import type { Core } from '../../cpu/core.js';
import { Page } from '../../memory/arena.js';
import { Fault } from '../../memory/fault.js';
import { TableWalk } from '../../memory/table-walk.js';
import type { Invalidation } from '../../memory/translation-cache.js';
import { type Regime, REGIME_NUMBERS, type Translation } from '../../memory/translation.js';
import { raise, Stall, Total } from '../totals.js';
import { NONE } from './l1-cache.js';
import type { LineFilter } from './line-filter.js';
import { kindOf, MemoryKind } from './memory-kind.js';
import { Field, GLOBAL, Tlb } from './tlb.js';

/** Which L1 TLB an access uses, in the order of their totals. */
// prettier-ignore
export const enum Port { Read, Write, Fetch }

const L1_ENTRIES = 32;
const L2_SETS = 128;
const L2_WAYS = 4;
const HINTS = 256;
const REGIME_SHIFT = 8;

export function ownerOf(regime: Regime, vmid: number): number {
  return (REGIME_NUMBERS[regime] << REGIME_SHIFT) | (regime === 'non-secure' ? vmid : 0);
}

/** The three L1 TLBs, of 4 KiB entries, and the L2 TLB, whose entries are as large as their mappings (DDI 0438 5.2). */
export class TranslationModel {
  /** The result of `translate`: the physical page, and what memory it is. */
  frame = 0;
  kind = MemoryKind.Peripheral;
  private readonly first: readonly Tlb[];
  private readonly second: Tlb;
  /** For each port, by the low bits of a page: where it was last found. */
  private readonly hints = new Int32Array(3 * HINTS);
  /** Bit n of `spans` is set if an entry may cover 2 ** n pages. */
  private readonly state: { spans: number };

  constructor(
    private readonly core: Core,
    /** By port. */
    private readonly filters: readonly LineFilter[],
  ) {
    const { snapshots } = core.machine;
    this.first = filters.map(() => new Tlb(snapshots, 1, L1_ENTRIES));
    this.second = new Tlb(snapshots, L2_SETS, L2_WAYS);
    this.state = snapshots.track({ spans: 0 });
  }

  /** Returns false if the page is not mapped, as the target of a branch may not be. */
  translate(port: Port, page: number, owner: number, asid: number): boolean {
    const tlb = this.first[port];
    const hint = port * HINTS + (page & (HINTS - 1));
    let entry = this.hints[hint];
    if (!tlb.matches(entry, page, owner, asid)) {
      entry = tlb.mayHold(page) ? tlb.find(0, page, owner, asid) : NONE;
      if (entry === NONE) entry = this.refill(port, page, owner, asid);
      if (entry === NONE) return false;
      this.hints[hint] = entry;
    }
    this.frame = tlb.words[entry + Field.Frame];
    this.kind = tlb.words[entry + Field.Kind];
    return true;
  }

  /** The mapping of a page, with no effect on the models or the MMU. */
  lookUp(page: number): Translation | undefined {
    const { core } = this;
    const address = page * Page.Size;
    const translation = core.mmu.cached(address) ?? new TableWalk(core, core.mmu.regime).bothStages(address);
    return translation instanceof Fault ? undefined : translation;
  }

  /** Follows TLB maintenance even while no model runs, or an entry could outlive its mapping. */
  invalidate({ regime, vmid, asid, address }: Invalidation): void {
    if (this.state.spans === 0) return;
    const chosen = (owner: number, owned: number): boolean =>
      (vmid === undefined ? owner >> REGIME_SHIFT === REGIME_NUMBERS[regime] : owner === ownerOf(regime, vmid)) &&
      (asid === undefined || owned === asid || (owned === GLOBAL && address !== undefined));
    const page = address === undefined ? undefined : address >>> Page.Shift;
    for (const tlb of [...this.first, this.second]) tlb.invalidate(page, chosen);
    for (const filter of this.filters) filter.clear();
  }

  clear(): void {
    for (const tlb of [...this.first, this.second]) tlb.clear();
    this.state.spans = 0;
  }

  private refill(port: Port, page: number, owner: number, asid: number): number {
    const { core } = this;
    const source = this.findOrWalk(page, owner, asid);
    if (source === NONE) return NONE;
    raise(core, Total.ReadTlbRefills + port);
    raise(core, Total.Stalls, Stall.L2TlbAccess);
    const { words } = this.second;
    const tlb = this.first[port];
    const entry = tlb.victim(0);
    if (tlb.words[entry + Field.Page] !== NONE) this.filters[port].dropPage(tlb.words[entry + Field.Page]);
    // Two entries must never match at once, or the hints would decide between them.
    if (words[source + Field.Asid] === GLOBAL && tlb.mayHold(page)) tlb.forget(page, owner);
    const frame = words[source + Field.Frame] + page - words[source + Field.Page];
    tlb.fill(
      entry,
      page,
      owner,
      words[source + Field.Asid],
      words[source + Field.Span],
      frame,
      words[source + Field.Kind],
    );
    return entry;
  }

  /** The L2 TLB's entry for a page. */
  private findOrWalk(page: number, owner: number, asid: number): number {
    const { second, state } = this;
    for (let rest = state.spans; rest !== 0; rest &= rest - 1) {
      const span = lowestBit(rest);
      const entry = second.find(page >>> span, (page >>> span) << span, owner, asid);
      if (entry !== NONE && second.words[entry + Field.Span] >= span) return entry;
    }
    const translation = this.lookUp(page);
    if (!translation) return NONE;
    const { shift, base, global, attributes } = translation;
    const span = shift - Page.Shift;
    const entry = second.victim(page >>> span);
    second.fill(
      entry,
      (page >>> span) << span,
      owner,
      global ? GLOBAL : asid,
      span,
      base / Page.Size,
      kindOf(attributes),
    );
    state.spans |= 1 << span;
    raise(this.core, Total.Stalls, Stall.TableWalk);
    return entry;
  }
}
