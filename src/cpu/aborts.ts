import { Access } from '../memory/access.js';
import type { Fault, FaultKind } from '../memory/fault.js';
import { Hdcr, Scr, Ttbcr } from './control-bits.js';
import type { Core } from './core.js';
import { DFAR, DFSR, HDCR, HDFAR, HIFAR, HPFAR, HSR, IFAR, IFSR, SCR, TTBCR } from './cp15.js';
import { enterException, hypVector, Vector } from './exception-entry.js';
import { hypTakesGeneralExceptions } from './exceptions.js';
import { Mode } from './psr.js';
import { ExceptionClass, Hsr } from './syndrome.js';

/** What the fault registers say of an abort's cause; a `Fault` is one. */
type Status = Pick<Fault, 'shortStatus' | 'longStatus' | 'domain' | 'stage2' | 'onStage1Walk'>;

const STAGE_1 = { domain: 0, stage2: false, onStage1Walk: false };
const DEBUG_EVENT: Status = { ...STAGE_1, shortStatus: 0b00010, longStatus: 0b100010 };
const ASYNCHRONOUS: Status = { ...STAGE_1, shortStatus: 0b10110, longStatus: 0b010001 };

/** Bits of DFSR and IFSR. */
const enum Fsr {
  DomainShift = 4,
  LongFormat = 1 << 9,
  Write = 1 << 11,
  CacheMaintenance = 1 << 13,
}

/** Bits of the HSR for an abort. */
const enum AbortIss {
  Write = 1 << 6,
  OnStage1Walk = 1 << 7,
  CacheMaintenance = 1 << 8,
  Valid = 1 << 24,
}

const FAULT_NAMES: Record<FaultKind, string> = {
  alignment: 'alignment fault',
  translation: 'translation fault',
  'access-flag': 'access flag fault',
  domain: 'domain fault',
  permission: 'permission fault',
  external: 'external abort',
  'external-on-walk': 'external abort on a table walk',
};

function causesOf(exception: string): Record<string, string> {
  return Object.fromEntries(Object.entries(FAULT_NAMES).map(([kind, name]) => [kind, `${exception} (${name})`]));
}

const PREFETCH_CAUSES = causesOf('prefetch abort');
const DATA_CAUSES = causesOf('data abort');

/** DDI 0406 B3.13: the format follows the translation that failed, and in Monitor mode also the Secure TTBCR. */
function usesLongFormat(core: Core, target: Mode, status: Status): boolean {
  if (status.stage2 || core.mode === Mode.Hyp || core.get(TTBCR, core.secure) & Ttbcr.EAE) return true;
  return target === Mode.Monitor && (core.get(TTBCR, true) & Ttbcr.EAE) !== 0;
}

/** `flags` are the `Fsr` bits that describe a data access. */
function reportToPl1(
  core: Core,
  target: Mode,
  prefetch: boolean,
  status: Status,
  flags: number,
  address?: number,
): void {
  const secure = core.secure || target === Mode.Monitor;
  const { shortStatus } = status;
  const short = ((shortStatus & 0x10) << 6) | (shortStatus & 0xf) | (prefetch ? 0 : status.domain << Fsr.DomainShift);
  const cause = usesLongFormat(core, target, status) ? Fsr.LongFormat | status.longStatus : short;
  core.set(prefetch ? IFSR : DFSR, cause | flags, secure);
  if (address !== undefined) core.set(prefetch ? IFAR : DFAR, address, secure);
}

function reportToHyp(core: Core, prefetch: boolean, status: Status, flags: number, address?: number): void {
  const exceptionClass =
    (prefetch ? ExceptionClass.PrefetchAbort : ExceptionClass.DataAbort) + +(core.mode === Mode.Hyp);
  let syndrome = (exceptionClass << Hsr.ClassShift) | status.longStatus;
  if (flags & Fsr.Write) syndrome |= AbortIss.Write;
  if (flags & Fsr.CacheMaintenance) syndrome |= AbortIss.CacheMaintenance;
  if (status.onStage1Walk) syndrome |= AbortIss.OnStage1Walk;
  else if (status.stage2 && !prefetch && !(flags & Fsr.CacheMaintenance)) syndrome |= accessSyndrome(core);
  core.set(HSR, syndrome);
  if (address !== undefined) core.set(prefetch ? HIFAR : HDFAR, address);
}

/** What a hypervisor needs to emulate a load or store without decoding it. */
function accessSyndrome(core: Core): number {
  const { engine } = core.machine;
  const iss = engine.accessSyndrome();
  return iss & AbortIss.Valid ? iss | (engine.current.size === 4 ? Hsr.IL : 0) : 0;
}

function enterAbort(
  core: Core,
  target: Mode,
  prefetch: boolean,
  status: Status,
  flags: number,
  cause: string,
  address?: number,
): void {
  if (target === Mode.Hyp) reportToHyp(core, prefetch, status, flags, address);
  else reportToPl1(core, target, prefetch, status, flags, address);
  if (core.debug.halted) return core.debug.exceptionInDebugState('abort', target === Mode.Hyp);
  const vector = prefetch ? Vector.PrefetchAbort : Vector.DataAbort;
  enterException(
    core,
    target,
    target === Mode.Hyp ? hypVector(core, vector) : vector,
    core.pc,
    core.cpsr,
    cause,
    address,
  );
}

function targetOf(core: Core, { kind, stage2 }: Fault): Mode {
  if ((kind === 'external' || kind === 'external-on-walk') && core.get(SCR) & Scr.EA) return Mode.Monitor;
  return stage2 || hypTakesGeneralExceptions(core) ? Mode.Hyp : Mode.Abort;
}

/** A synchronous abort of the current instruction. `cacheMaintenance` also stands for address translation operations. */
export function takeAbort(core: Core, fault: Fault, address: number, access: Access, cacheMaintenance = false): never {
  const prefetch = (access & Access.Execute) !== 0;
  const target = targetOf(core, fault);
  const flags = cacheMaintenance ? Fsr.CacheMaintenance | Fsr.Write : access & Access.Write ? Fsr.Write : 0;
  if (fault.stage2 && target === Mode.Hyp) core.set(HPFAR, Math.floor(fault.ipa / 2 ** 12) << 4);
  enterAbort(
    core,
    target,
    prefetch,
    fault,
    flags,
    (prefetch ? PREFETCH_CAUSES : DATA_CAUSES)[fault.kind],
    address >>> 0,
  );
  core.abandon();
}

/** A breakpoint, BKPT or vector catch (`prefetch`), or a watchpoint (`data`), in Monitor debug-mode. */
export function takeDebugException(core: Core, kind: 'prefetch' | 'data', address: number, write = false): never {
  const toHyp = hypTakesGeneralExceptions(core) || (!core.secure && (core.get(HDCR) & Hdcr.TDE) !== 0);
  const prefetch = kind === 'prefetch';
  const cause = prefetch ? 'prefetch abort (breakpoint)' : 'data abort (watchpoint)';
  // The architecture leaves IFAR UNKNOWN; here it keeps its value.
  enterAbort(
    core,
    toHyp ? Mode.Hyp : Mode.Abort,
    prefetch,
    DEBUG_EVENT,
    write ? Fsr.Write : 0,
    cause,
    prefetch ? undefined : address >>> 0,
  );
  core.abandon();
}

/** A physical or virtual asynchronous abort, between two instructions. */
export function takeAsynchronousAbort(core: Core, target: Mode): void {
  enterAbort(core, target, false, ASYNCHRONOUS, 0, 'data abort (asynchronous)');
}
