import type { Core } from '../cpu/core.js';
import { Mode } from '../cpu/psr.js';
import {
  defineRegister,
  defineRegister64,
  type Register32,
  type Register64,
  type Row32,
  type SystemRegister,
  type Verdict,
} from '../cpu/system-register.js';
import { TICKS_PER_SECOND } from '../machine/clock.js';

/** The system counter runs at 62.5 MHz, as on QEMU's boards. */
export const TICKS_PER_COUNT = 16;

export const enum TimerControl {
  ENABLE = 1,
  IMASK = 2,
  ISTATUS = 4,
}

const enum Cntkctl {
  PL0PCTEN = 1 << 0,
  PL0VCTEN = 1 << 1,
  PL0VTEN = 1 << 8,
  PL0PTEN = 1 << 9,
}

const enum Cnthctl {
  PL1PCTEN = 1 << 0,
  PL1PCEN = 1 << 1,
}

const group = 'timer';
/** The timers reset with the L2 system, not with their core (DDI 0438 table 2-1). */
const domain = 'cluster';
const EVENT_STREAM_FIELDS = { EVNTEN: 2, EVNTDIR: 3, EVNTI: [7, 4] } as const;

export function physicalCount(core: Core): bigint {
  return BigInt(Math.floor(core.machine.clock.now / TICKS_PER_COUNT));
}

export function virtualCount(core: Core): bigint {
  return BigInt.asUintN(64, physicalCount(core) - core.get64(CNTVOFF));
}

/** PL0 needs one of the `user` bits of CNTKCTL, and a Non-secure guest the `guest` bit of CNTHCTL (DDI 0406 B8.1). */
function enabledBy(user: number, guest = 0): (core: Core) => Verdict {
  return (core) => {
    if (core.mode === Mode.User && !(core.get(CNTKCTL) & user)) return 'undefined';
    const trapped = guest !== 0 && core.underHypervisor && !(core.get(CNTHCTL) & guest);
    return trapped ? 'trap-to-hyp' : 'allow';
  };
}

function polled(count: Timer['count']): Timer['count'] {
  return (core) => {
    core.machine.board.timers.busyWait.countRead(core);
    return count(core);
  };
}

function refreshTimers(core: Core): void {
  core.machine.board.timers.refresh(core);
}

function refreshEventStream(core: Core): void {
  core.machine.board.timers.restartEventStream(core);
}

const mayReadFrequency = enabledBy(Cntkctl.PL0PCTEN | Cntkctl.PL0VCTEN);

export const CNTFRQ = defineRegister({
  name: 'CNTFRQ',
  title: 'Counter Frequency Register',
  group,
  domain,
  encodings: [[15, 0, 14, 0, 0]],
  access: ['user', 'kernel'],
  check: (core, write) => (write && !core.machine.board.isMostPrivileged(core) ? 'undefined' : mayReadFrequency(core)),
  reset: TICKS_PER_SECOND / TICKS_PER_COUNT,
});

export const CNTKCTL: Register32 = defineRegister({
  name: 'CNTKCTL',
  title: 'Timer PL1 Control Register',
  group,
  encodings: [[15, 0, 14, 1, 0]],
  reset: 0,
  writable: 0x3ff,
  fields: { PL0PCTEN: 0, PL0VCTEN: 1, ...EVENT_STREAM_FIELDS, PL0VTEN: 8, PL0PTEN: 9 },
  changed: refreshEventStream,
});

export const CNTHCTL: Register32 = defineRegister({
  name: 'CNTHCTL',
  title: 'Timer PL2 Control Register',
  group,
  encodings: [[15, 4, 14, 1, 0]],
  access: ['hyp', 'hyp'],
  reset: Cnthctl.PL1PCTEN | Cnthctl.PL1PCEN,
  writable: 0xff,
  fields: { PL1PCTEN: 0, PL1PCEN: 1, ...EVENT_STREAM_FIELDS },
  changed: refreshEventStream,
});

