import type { Core } from '../../cpu/core.js';
import { Page } from '../../memory/arena.js';
import { Fault } from '../../memory/fault.js';
import { TableWalk } from '../../memory/table-walk.js';
import type { Invalidation } from '../../memory/translation-cache.js';
import { outputAddress, type Regime, type Translation } from '../../memory/translation.js';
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
const REGIME_NUMBERS: Record<Regime, number> = { secure: 0, 'non-secure': 1, hyp: 2 };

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
  private readonly state: { used: boolean };

  constructor(
    private readonly core: Core,
    /** By port. */
    private readonly filters: readonly LineFilter[],
  ) {
    const { snapshots } = core.machine;
    this.first = filters.map(() => new Tlb(snapshots, 1, L1_ENTRIES));
    this.second = new Tlb(snapshots, L2_SETS, L2_WAYS);
    this.state = snapshots.track({ used: false });
  }

  /** Returns false if the page is not mapped, as the target of a branch may not be. */
  translate(port: Port, page: number, owner: number, asid: number): boolean {
    const tlb = this.first[port];
    const hint = port * HINTS + (page & (HINTS - 1));
    let entry = this.hints[hint];
    if (!tlb.matches(entry, page, owner, asid)) {
      entry = tlb.find(0, page, owner, asid);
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
    if (!this.state.used) return;
    const chosen = (owner: number, owned: number): boolean =>
      (vmid === undefined ? owner >> REGIME_SHIFT === REGIME_NUMBERS[regime] : owner === ownerOf(regime, vmid)) &&
      (asid === undefined || owned === asid || (owned === GLOBAL && address !== undefined));
    const page = address === undefined ? undefined : address >>> Page.Shift;
    for (const tlb of [...this.first, this.second]) tlb.invalidate(page, chosen);
    for (const filter of this.filters) filter.clear();
  }

  clear(): void {
    for (const tlb of [...this.first, this.second]) tlb.clear();
    this.state.used = false;
  }

  private refill(port: Port, page: number, owner: number, asid: number): number {
    const { core, second } = this;
    const translation = this.lookUp(page);
    if (!translation) return NONE;
    const span = translation.shift - Page.Shift;
    const block = page >>> span;
    const owned = translation.global ? GLOBAL : asid;
    const walks = second.find(block, block << span, owner, asid) === NONE;
    if (walks) second.fill(second.victim(block), block << span, owner, owned, span);
    raise(core, Total.ReadTlbRefills + port);
    raise(core, Total.Stalls, walks ? Stall.L2TlbAccess + Stall.TableWalk : Stall.L2TlbAccess);

    const tlb = this.first[port];
    const entry = tlb.victim(0);
    if (tlb.words[entry + Field.Page] !== NONE) this.filters[port].dropPage(tlb.words[entry + Field.Page]);
    // Two entries must never match at once, or the hints would decide between them.
    if (owned === GLOBAL) tlb.forget(page, owner);
    tlb.fill(entry, page, owner, owned, span);
    tlb.words[entry + Field.Frame] = outputAddress(translation, page * Page.Size) / Page.Size;
    tlb.words[entry + Field.Kind] = kindOf(translation.attributes);
    this.state.used = true;
    return entry;
  }
}
