import { ContextBit } from '../cpu/context.js';
import { Hdcr } from '../cpu/control-bits.js';
import type { Core } from '../cpu/core.js';
import { HDCR } from '../cpu/cp15.js';
import { Mode } from '../cpu/psr.js';
import { repeated } from '../cpu/registers/rows.js';
import type { Row32, Verdict } from '../cpu/system-register.js';
import { Management } from '../debug/layout.js';
import { type Family, familyRegister, identityRegisters, lockRegisters } from '../debug/management.js';
import { defineMapped, type MappedRegister, type MappedRow, READ_ONLY } from '../debug/mapped-register.js';
import { EventNumber } from './events.js';
import { COUNTER_NUMBERS, CYCLE_COUNTER, EVENT_COUNTERS, Filter, Pm, Pmcr, Pmuserenr } from './layout.js';

const PMU: Family = { prefix: 'PM', component: 'pmu', group: 'pmu' };

const CONFIGURATION = 0x0009df06;
const COMMON_EVENTS = 0x3fff0f3f;
/** The fields of DBGAUTHSTATUS for non-invasive debug. */
const NON_INVASIVE = 0xcc;
const SELECTION = 0x1f;

const COUNTER_FIELDS = { C: CYCLE_COUNTER, ...repeated('P', EVENT_COUNTERS, 1) };
const FILTER_FIELDS = { P: 31, U: 30, NSK: 29, NSU: 28, NSH: 27 };
const TYPE_FIELDS = { ...FILTER_FIELDS, evtCount: [7, 0] } as const;

/** How many event counters the hypervisor leaves to its guest. */
export function guestCounters(core: Core): number {
  return Math.min(core.get(HDCR) & Hdcr.HPMN, EVENT_COUNTERS);
}

/** The bits of the cycle counter and of the first `count` event counters. */
export function counterBits(count: number): number {
  return (1 << CYCLE_COUNTER) | ((1 << count) - 1);
}

function reachable(core: Core): number {
  return core.underHypervisor ? guestCounters(core) : EVENT_COUNTERS;
}

function verdict(core: Core, traps: number, needsEnable: boolean): Verdict {
  const unprivileged = core.mode === Mode.User && !core.hasContext(ContextBit.DebugState);
  if (needsEnable && unprivileged && !(core.get(PMUSERENR) & Pmuserenr.EN)) return 'undefined';
  return core.underHypervisor && core.get(HDCR) & traps ? 'trap-to-hyp' : 'allow';
}

function cp15(crm: number, opc2: number, traps: number = Hdcr.TPM): Pick<Row32, 'encodings' | 'access' | 'check'> {
  return { encodings: [[15, 0, 9, crm, opc2]], access: ['user', 'user'], check: (core) => verdict(core, traps, true) };
}

function register(name: string, title: string, offset: number, rest: Partial<MappedRow>): MappedRegister {
  return familyRegister(PMU, name, title, offset, { domain: 'core', port: { guard: 'core-power' }, ...rest });
}

/** A register that shows as many event counters as the access can reach. The APB reaches all. */
function byReach(
  read: (core: Core, counters: number) => number,
  write: (core: Core, value: number, counters: number) => void,
): Partial<MappedRow> {
  const change = (core: Core, value: number, counters: number): void =>
    core.pmu.change(() => write(core, value, counters));
  return {
    value: (core) => read(core, reachable(core)),
    write: (core, value) => change(core, value, reachable(core)),
    port: {
      guard: 'core-power',
      read: (core) => read(core, EVENT_COUNTERS),
      write: (core, value) => change(core, value, EVENT_COUNTERS),
    },
  };
}

/** One of the two views of a bit for each counter, which `holder` stores. */
function flags(action: 'set' | 'clear', holder: () => MappedRegister): Partial<MappedRow> {
  const read = (core: Core): number => (holder() === PMOVSR ? core.pmu.counters.overflows : core.get(holder()));
  const write = (core: Core, value: number, counters: number): void => {
    const [old, chosen] = [core.get(holder()), value & counterBits(counters)];
    core.set(holder(), action === 'set' ? old | chosen : old & ~chosen);
  };
  return { fields: COUNTER_FIELDS, ...byReach((core, counters) => read(core) & counterBits(counters), write) };
}

function writeControl(core: Core, value: number, counters: number): void {
  core.set(PMCR, value & Pmcr.Stored);
  if (value & Pmcr.C) core.pmu.counters.set(CYCLE_COUNTER, 0);
  for (let n = 0; value & Pmcr.P && n < counters; n++) core.pmu.counters.set(n, 0);
}

export const PMCR: MappedRegister = register('CR', 'Performance Monitor Control Register', Pm.CR, {
  ...cp15(12, 0, Hdcr.TPM | Hdcr.TPMCR),
  ...byReach((core, counters) => Pmcr.Identity | (counters << Pmcr.NShift) | core.get(PMCR), writeControl),
  fields: { IMP: [31, 24], IDCODE: [23, 16], N: [15, 11], DP: 5, X: 4, D: 3, C: 2, P: 1, E: 0 },
});

export const PMCNTENSET: MappedRegister = register('CNTENSET', 'Count Enable Set Register', Pm.CNTENSET, {
  ...cp15(12, 1),
  ...flags('set', () => PMCNTENSET),
});

export const PMINTENSET: MappedRegister = register('INTENSET', 'Interrupt Enable Set Register', Pm.INTENSET, {
  ...cp15(14, 1),
  ...flags('set', () => PMINTENSET),
  access: ['kernel', 'kernel'],
});

