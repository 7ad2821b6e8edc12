import { ContextBit } from '../cpu/context.js';
import { Hcr, Scr, Sctlr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import * as cp15 from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { State } from '../cpu/state-layout.js';
import { Access } from './access.js';
import { FastTlb } from './fast-tlb.js';
import { Fault } from './fault.js';
import { checkPermissions } from './permissions.js';
import { TableWalk, usesLongDescriptors } from './table-walk.js';
import { globalTag, type Invalidation, TranslationCache } from './translation-cache.js';
import type { Regime, Translation } from './translation.js';

const REGIMES: readonly Regime[] = ['secure', 'non-secure', 'hyp'];
const SCTLR_TRANSLATION = Sctlr.M | Sctlr.WXN | Sctlr.UWXN | Sctlr.EE | Sctlr.TRE | Sctlr.AFE;
const HCR_TRANSLATION = Hcr.VM | Hcr.PTW | Hcr.DC | Hcr.TGE;
const TTBCR_A1 = 1 << 22;
const SETTINGS_PER_REGIME = 6;

function clearBlock(fast: FastTlb, address: number, shift: number): void {
  fast.clearRange((address & (-1 << shift)) >>> 0, (address | ~(-1 << shift)) >>> 0);
}

/** Translates one core's virtual addresses, and keeps its TLBs true to its registers. */
export class Translator {
  regime: Regime = 'secure';
  privileged = true;
  /** The fast TLB of the current regime and privilege. */
  fast: FastTlb;
  /** For each regime, PL1 or PL2 first and then PL0. */
  protected readonly fastTlbs: Record<Regime, readonly FastTlb[]>;
  private readonly cache: TranslationCache;
  /** The registers that cached translations were made under. */
  private readonly settings = new Int32Array(REGIMES.length * SETTINGS_PER_REGIME);
  private tag = 0;
  /** The current ASID; 0 in Hyp mode. */
  asid = 0;
  private dacr = 0;

  constructor(protected readonly core: Core) {
    const { arena, snapshots } = core.machine;
    const tlbs = (count: number): FastTlb[] => Array.from({ length: count }, () => new FastTlb(arena));
    this.fastTlbs = { secure: tlbs(2), 'non-secure': tlbs(2), hyp: tlbs(1) };
    this.fast = this.fastTlbs.secure[0];
    this.cache = new TranslationCache(snapshots);
    snapshots.track({ settings: this.settings });
    snapshots.afterRestore(() => {
      this.dropFastEntries();
      this.selectRegime();
    });
  }

  get vmid(): number {
    return (this.core.words[cp15.VTTBR.slot + 1] >>> 16) & 0xff;
  }

  reset(): void {
    this.cache.clear();
    this.dropFastEntries();
    this.configurationChanged();
  }

  /** Follows a change of mode or security state. */
  selectRegime(): void {
    const { core } = this;
    const secure = core.hasContext(ContextBit.Secure);
    this.regime = secure ? 'secure' : core.mode === Mode.Hyp ? 'hyp' : 'non-secure';
    this.privileged = core.mode !== Mode.User;
    this.tag = globalTag(this.regime, this.vmid);
    this.asid = this.regime === 'hyp' ? 0 : this.currentAsid(secure);
    this.dacr = this.regime === 'hyp' ? 0 : core.get(cp15.DACR, secure) | 0;
    this.fast = this.fastTlbs[this.regime][this.privileged ? 0 : 1];
    this.fast.adopt(this.tag, this.asid, this.dacr);
    core.words[State.Tlb >> 2] = this.fast.base;
  }

  /** Follows a write to any register that translation depends on. */
  configurationChanged(): void {
    const { core } = this;
    for (let index = 0; index < 2; index++) {
      const secure = index === 0;
      this.note(index, 0, core.get(cp15.SCTLR, secure) & SCTLR_TRANSLATION);
      this.note(index, 1, core.get(cp15.TTBCR, secure));
      this.note(index, 2, core.get(cp15.PRRR, secure));
      this.note(index, 3, core.get(cp15.NMRR, secure));
      this.note(index, 4, secure ? core.get(cp15.SCR) & Scr.SIF : core.get(cp15.HCR) & HCR_TRANSLATION);
    }
    this.note(1, 5, core.get(cp15.VTCR));
    this.note(2, 0, core.get(cp15.HSCTLR) & SCTLR_TRANSLATION);
    this.note(2, 1, core.get(cp15.HTCR));
    this.note(2, 2, core.get(cp15.HMAIR0));
    this.note(2, 3, core.get(cp15.HMAIR1));
    this.selectRegime();
  }

  invalidate(invalidation: Invalidation): void {
    const shift = this.cache.invalidate(invalidation);
    if (shift === 0) return;
    const { regime, asid, address } = invalidation;
    for (const fast of this.fastTlbs[regime]) {
      if (address === undefined && asid !== undefined) fast.clearNonGlobal();
      else if (address === undefined || shift === 32) fast.clear();
      else clearBlock(fast, address, shift);
    }
  }

  /** The guest cannot tell. */
  dropFastEntries(): void {
    this.forEachFastTlb((fast) => fast.clear());
  }

  forEachFastTlb(visit: (fast: FastTlb) => void): void {
    for (const regime of REGIMES) this.fastTlbs[regime].forEach(visit);
  }

  /** The TLB's translation of an unsigned address, if it has one. */
  cached(address: number): Translation | undefined {
    return this.cache.find(this.tag, this.asid, address);
  }

  /** Translates and checks an access by the guest to an unsigned address. Only one that succeeds fills the TLB. */
  translate(address: number, access: Access): Translation | Fault {
    const cached = this.cached(address);
    if (cached) {
      if (!this.check(cached, address, access)) return cached;
      // A fault always comes from the tables as they are now.
      this.invalidate({ regime: this.regime, vmid: this.vmid, asid: this.asid, address });
    }
    const walk = new TableWalk(this.core, this.regime);
    const first = walk.stage1(address);
    if (first instanceof Fault) return first;
    const whole = this.check(first, address, access) ?? walk.withStage2(first, address);
    if (whole instanceof Fault) return whole;
    const fault = whole === first ? undefined : this.check(whole, address, access);
    if (fault) return fault;
    if (this.cache.full) this.reset();
    this.cache.add(this.tag, this.asid, address, whole);
    // A global entry hides the stale entries of every ASID that it overlaps.
    if (whole.global) for (const fast of this.fastTlbs[this.regime]) clearBlock(fast, address, whole.shift);
    return whole;
  }

  check(translation: Translation, address: number, access: Access): Fault | undefined {
    const privileged = this.privileged && !(access & Access.Unprivileged);
    return checkPermissions(translation, address, access, privileged, this.dacr);
  }

  private currentAsid(secure: boolean): number {
    const { core } = this;
    if (!usesLongDescriptors(core, this.regime)) return core.get(cp15.CONTEXTIDR, secure) & 0xff;
    const holder = core.get(cp15.TTBCR, secure) & TTBCR_A1 ? cp15.TTBR1_64 : cp15.TTBR0_64;
    return (core.words[(secure ? holder.secureSlot : holder.slot) + 1] >>> 16) & 0xff;
  }

  private note(regimeIndex: number, setting: number, value: number): void {
    const index = regimeIndex * SETTINGS_PER_REGIME + setting;
    if (this.settings[index] === (value | 0)) return;
    this.settings[index] = value;
    this.invalidate({ regime: REGIMES[regimeIndex] });
  }
}
