import type { Core } from '../cpu/core.js';
import { LOCK_KEY, Management, Oslsr } from '../debug/layout.js';
import {
  authenticationField,
  claimRegisters,
  type Family,
  familyRegister,
  identityRegisters,
  Itctrl,
  lockRegisters,
} from '../debug/management.js';
import { type MappedRegister, type MappedRow, READ_ONLY, WRITE_ONLY } from '../debug/mapped-register.js';
import { EVENT_MASK, NEVER } from './events.js';
import {
  Actr,
  ADDRESS_COMPARATORS,
  Control,
  COUNTERS,
  Etm,
  Etmsr,
  EXTERNAL_OUTPUTS,
  Pdcr,
  Pdsr,
  Tecr,
} from './layout.js';

// The rows reach the PTM only through `core`, so that any module may import them first.

const ETM: Family = { prefix: 'ETM', component: 'ptm', group: 'trace' };
const INTEGRATION: Family = { ...ETM, prefix: 'IT' };
const EVENT_FIELDS = { Function: [16, 14], B: [13, 7], A: [6, 0] } as const;
const COUNT = 0xffff;
/** Bit 17 of ETMCNTENRn, which older macrocells used. */
const COUNT_SOURCE = 1 << 17;
const POWERED = { domain: 'core-power', port: { guard: 'core-power' } } as const;
/** What the OS saves before a power-down. */
const SAVED = { domain: 'core-power', port: { guard: 'os-lock' } } as const;

type Rest = Partial<MappedRow>;

/** A register that says how to trace. `alsoChanges` runs once the trace so far is out. */
function setting(name: string, title: string, offset: number, rest: Rest, alsoChanges?: Change): MappedRegister {
  const write = (core: Core, value: number): void =>
    core.ptm.reprogram(() => {
      const { writable = -1 } = rest;
      core.set(row, (core.get(row) & ~writable) | (value & writable));
      alsoChanges?.(core);
    });
  const row = familyRegister(ETM, name, title, offset, { ...SAVED, ...rest, write });
  return row;
}

type Change = (core: Core) => void;

function eventSetting(name: string, title: string, offset: number, alsoChanges?: Change): MappedRegister {
  return setting(name, title, offset, { writable: EVENT_MASK, reset: NEVER, fields: EVENT_FIELDS }, alsoChanges);
}

function constant(name: string, title: string, offset: number, value: number): MappedRegister {
  return familyRegister(ETM, name, title, offset, { ...POWERED, access: READ_ONLY, value: () => value });
}

/** The manual counts from 1. */
function numbered(count: number, make: (n: number, step: number) => MappedRegister): MappedRegister[] {
  return Array.from({ length: count }, (_, index) => make(index + 1, 4 * index));
}

function clearStatus(flag: Etmsr): Change {
  return (core) => core.set(ETMSR, core.get(ETMSR) & ~flag);
}

function integrationOutput(name: string, title: string, offset: number, writable: number): MappedRegister {
  const changed = (core: Core): void => core.ptm.signals.drive();
  return familyRegister(INTEGRATION, name, title, offset, { ...POWERED, access: WRITE_ONLY, writable, changed });
}

function integrationInput(name: string, title: string, offset: number, value: Rest['value']): MappedRegister {
  return familyRegister(INTEGRATION, name, title, offset, { ...POWERED, access: READ_ONLY, value });
}

