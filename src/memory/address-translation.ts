import { takeAbort } from '../cpu/aborts.js';
import type { Core } from '../cpu/core.js';
import { DACR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { Access } from './access.js';
import { Page } from './arena.js';
import { CACHEABILITY_CODES, Cacheability, isNormalMemory, MemoryType } from './attributes.js';
import { Fault } from './fault.js';
import { checkPermissions } from './permissions.js';
import { TableWalk, usesLongDescriptors, usesStage2 } from './table-walk.js';
import { outputAddress, type Regime, Shareability, type Translation } from './translation.js';

export interface AddressTranslationRequest {
  readonly regime: Regime;
  /** ATS12NSO**: the result is a physical address even under stage 2. */
  readonly stage2: boolean;
  readonly privileged: boolean;
  readonly write: boolean;
}

/** Bits of the PAR (DDI 0406 B4.1.112). */
const enum Par {
  Fault = 1,
  Supersection = 1 << 1,
  OuterShift = 2,
  InnerShift = 4,
  Shared = 1 << 7,
  ShareabilityShift = 7,
  OnStage1Walk = 1 << 8,
  Stage2 = 1 << 9,
  NonSecure = 1 << 9,
  NotOuterShared = 1 << 10,
  Long = 1 << 11,
}

// prettier-ignore
const enum ParInner { StronglyOrdered = 0b001, Device = 0b011, Cacheable = 0b100 }

const SUPERSECTION_SHIFT = 24;

/** An ATS operation (DDI 0406 B4.2.4); the result is the PAR. */
export function addressTranslation(core: Core, address: number, request: AddressTranslationRequest): bigint {
  const { regime, stage2, write } = request;
  const result = translate(core, address, request);
  const inHyp = core.mode === Mode.Hyp;
  const long = usesLongDescriptors(core, regime) || (stage2 ? usesStage2(core, regime) : inHyp);
  if (!(result instanceof Fault)) return (long ? longSuccess : shortSuccess)(result, outputAddress(result, address));
  const forHypervisor = result.onStage1Walk && !core.secure && !inHyp;
  if (forHypervisor || result.kind === 'external-on-walk') {
    takeAbort(core, result, address, write ? Access.Write : Access.Read, true);
  }
  if (!long && !result.stage2) return BigInt(Par.Fault | (result.shortStatus << 1));
  const stage = (result.stage2 ? Par.Stage2 : 0) | (result.onStage1Walk ? Par.OnStage1Walk : 0);
  return BigInt(Par.Fault | Par.Long | stage | (result.longStatus << 1));
}

function translate(core: Core, address: number, request: AddressTranslationRequest): Translation | Fault {
  const { regime, stage2, privileged, write } = request;
  const dacr = core.get(DACR, regime === 'secure');
  const checked = (result: Translation | Fault): Translation | Fault =>
    result instanceof Fault
      ? result
      : (checkPermissions(result, address, write ? Access.Write : Access.Read, privileged, dacr) ?? result);
  const walk = new TableWalk(core, regime);
  const first = checked(walk.stage1(address));
  return first instanceof Fault || !stage2 ? first : checked(walk.withStage2(first, address));
}

function longSuccess({ attributes, secure }: Translation, physical: number): bigint {
  const flags = Par.Long | (secure ? 0 : Par.NonSecure) | (attributes.shareability << Par.ShareabilityShift);
  return (BigInt(attributes.type) << 56n) | BigInt(physical - (physical % Page.Size) + flags);
}

function shortSuccess({ attributes: { type, shareability }, secure, shift }: Translation, physical: number): bigint {
  const code = (nibble: number): number => Math.max(0, CACHEABILITY_CODES.indexOf(nibble));
  let flags = secure ? 0 : Par.NonSecure;
  if (isNormalMemory(type)) {
    const inner = (type & 0xf) === Cacheability.None ? 0 : ParInner.Cacheable | code(type & 0xf);
    flags |= (code(type >> 4) << Par.OuterShift) | (inner << Par.InnerShift);
  } else {
    flags |= (type === MemoryType.Device ? ParInner.Device : ParInner.StronglyOrdered) << Par.InnerShift;
  }
  if (shareability !== Shareability.None) flags |= Par.Shared;
  if (shareability === Shareability.Inner) flags |= Par.NotOuterShared;
  if (shift !== SUPERSECTION_SHIFT) return BigInt(((physical & ~Page.OffsetMask) | flags) >>> 0);
  const extended = Math.floor(physical / 2 ** 32) << 16;
  return BigInt(((physical & (-1 << shift)) | extended | flags | Par.Supersection) >>> 0);
}
