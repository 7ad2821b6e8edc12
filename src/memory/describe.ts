import type { Core } from '../cpu/core.js';
import { DACR } from '../cpu/cp15.js';
import { Cacheability, isNormalMemory, MemoryType } from './attributes.js';
import { Fault } from './fault.js';
import { stage1Rights } from './permissions.js';
import { TableWalk, usesLongDescriptors } from './table-walk.js';
import { NO_DOMAIN, outputAddress, type Regime, Shareability, type Translation, type WalkStep } from './translation.js';

/** How memory is mapped, in words. */
export interface MappingProperties {
  /** Such as `r-x`, after the domain and stage 2 have had their say. */
  readonly privileged: string;
  readonly user: string;
  readonly memory: string;
  readonly secure: boolean;
  readonly global: boolean;
  readonly domain?: number;
}

export interface MappedRange extends MappingProperties {
  readonly virtual: number;
  readonly physical: number;
  readonly size: number;
}

export interface WalkDescription {
  readonly regime: Regime;
  readonly format: 'off' | 'short' | 'long';
  /** The descriptors in the order in which they are read. */
  readonly steps: readonly { stage: number; level: number; address: number; descriptor: bigint }[];
  /** `virtual` and `physical` are those of the address; `size` is that of its page or block. */
  readonly mapping?: MappedRange;
  readonly fault?: { readonly kind: string; readonly level: number; readonly stage: number };
}

/** Walks the tables of the core's current regime for one address. */
export function describeWalk(core: Core, virtual: number): WalkDescription {
  const { regime } = core.mmu;
  const read: WalkStep[] = [];
  const walk = new TableWalk(core, regime, (step) => read.push(step));
  const result = walk.bothStages(virtual >>> 0);
  const format = !walk.stage1Enabled ? 'off' : usesLongDescriptors(core, regime) ? 'long' : 'short';
  const steps = read.map(({ stage, level, address, low, high = 0 }) => {
    return { stage, level, address, descriptor: (BigInt(high) << 32n) | BigInt(low) };
  });
  if (!(result instanceof Fault)) return { regime, format, steps, mapping: rangeOf(core, result, virtual >>> 0) };
  return { regime, format, steps, fault: { kind: result.kind, level: result.level, stage: result.stage2 ? 2 : 1 } };
}

/** The address space of the core's current regime, with like neighbours joined. It ends after `limit` ranges. */
export function describeMappings(core: Core, limit = 10_000): MappedRange[] {
  const walk = new TableWalk(core, core.mmu.regime);
  const long = usesLongDescriptors(core, core.mmu.regime);
  const ranges: MappedRange[] = [];
  for (let address = 0; address < 2 ** 32 && ranges.length < limit;) {
    const result = walk.bothStages(address);
    const size = 2 ** (result instanceof Fault ? unmappedShift(result, long) : result.shift);
    const end = address - (address % size) + size;
    if (!(result instanceof Fault)) append(ranges, { ...rangeOf(core, result, address), size: end - address });
    address = end;
  }
  return ranges;
}

/** How far the addresses reach that are sure to fault in the same way. */
function unmappedShift({ stage2, level }: Fault, long: boolean): number {
  if (stage2) return 12;
  return long ? (level < 3 ? 21 : 12) : level === 1 ? 20 : 12;
}

const PROPERTIES = ['privileged', 'user', 'memory', 'secure', 'global', 'domain'] as const;

function append(ranges: MappedRange[], next: MappedRange): void {
  const last = ranges.at(-1);
  const adjoins = last && last.virtual + last.size === next.virtual && last.physical + last.size === next.physical;
  if (!adjoins || PROPERTIES.some((key) => last[key] !== next[key])) ranges.push(next);
  else ranges[ranges.length - 1] = { ...last, size: last.size + next.size };
}

function rangeOf(core: Core, translation: Translation, virtual: number): MappedRange {
  const { attributes, secure, global, domain, shift, stage2 } = translation;
  const letters = (privileged: boolean): string => {
    const rights =
      (stage1Rights(translation, privileged, core.get(DACR, core.secure)) ?? 0) & (stage2?.permissions ?? -1);
    return [...'rwx'].map((letter, index) => ((rights >> index) & 1 ? letter : '-')).join('');
  };
  const shared = isNormalMemory(attributes.type) && attributes.shareability !== Shareability.None;
  return {
    virtual,
    physical: outputAddress(translation, virtual),
    size: 2 ** shift,
    privileged: letters(true),
    user: letters(false),
    memory: typeName(attributes.type) + (shared ? ', shareable' : ''),
    secure,
    global,
    domain: domain === NO_DOMAIN ? undefined : domain,
  };
}

function typeName(type: number): string {
  if (!isNormalMemory(type)) return type === MemoryType.Device ? 'device' : 'strongly-ordered';
  const policy = type & Cacheability.PolicyMask;
  if (policy === Cacheability.None) return 'normal non-cacheable';
  return policy === Cacheability.PolicyMask ? 'normal write-back' : 'normal write-through';
}