// prettier-ignore
export const ETMCR = setting('CR', 'Main Control', Etm.CR, {
  reset: Control.PowerDown,
  writable: Control.PowerDown | Control.BranchBroadcast | Control.DebugRequest | Control.Programming |
    Control.CycleAccurate | Control.ContextId | Control.Timestamps | Control.ReturnStack | Control.Vmid,
  fields: { VMID: 30, ReturnStack: 29, Timestamps: 28, ContextIDSize: [15, 14], CycleAccurate: 12, ProgBit: 10,
    DebugRequest: 9, BranchBroadcast: 8, PowerDown: 0 },
});
export const ETMSR: MappedRegister = setting('SR', 'Status', Etm.SR, {
  writable: Etmsr.Started | Etmsr.Triggered,
  fields: { Triggered: 3, Started: 2, ProgBit: 1, Overflow: 0 },
  value: (core) => {
    const held = core.get(ETMCR) & Control.Programming || core.get(ETMOSLSR) & Oslsr.OSLK;
    return core.get(ETMSR) | (held ? Etmsr.Programming : 0);
  },
});
export const ETMTRIGGER = eventSetting('TRIGGER', 'Trigger Event', Etm.TRIGGER, clearStatus(Etmsr.Triggered));
export const ETMTSSCR = setting(
  'TSSCR',
  'TraceEnable Start/Stop Control',
  Etm.TSSCR,
  { writable: 0x00ff00ff, fields: { Stop: [23, 16], Start: [7, 0] } },
  clearStatus(Etmsr.Started),
);
export const ETMTEEVR = eventSetting('TEEVR', 'TraceEnable Event', Etm.TEEVR);
export const ETMTECR1 = setting('TECR1', 'TraceEnable Control 1', Etm.TECR1, {
  writable: Tecr.Ranges | Tecr.Exclude | Tecr.StartStop,
  fields: { StartStop: 25, Exclude: 24, Ranges: [3, 0] },
});
export const ETMACVR = numbered(ADDRESS_COMPARATORS, (n, step) =>
  setting(`ACVR${n}`, `Address Comparator Value ${n}`, Etm.ACVR + step, {}),
);
export const ETMACTR = numbered(ADDRESS_COMPARATORS, (n, step) =>
  setting(`ACTR${n}`, `Address Comparator Access Type ${n}`, Etm.ACTR + step, {
    reset: Actr.Execute,
    writable: 0xff00,
    fields: { VMID: 15, Hyp: 14, Modes: [13, 10], ContextID: [9, 8], Type: [2, 0] },
  }),
);
export const ETMCNTVR = numbered(COUNTERS, (n, step) =>
  setting(`CNTVR${n}`, `Counter Value ${n}`, Etm.CNTVR + step, { writable: COUNT }),
);
export const ETMCNTRLDVR: MappedRegister[] = numbered(COUNTERS, (n, step) =>
  setting(`CNTRLDVR${n}`, `Counter Reload Value ${n}`, Etm.CNTRLDVR + step, { writable: COUNT }, (core) =>
    core.set(ETMCNTVR[n - 1], core.get(ETMCNTRLDVR[n - 1])),
  ),
);
export const ETMCNTENR = numbered(COUNTERS, (n, step) =>
  setting(`CNTENR${n}`, `Counter Enable ${n}`, Etm.CNTENR + step, {
    writable: EVENT_MASK,
    reset: COUNT_SOURCE | NEVER,
    fields: EVENT_FIELDS,
  }),
);
export const ETMCNTRLDEVR = numbered(COUNTERS, (n, step) =>
  eventSetting(`CNTRLDEVR${n}`, `Counter Reload Event ${n}`, Etm.CNTRLDEVR + step),
);
export const ETMSQR = setting('SQR', 'Current Sequencer State', Etm.SQR, { writable: 3 });
/** The sequencer's transitions in the order of their registers, between states that count from 0. */
// prettier-ignore
export const TRANSITIONS = [[0, 1], [1, 0], [1, 2], [2, 0], [2, 1], [0, 2]] as const;
export const ETMSQEVR = TRANSITIONS.map(([from, to], index) =>
  eventSetting(`SQ${from + 1}${to + 1}EVR`, `Sequencer Event ${from + 1} to ${to + 1}`, Etm.SQEVR + 4 * index, (core) =>
    core.set(ETMSQR, 0),
  ),
);
export const ETMEXTOUTEVR = numbered(EXTERNAL_OUTPUTS, (n, step) =>
  eventSetting(`EXTOUTEVR${n}`, `External Output Event ${n}`, Etm.EXTOUTEVR + step),
);
export const ETMCIDCVR1 = setting('CIDCVR1', 'Context ID Comparator Value 1', Etm.CIDCVR, {});
export const ETMCIDCMR = setting('CIDCMR', 'Context ID Comparator Mask', Etm.CIDCMR, {});
export const ETMSYNCFR = setting('SYNCFR', 'Synchronization Frequency', Etm.SYNCFR, { writable: 0xff8, reset: 0x400 });
export const ETMIDR = constant('IDR', 'PTM ID', Etm.IDR, 0x411cf312);
export const ETMCCER = constant('CCER', 'Configuration Code Extension', Etm.CCER, 0x34c01ac2);
export const ETMEXTINSELR = setting('EXTINSELR', 'Extended External Input Selection', Etm.EXTINSELR, {
  writable: 0x7f7f,
  fields: { Second: [14, 8], First: [6, 0] },
});
export const ETMTSEVR = eventSetting('TSEVR', 'Timestamp Event', Etm.TSEVR);
export const ETMAUXCR = setting('AUXCR', 'PTM Auxiliary Control', Etm.AUXCR, {
  writable: 0x3f,
  fields: { NoWaypointUpdates: 3, NoExceptionTimestamps: 2, NoBarrierTimestamps: 1 },
});
export const ETMTRACEIDR = setting('TRACEIDR', 'CoreSight Trace ID', Etm.TRACEIDR, { writable: 0x7f });
export const ETMVMIDCVR = setting('VMIDCVR', 'VMID Comparator Value', Etm.VMIDCVR, { writable: 0xff });
export const ETMOSLSR = familyRegister(ETM, 'OSLSR', 'PTM OS Lock Status', Etm.OSLSR, {
  ...POWERED,
  access: READ_ONLY,
  reset: Oslsr.Model | Oslsr.OSLK,
  fields: { OSLM: 3, OSLK: 1 },
});
export const ETMOSLAR = familyRegister(ETM, 'OSLAR', 'PTM OS Lock Access', Etm.OSLAR, {
  ...POWERED,
  access: WRITE_ONLY,
  write: (core, key) => core.ptm.reprogram(() => core.set(ETMOSLSR, Oslsr.Model | (key === LOCK_KEY ? Oslsr.OSLK : 0))),
});
export const ETMPDCR: MappedRegister = familyRegister(ETM, 'PDCR', 'Power Down Control', Etm.PDCR, {
  fields: { PU: 3 },
  write: (core, value) => core.ptm.changePowerRequest(() => core.set(ETMPDCR, value & Pdcr.PowerUp)),
});

