/** A translation regime (DDI 0406 B3.1). The first two serve PL0 and PL1. */
export type Regime = 'secure' | 'non-secure' | 'hyp';

export const REGIME_NUMBERS: Record<Regime, number> = { secure: 0, 'non-secure': 1, hyp: 2 };

/** The low three bits are those of `Access`, at PL1 or PL2. */
export const enum Permission {
  Read = 1,
  Write = 2,
  Execute = 4,
  All = 7,
  UserShift = 3,
  UserWrite = Write << UserShift,
  Everything = All | (All << UserShift),
}

// prettier-ignore
export const enum Shareability { None = 0, Outer = 2, Inner = 3 }

/** The domain of a translation that has none. */
export const NO_DOMAIN = 16;

/** The memory type, as a byte of a MAIR, and who shares it. */
export interface MemoryAttributes {
  readonly type: number;
  readonly shareability: Shareability;
}

/** What a table walk finds for one page, section or block. */
export interface Translation {
  /** It covers 2 ** shift bytes. */
  readonly shift: number;
  /** The output address of its first byte. */
  readonly base: number;
  readonly level: number;
  readonly domain: number;
  readonly permissions: Permission;
  readonly attributes: MemoryAttributes;
  readonly global: boolean;
  /** The output address is in the Secure address space. */
  readonly secure: boolean;
  readonly faultsUnaligned: boolean;
  /** What stage 2 added. `ipa` is the intermediate address of the first byte. */
  readonly stage2?: { readonly ipa: number; readonly level: number; readonly permissions: Permission };
}

/** `address` is unsigned. */
export function outputAddress(translation: Translation, address: number): number {
  return translation.base + (address & ((1 << translation.shift) - 1));
}

/** One descriptor that a walk has read. */
export interface WalkStep {
  readonly stage: 1 | 2;
  readonly level: number;
  /** Its physical address. */
  readonly address: number;
  readonly low: number;
  /** Only long descriptors have a second word. */
  readonly high?: number;
}
