import { LOCK_KEY, Management } from './layout.js';
import { defineMapped, type MappedRegister, type MappedRow, READ_ONLY, WRITE_ONLY } from './mapped-register.js';

/** What the identification registers of a CoreSight component say. The designer is Arm. */
export interface Identity {
  readonly part: number;
  readonly revision: number;
  /** DEVTYPE. A ROM table has none. */
  readonly type?: number;
}

/** How the rows of one component are named and listed. */
export interface Family {
  /** Begins each name, as `DBG` does in DBGLAR. */
  readonly prefix: string;
  readonly component: string;
  readonly group: string;
}

export const enum Lsr {
  Implemented = 1 << 0,
  Locked = 1 << 1,
}

export const enum Itctrl {
  IME = 1 << 0,
}

const enum ComponentClass {
  RomTable = 0x1,
  CoreSight = 0x9,
}

/** Arm's JEP106 code and its count of continuations. */
const enum Designer {
  Code = 0x3b,
  Continuations = 4,
  IsJep106 = 1 << 3,
}

export type IdentityWord = readonly [name: string, title: string, offset: number, value: number];

export function identityWords({ part, revision, type }: Identity): IdentityWord[] {
  const peripheral = [
    part & 0xff,
    ((Designer.Code & 0xf) << 4) | (part >> 8),
    (revision << 4) | Designer.IsJep106 | (Designer.Code >> 4),
    0,
  ];
  const component = [0x0d, (type === undefined ? ComponentClass.RomTable : ComponentClass.CoreSight) << 4, 0x05, 0xb1];
  return [
    ['DEVTYPE', 'Device Type', Management.DEVTYPE, type ?? 0],
    ['PID4', 'Peripheral ID 4', Management.PID4, Designer.Continuations],
    ...peripheral.map((value, n): IdentityWord => [`PID${n}`, `Peripheral ID ${n}`, Management.PID0 + 4 * n, value]),
    ...component.map((value, n): IdentityWord => [`CID${n}`, `Component ID ${n}`, Management.CID0 + 4 * n, value]),
  ];
}

/** A row of `family` at `offset`, in the debug power domain unless `rest` says otherwise. */
export function familyRegister(
  { prefix, component, group }: Family,
  name: string,
  title: string,
  offset: number,
  rest: Partial<MappedRow> = {},
  sharing?: MappedRegister,
): MappedRegister {
  const mapped = { component, offset };
  return defineMapped({ name: prefix + name, title, group, mapped, domain: 'debug', ...rest }, sharing);
}

export function identityRegisters(family: Family, identity: Identity): MappedRegister[] {
  return identityWords(identity).map(([name, title, offset, value]) =>
    familyRegister(family, name, title, offset, { access: READ_ONLY, value: () => value }),
  );
}

/** LAR and LSR. `RowComponent` finds them by their offsets, and applies the lock. */
export function lockRegisters(family: Family): MappedRegister[] {
  const status = familyRegister(family, 'LSR', 'Lock Status', Management.LSR, {
    access: READ_ONLY,
    reset: Lsr.Implemented | Lsr.Locked,
    fields: { nTT: 2, SLK: 1, SLI: 0 },
  });
  const access = familyRegister(family, 'LAR', 'Lock Access', Management.LAR, {
    access: WRITE_ONLY,
    write: (core, key) => core.set(status, Lsr.Implemented | (key >>> 0 === LOCK_KEY ? 0 : Lsr.Locked)),
  });
  return [access, status];
}

/** CLAIMSET and CLAIMCLR, for a number of `tags`. `set` and `clear` add to their rows. */
export function claimRegisters(
  family: Family,
  tags: number,
  set: Partial<MappedRow> = {},
  clear: Partial<MappedRow> = set,
): MappedRegister[] {
  const implemented = (1 << tags) - 1;
  const fields = { CLAIM: [tags - 1, 0] } as const;
  const claimed: MappedRegister = familyRegister(family, 'CLAIMCLR', 'Claim Tag Clear', Management.CLAIMCLR, {
    ...clear,
    fields,
    write: (core, value) => core.set(claimed, core.get(claimed) & ~value),
  });
  const claim = familyRegister(family, 'CLAIMSET', 'Claim Tag Set', Management.CLAIMSET, {
    ...set,
    fields,
    value: () => implemented,
    write: (core, value) => core.set(claimed, core.get(claimed) | (value & implemented)),
  });
  return [claim, claimed];
}

/** Two bits of an AUTHSTATUS register, for a kind of debug that is implemented. */
export function authenticationField(enabled: boolean): number {
  return enabled ? 0b11 : 0b10;
}