export const CNTPCT = defineRegister64({
  name: 'CNTPCT',
  title: 'Physical Count Register',
  group,
  encodings: [[15, 0, 14]],
  access: ['user', 'never'],
  check: enabledBy(Cntkctl.PL0PCTEN, Cnthctl.PL1PCTEN),
  value: physicalCount,
  read: polled(physicalCount),
});

export const CNTVCT = defineRegister64({
  name: 'CNTVCT',
  title: 'Virtual Count Register',
  group,
  encodings: [[15, 1, 14]],
  access: ['user', 'never'],
  check: enabledBy(Cntkctl.PL0VCTEN),
  value: virtualCount,
  read: polled(virtualCount),
});

export const CNTVOFF: Register64 = defineRegister64({
  name: 'CNTVOFF',
  title: 'Virtual Offset Register',
  group,
  domain,
  encodings: [[15, 4, 14]],
  access: ['hyp', 'hyp'],
  reset: 0n,
  changed: (core) => {
    refreshTimers(core);
    refreshEventStream(core);
  },
});

/** The three registers of a timer, and the count that it watches. */
export interface Timer {
  readonly control: Register32;
  readonly timerValue: Register32;
  readonly compareValue: Register64;
  readonly count: (core: Core) => bigint;
}

function defineTimer(
  prefix: string,
  title: string,
  [opc1, crm, wideOpc1]: readonly [opc1: number, crm: number, wideOpc1: number],
  count: Timer['count'],
  rules: Pick<Row32, 'access' | 'check' | 'banked'>,
): Timer {
  const common = { ...rules, group, domain, changed: refreshTimers } as const;
  const compareValue = defineRegister64({
    ...common,
    name: `${prefix}_CVAL`,
    title: `${title} Timer CompareValue Register`,
    encodings: [[15, wideOpc1, 14]],
    reset: 0n,
  });
  const timerValue = defineRegister({
    ...common,
    name: `${prefix}_TVAL`,
    title: `${title} TimerValue Register`,
    encodings: [[15, opc1, 14, crm, 0]],
    value: (core, secure) => Number(BigInt.asUintN(32, core.get64(compareValue, secure) - count(core))),
    write: (core, value, secure) => core.set64(compareValue, count(core) + BigInt(value | 0), secure),
  });
  const control: Register32 = defineRegister({
    ...common,
    name: `${prefix}_CTL`,
    title: `${title} Timer Control Register`,
    encodings: [[15, opc1, 14, crm, 1]],
    reset: 0,
    writable: TimerControl.ENABLE | TimerControl.IMASK,
    fields: { ENABLE: 0, IMASK: 1, ISTATUS: 2 },
    value: (core, secure) => {
      const stored = core.get(control, secure);
      const met = stored & TimerControl.ENABLE && count(core) >= core.get64(compareValue, secure);
      return met ? stored | TimerControl.ISTATUS : stored;
    },
  });
  return { control, timerValue, compareValue, count };
}

export const PHYSICAL_TIMER = defineTimer('CNTP', 'PL1 Physical', [0, 2, 2], physicalCount, {
  access: ['user', 'user'],
  check: enabledBy(Cntkctl.PL0PTEN, Cnthctl.PL1PCEN),
  banked: true,
});

export const VIRTUAL_TIMER = defineTimer('CNTV', 'Virtual', [0, 3, 3], virtualCount, {
  access: ['user', 'user'],
  check: enabledBy(Cntkctl.PL0VTEN),
});

export const HYP_TIMER = defineTimer('CNTHP', 'PL2 Physical', [4, 2, 6], physicalCount, { access: ['hyp', 'hyp'] });

/** DDI 0438 table 9-2. */
export const TIMER_REGISTERS: readonly SystemRegister[] = [
  CNTFRQ,
  CNTKCTL,
  CNTHCTL,
  CNTPCT,
  CNTVCT,
  CNTVOFF,
  ...[PHYSICAL_TIMER, VIRTUAL_TIMER, HYP_TIMER].flatMap((timer) => [
    timer.control,
    timer.timerValue,
    timer.compareValue,
  ]),
];