function powerStatus(core: Core): number {
  const { power } = core.debug;
  if (!power.powered || power.doubleLocked) return Pdsr.Sticky;
  return Pdsr.Powered | core.get(ETMPDSR) | (core.get(ETMOSLSR) & Oslsr.OSLK ? Pdsr.OsLocked : 0);
}

const ETMPDSR: MappedRegister = familyRegister(ETM, 'PDSR', 'Power Down Status', Etm.PDSR, {
  domain: 'core-power',
  access: READ_ONLY,
  reset: Pdsr.Sticky,
  fields: { OSLK: 5, Sticky: 1, Powered: 0 },
  value: powerStatus,
  read: (core) => {
    const status = powerStatus(core);
    if (status & Pdsr.Powered) core.set(ETMPDSR, 0);
    return status;
  },
});
export const ITMISCOUT = integrationOutput('MISCOUT', 'Miscellaneous Outputs', Etm.ITMISCOUT, 0x300);
export const ITTRIGGER = integrationOutput('TRIGGER', 'Integration Trigger', Etm.ITTRIGGER, 1);
export const ETMITCTRL = setting('ITCTRL', 'PTM Integration Mode Control', Management.ITCTRL, {
  ...POWERED,
  writable: Itctrl.IME,
});

export const EVENT_REGISTERS: readonly MappedRegister[] = [
  ...[ETMTRIGGER, ETMTEEVR, ETMTSEVR],
  ...[...ETMCNTENR, ...ETMCNTRLDEVR, ...ETMSQEVR, ...ETMEXTOUTEVR],
];

export const PTM_REGISTERS: readonly MappedRegister[] = [
  ETMCR,
  constant('CCR', 'Configuration Code', Etm.CCR, 0x8d294004),
  ETMTRIGGER,
  ETMSR,
  constant('SCR', 'System Configuration', Etm.SCR, 0),
  ...[ETMTSSCR, ETMTEEVR, ETMTECR1, ...ETMACVR, ...ETMACTR],
  ...[...ETMCNTRLDVR, ...ETMCNTENR, ...ETMCNTRLDEVR, ...ETMCNTVR, ...ETMSQEVR, ETMSQR, ...ETMEXTOUTEVR],
  ...[ETMCIDCVR1, ETMCIDCMR, ETMSYNCFR, ETMIDR, ETMCCER, ETMEXTINSELR, ETMTSEVR, ETMAUXCR, ETMTRACEIDR, ETMVMIDCVR],
  ...[ETMOSLAR, ETMOSLSR, ETMPDCR, ETMPDSR, ITMISCOUT],
  integrationInput('MISCIN', 'Miscellaneous Inputs', Etm.ITMISCIN, (core) => core.ptm.signals.inputs),
  ITTRIGGER,
  integrationOutput('ATBDATA0', 'ATB Data 0', Etm.ITATBDATA0, 0x1f),
  // The trace buffer is always ready, and its flushes take no time.
  integrationInput('ATBCTR2', 'ATB Control 2', Etm.ITATBCTR2, () => 1),
  integrationOutput('ATBID', 'ATB Identification', Etm.ITATBID, 0x7f),
  integrationOutput('ATBCTR0', 'ATB Control 0', Etm.ITATBCTR0, 0x303),
  ETMITCTRL,
  ...claimRegisters(ETM, 8, SAVED),
  ...lockRegisters(ETM),
  familyRegister(ETM, 'AUTHSTATUS', 'PTM Authentication Status', Management.AUTHSTATUS, {
    access: READ_ONLY,
    value: ({ debug: { authentication } }) =>
      (authenticationField(authentication.nonInvasive) << 2) |
      (authenticationField(authentication.secureNonInvasive) << 6),
  }),
  familyRegister(ETM, 'DEVID', 'PTM Device Configuration', Management.DEVID, { access: READ_ONLY, value: () => 0 }),
  ...identityRegisters(ETM, { part: 0x95f, revision: 2, type: 0x13 }),
];
