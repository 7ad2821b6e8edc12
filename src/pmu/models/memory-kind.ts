import type { Core } from '../../cpu/core.js';
import { Cacheability, isNormalMemory } from '../../memory/attributes.js';
import { type MemoryAttributes, Shareability } from '../../memory/translation.js';
import { raise, Total } from '../totals.js';

/** What the memory system makes of a page's attributes (DDI 0438 table 6-1). */
export const enum MemoryKind {
  Peripheral = 0,
  Normal = 1,
  /** Write-Back. The caches are not even searched for anything else. */
  Cacheable = 2,
  Allocates = 4,
  Shared = 8,
  Cached = Normal | Cacheable | Allocates,
}

/** The ACE master interface is 128 bits wide. */
const BEAT_SHIFT = 4;

export function kindOf({ type, shareability }: MemoryAttributes): MemoryKind {
  if (!isNormalMemory(type)) return MemoryKind.Peripheral;
  if ((type & Cacheability.PolicyMask) !== (Cacheability.WriteBackAllocate & Cacheability.PolicyMask)) {
    return MemoryKind.Normal;
  }
  const allocates = type & Cacheability.AllocateMask ? MemoryKind.Allocates : 0;
  const shared = shareability === Shareability.None ? 0 : MemoryKind.Shared;
  return MemoryKind.Normal | MemoryKind.Cacheable | allocates | shared;
}

/** Counts one bus access for each beat. `write` is 0 or 1. */
export function countTransfer(core: Core, write: number, bytes: number, kind: MemoryKind): void {
  const beats = ((bytes - 1) >> BEAT_SHIFT) + 1;
  raise(core, Total.BusReads + write, beats);
  if (kind & MemoryKind.Shared) raise(core, Total.BusShared, beats);
  if (!(kind & MemoryKind.Normal)) raise(core, Total.BusPeripheral, beats);
}
