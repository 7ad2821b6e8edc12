import { bit } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { CONTEXTIDR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import type { Register32 } from '../cpu/system-register.js';
import type { DataRange } from '../engine/marks.js';
import { Access } from '../memory/access.js';
import {
  type BreakpointSetting,
  breakpointSetting,
  type Conditions,
  PrivilegeControl,
  SecurityControl,
  type WatchpointSetting,
  watchpointSetting,
} from './comparator-settings.js';
import { Bcr, Moe } from './layout.js';
import { DBGBCR, DBGVCR, DBGWCR } from './rows/comparators.js';
import { VECTOR_CATCHES, type VectorCatch } from './vector-catches.js';
import { vectorAddress, vectorMatches } from './vector-match.js';

export interface WatchpointHit {
  readonly index: number;
  /** The lowest byte that is both accessed and watched. */
  readonly address: number;
}

function sameItems<T>(left: readonly T[], right: readonly T[], same: (a: T, b: T) => boolean = Object.is): boolean {
  return left.length === right.length && left.every((item, index) => same(item, right[index]));
}

function sameRange(left: DataRange, right: DataRange): boolean {
  return left.start === right.start && left.end === right.end && left.access === right.access;
}

/** Matches breakpoints, watchpoints and vector catches, and marks the places where they can fire. */
export class Comparators {
  // All of this follows from the registers. The lists hold only what is enabled, and nothing while events are off.
  private breakpoints: readonly BreakpointSetting[] = [];
  private watchpoints: readonly WatchpointSetting[] = [];
  private catches: readonly VectorCatch[] = [];
  /** The breakpoints that no list of addresses can describe. */
  private unbounded: readonly BreakpointSetting[] = [];
  private markedCode: readonly number[] = [];
  private markedData: readonly DataRange[] = [];

  constructor(private readonly core: Core) {
    core.machine.snapshots.afterRestore(() => this.rearm());
  }

  /** Follows a change to a comparator, or to what enables them all. */
  rearm(): void {
    const { core } = this;
    const armed = core.debug.debugMode !== 'none';
    const enabled = (controls: readonly Register32[]): number[] =>
      armed ? [...controls.keys()].filter((n) => core.get(controls[n]) & Bcr.E) : [];
    const caught = armed ? core.get(DBGVCR) : 0;
    this.breakpoints = enabled(DBGBCR).map((n) => breakpointSetting(core, n));
    this.watchpoints = enabled(DBGWCR).map((n) => watchpointSetting(core, n));
    this.catches = caught === 0 ? [] : VECTOR_CATCHES.filter((entry) => bit(caught, entry.bit));
    this.unbounded = this.breakpoints.filter(({ kind }) => kind === 'mismatch' || kind === 'context');
    this.markCode();
    this.markData();
    this.markEveryInstruction();
  }

  /** Follows a change of mode, security state or CP15 register. */
  contextChanged(): void {
    if (this.catches.length > 0) this.markCode();
    if (this.unbounded.length > 0) this.markEveryInstruction();
  }

  /** The event that the current instruction causes, whether or not it passes its condition. */
  matchInstruction(halting: boolean): Moe | undefined {
    const { core } = this;
    if (this.breakpoints.some((setting) => this.selects(setting) && this.applies(setting))) return Moe.Breakpoint;
    return this.catches.some((entry) => vectorMatches(core, entry, halting)) ? Moe.VectorCatch : undefined;
  }

  matchAccess(address: number, bytes: number, access: Access): WatchpointHit | undefined {
    const privileged = this.core.mode !== Mode.User && !(access & Access.Unprivileged);
    for (const setting of this.watchpoints) {
      const range = setting.ranges.find(({ start, end }) => address < end && address + bytes > start);
      if (range && setting.access & access && this.stateMatches(setting, privileged) && this.linkMatches(setting)) {
        return { index: setting.index, address: Math.max(address, range.start) };
      }
    }
    return undefined;
  }

  /** Only an instruction's first halfword is compared; a match on the second is UNPREDICTABLE. */
  private selects({ kind, halfwords }: BreakpointSetting): boolean {
    if (kind === 'match' || kind === 'mismatch') return halfwords.includes(this.core.pc) === (kind === 'match');
    return kind === 'context';
  }

  /** Every condition of a breakpoint but the address. */
  private applies(setting: BreakpointSetting): boolean {
    const { mode } = this.core;
    const legacy = setting.privilege === PrivilegeControl.Legacy && !setting.hyp;
    const inState = legacy
      ? this.securityMatches(setting) && (mode === Mode.User || mode === Mode.System || mode === Mode.Supervisor)
      : this.stateMatches(setting, mode !== Mode.User);
    return inState && this.contextMatches(setting) && this.linkMatches(setting);
  }

  private securityMatches({ security }: Conditions): boolean {
    if (security === SecurityControl.HypOnly) return this.core.mode === Mode.Hyp;
    return security === SecurityControl.Both || (security === SecurityControl.Secure) === this.core.secure;
  }

  private stateMatches(setting: Conditions, privileged: boolean): boolean {
    if (!this.securityMatches(setting)) return false;
    if (this.core.mode === Mode.Hyp) return setting.hyp;
    return (setting.privilege & (privileged ? PrivilegeControl.Pl1 : PrivilegeControl.Pl0)) !== 0;
  }

  /** A link to anything but an enabled, linked context breakpoint is UNPREDICTABLE, and never matches. */
  private linkMatches({ link }: Conditions): boolean {
    if (link === undefined) return true;
    const target = this.breakpoints.find(({ index }) => index === link);
    return target?.kind === 'linked-context' && this.contextMatches(target);
  }

  /** Hyp mode has neither a context ID nor a VMID, and Secure state has no VMID. */
  private contextMatches({ contextId, vmid }: BreakpointSetting): boolean {
    const { core } = this;
    if (core.mode === Mode.Hyp) return contextId === undefined && vmid === undefined;
    if (contextId !== undefined && contextId !== core.get(CONTEXTIDR, core.secure)) return false;
    return vmid === undefined || (!core.secure && vmid === core.mmu.vmid);
  }

  private markCode(): void {
    const addresses = [
      ...this.breakpoints.flatMap(({ kind, halfwords }) => (kind === 'match' ? halfwords : [])),
      ...this.catches.map((entry) => vectorAddress(this.core, entry)),
    ];
    if (sameItems(addresses, this.markedCode)) return;
    this.markedCode = addresses;
    this.core.machine.marks.setCode(this, addresses);
  }

  private markData(): void {
    const ranges = this.watchpoints.flatMap(({ ranges, access }) => ranges.map((range) => ({ ...range, access })));
    if (sameItems(ranges, this.markedData, sameRange)) return;
    this.markedData = ranges;
    this.core.machine.marks.setData(this, ranges);
  }

  private markEveryInstruction(): void {
    const { core } = this;
    const { marks } = core.machine;
    const canFire = core.debug.response !== 'ignore' && this.unbounded.some((setting) => this.applies(setting));
    if (canFire === marks.marksEveryInstruction(core)) return;
    marks.setEveryInstruction(core, canFire);
    core.requestAttention();
  }
}
