import type { Core } from './core.js';
import { State } from './state-layout.js';

/** The operands of MRC and MCR. */
export type Encoding32 = readonly [coprocessor: 14 | 15, opc1: number, crn: number, crm: number, opc2: number];
/** The operands of MRRC and MCRR. */
export type Encoding64 = readonly [coprocessor: 14 | 15, opc1: number, crm: number];

/** The least privilege that an access needs. `hyp` also admits Monitor mode with SCR.NS set. */
export type Privilege = 'user' | 'kernel' | 'hyp' | 'secure' | 'never';

/** What a register's own rule makes of an access that has the privilege. */
export type Verdict = 'allow' | 'undefined' | 'trap-to-hyp';

/**
 * `core`: every processor reset. `core-power`: power-on of the core. `debug`: the debug logic reset (DDI 0438 10.2.3).
 * `cluster`: the reset of the L2 system, which all cores share.
 */
export type ResetDomain = 'core' | 'core-power' | 'debug' | 'cluster';

/** Bit fields by name: a bit, or the highest and lowest bit. */
export type Fields = Readonly<Record<string, number | readonly [high: number, low: number]>>;

interface RowOf<Value> {
  /** Unique, in capitals, as in the manual. */
  readonly name: string;
  readonly title: string;
  /** GDB's register group and the section of the register reference. */
  readonly group: string;
  /** Where the register is in a memory-mapped component of the core. */
  readonly mapped?: { readonly component: string; readonly offset: number };
  /** Privilege for reads and for writes; `kernel` for both unless given. */
  readonly access?: readonly [read: Privilege, write: Privilege];
  /** Further rules for coprocessor accesses: enable bits and traps. */
  readonly check?: (core: Core, write: boolean) => Verdict;
  /** The bits of HCR that trap reads, and writes, from Non-secure PL1 and PL0. */
  readonly trappedBy?: readonly [read: number, write: number];
  /** CP15SDISABLE makes a write to the Secure copy Undefined. */
  readonly lockable?: boolean;
  /** Has a Secure and a Non-secure copy. */
  readonly banked?: boolean;
  /** An operation such as TLBIALL: it has no value, so debuggers do not list it. */
  readonly operation?: boolean;
  readonly reset?: Value | ((core: Core, secure: boolean) => Value);
  readonly domain?: ResetDomain;
  /** Bits of the storage that a plain write changes; all unless given. */
  readonly writable?: Value;
  readonly fields?: Fields;
  /** The value, where it is not just the storage. Never has a side effect. */
  readonly value?: (core: Core, secure: boolean) => Value;
  /** Replaces `value` for a real read that has a side effect. */
  readonly read?: (core: Core, secure: boolean) => Value;
  /** Replaces the plain write to the storage. */
  readonly write?: (core: Core, value: Value, secure: boolean) => void;
  /** Runs after every write. */
  readonly changed?: (core: Core, secure: boolean) => void;
}

export interface Row32 extends RowOf<number> {
  readonly encodings?: readonly Encoding32[];
  /** The register that a read from Non-secure PL1 returns instead. */
  readonly virtualizedBy?: Register32;
  /** Bits that an instruction in Non-secure state can change, where they are fewer than `writable`. */
  readonly nonSecureWritable?: (core: Core) => number;
}

export interface Row64 extends RowOf<bigint> {
  readonly encodings?: readonly Encoding64[];
}

export interface Storage {
  /** Index in `Core.words` of the Non-secure or only copy; the low word comes first. */
  readonly slot: number;
  /** The same for the Secure copy. It equals `slot` unless the register is banked. */
  readonly secureSlot: number;
}

export type Register32 = Row32 & Storage & { readonly width: 32 };
export type Register64 = Row64 & Storage & { readonly width: 64 };
export type SystemRegister = Register32 | Register64;

let nextSlot = State.SystemRegisters >> 2;

/** Words of every core's state block. Only those of a row are reset. */
export function allocateStorage(words: number, banked = false): Storage {
  const slot = nextSlot;
  nextSlot += banked ? 2 * words : words;
  if (nextSlot > State.Size >> 2) throw new RangeError('State.Size is too small for the system registers');
  return { slot, secureSlot: banked ? slot + words : slot };
}

/** The rows that a reset initializes: all but those that merely view another's storage. */
export const RESETTABLE_REGISTERS: SystemRegister[] = [];

/** Gives a row its storage. `sharing` names a register whose storage it is another view of. */
export function defineRegister(row: Row32, sharing?: Storage): Register32 {
  const { slot, secureSlot } = sharing ?? allocateStorage(1, row.banked);
  const register: Register32 = { ...row, width: 32, slot, secureSlot };
  if (!sharing || row.reset !== undefined) RESETTABLE_REGISTERS.push(register);
  return register;
}

export function defineRegister64(row: Row64): Register64 {
  const register: Register64 = { ...row, width: 64, ...allocateStorage(2, row.banked) };
  RESETTABLE_REGISTERS.push(register);
  return register;
}