export const PMOVSR: MappedRegister = register('OVSR', 'Overflow Flag Status Register', Pm.OVSR, {
  ...cp15(12, 3),
  ...flags('clear', () => PMOVSR),
});

const PMUSERENR: MappedRegister = register('USERENR', 'User Enable Register', Pm.USERENR, {
  ...cp15(14, 0),
  access: ['user', 'kernel'],
  check: (core) => verdict(core, Hdcr.TPM, false),
  writable: Pmuserenr.EN,
  fields: { EN: 0 },
});

function countRegister(n: number): MappedRegister {
  const row: Partial<MappedRow> = {
    value: (core) => core.pmu.counters.total(n) >>> 0,
    write: (core, value) => core.pmu.change(() => core.pmu.counters.set(n, value)),
  };
  if (n !== CYCLE_COUNTER) return register(`XEVCNTR${n}`, `Event Count Register ${n}`, Pm.EVCNTR + 4 * n, row);
  return register('CCNTR', 'Cycle Count Register', Pm.EVCNTR + 4 * n, { ...cp15(13, 0), ...row });
}

function typeRegister(n: number): MappedRegister {
  const cycles = n === CYCLE_COUNTER;
  const title = cycles ? 'Cycle Count Filter Register' : `Event Type Select Register ${n}`;
  const row: MappedRegister = register(`XEVTYPER${n}`, title, Pm.EVTYPER + 4 * n, {
    fields: cycles ? FILTER_FIELDS : TYPE_FIELDS,
    write: (core, value) =>
      core.pmu.change(() => core.set(row, value & (Filter.All | (cycles ? 0 : EventNumber.Mask)))),
  });
  return row;
}

const COUNTS = new Map(COUNTER_NUMBERS.map((n) => [n, countRegister(n)]));
/** By counter number. */
export const TYPES: ReadonlyMap<number, MappedRegister> = new Map(COUNTER_NUMBERS.map((n) => [n, typeRegister(n)]));

function unmapped(name: string, title: string, rest: Partial<MappedRow>): MappedRegister {
  return defineMapped({ name, title, group: PMU.group, ...rest });
}

const PMSELR = unmapped('PMSELR', 'Event Counter Selection Register', {
  ...cp15(12, 5),
  writable: SELECTION,
  fields: { SEL: [4, 0] },
});

/** The row that PMSELR selects. Selecting a counter out of reach is UNPREDICTABLE; here it is RAZ/WI. */
function selecting(rows: ReadonlyMap<number, MappedRegister>, hasCycles: boolean): Partial<MappedRow> {
  const selected = (core: Core): MappedRegister | undefined => {
    const n = core.get(PMSELR);
    return n < reachable(core) || (n === CYCLE_COUNTER && hasCycles) ? rows.get(n) : undefined;
  };
  return {
    value(core, secure) {
      const row = selected(core);
      return row ? (row.value?.(core, secure) ?? core.get(row)) : 0;
    },
    write: (core, value, secure) => selected(core)?.write?.(core, value, secure),
  };
}

function constant(name: string, title: string, offset: number, value: number, opc2?: number): MappedRegister {
  const reach: Partial<MappedRow> = opc2 === undefined ? {} : { ...cp15(12, opc2), access: ['user', 'never'] };
  return register(name, title, offset, { access: READ_ONLY, ...reach, value: () => value });
}

export const PMU_REGISTERS: readonly MappedRegister[] = [
  PMCR,
  PMCNTENSET,
  register('CNTENCLR', 'Count Enable Clear Register', Pm.CNTENCLR, {
    ...cp15(12, 2),
    ...flags('clear', () => PMCNTENSET),
  }),
  PMOVSR,
  register('OVSSET', 'Overflow Flag Status Set Register', Pm.OVSSET, { ...cp15(14, 3), ...flags('set', () => PMOVSR) }),
  PMINTENSET,
  register('INTENCLR', 'Interrupt Enable Clear Register', Pm.INTENCLR, {
    ...cp15(14, 2),
    ...flags('clear', () => PMINTENSET),
    access: ['kernel', 'kernel'],
  }),
  register('SWINC', 'Software Increment Register', Pm.SWINC, {
    ...cp15(12, 4),
    ...byReach(
      () => 0,
      (core, value, counters) => core.pmu.counters.incrementBySoftware(value & counterBits(counters)),
    ),
    access: ['never', 'user'],
    operation: true,
  }),
  PMUSERENR,
  PMSELR,
  unmapped('PMXEVTYPER', 'Event Type Select Register', {
    ...cp15(13, 1),
    ...selecting(TYPES, true),
    fields: TYPE_FIELDS,
  }),
  unmapped('PMXEVCNTR', 'Event Count Register', { ...cp15(13, 2), ...selecting(COUNTS, false) }),
  ...COUNTS.values(),
  ...TYPES.values(),
  constant('CEID0', 'Common Event Identification Register 0', Pm.CEID0, COMMON_EVENTS, 6),
  constant('CEID1', 'Common Event Identification Register 1', Pm.CEID1, 0, 7),
  constant('CFGR', 'Performance Monitor Configuration Register', Pm.CFGR, CONFIGURATION),
  familyRegister(PMU, 'AUTHSTATUS', 'Authentication Status', Management.AUTHSTATUS, {
    access: READ_ONLY,
    value: (core) => core.debug.authentication.status & NON_INVASIVE,
  }),
  ...lockRegisters(PMU),
  ...identityRegisters(PMU, { part: 0x9af, revision: 2, type: 0x16 }),
];
