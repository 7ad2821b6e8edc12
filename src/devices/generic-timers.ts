import { bits } from '../bits.js';
import type { Core } from '../cpu/core.js';
import { sendEvent } from '../cpu/interrupts.js';
import type { Alarm } from '../machine/clock.js';
import type { Machine } from '../machine/machine.js';
import { BusyWaitDetector } from './busy-wait.js';
import {
  CNTHCTL,
  CNTKCTL,
  HYP_TIMER,
  PHYSICAL_TIMER,
  physicalCount,
  TICKS_PER_COUNT,
  TimerControl,
  VIRTUAL_TIMER,
  virtualCount,
} from './generic-timer-registers.js';
import type { Gic } from './gic/gic.js';
import { Ppi } from './gic/interrupt.js';

const OUTPUTS = [
  { timer: PHYSICAL_TIMER, secure: true, id: Ppi.SecureTimer },
  { timer: PHYSICAL_TIMER, secure: false, id: Ppi.NonSecureTimer },
  { timer: VIRTUAL_TIMER, secure: false, id: Ppi.VirtualTimer },
  { timer: HYP_TIMER, secure: false, id: Ppi.HypTimer },
];

const COUNTER_WRAP = 1n << 64n;

const enum EventStream {
  EVNTEN = 1 << 2,
  /** Events come when the chosen bit falls, not when it rises. */
  EVNTDIR = 1 << 3,
}

/** Counts until the next event of a stream that `control` describes; at least one. */
function countsToEvent(control: number, count: bigint): number {
  if (!(control & EventStream.EVNTEN)) return Infinity;
  const period = 2 << bits(control, 7, 4);
  const edge = control & EventStream.EVNTDIR ? 0 : period / 2;
  return period - ((Number(count % BigInt(period)) - edge + period) % period);
}

function timeAfter(core: Core, counts: number): number {
  return (Number(physicalCount(core)) + counts) * TICKS_PER_COUNT;
}

/** The outputs of every core's Generic Timer: four interrupts and the event streams (DDI 0438 9.2). */
export class GenericTimers {
  readonly busyWait: BusyWaitDetector;
  private readonly timerAlarms: readonly Alarm[];
  private readonly eventAlarms: readonly Alarm[];
  /** By core, the time of the first event that its Event Register has not seen. */
  private readonly state: { nextEvent: number[] };

  constructor(
    private readonly machine: Machine,
    private readonly gic: Gic,
  ) {
    const { clock, cores, snapshots } = machine;
    this.state = snapshots.track({ nextEvent: cores.map(() => Infinity) });
    this.busyWait = new BusyWaitDetector(machine);
    this.timerAlarms = cores.map((core) => clock.createAlarm(() => this.refresh(core)));
    this.eventAlarms = cores.map((core) => clock.createAlarm(() => this.deliverEvents(core)));
  }

  coreWasReset(core: Core): void {
    this.state.nextEvent[core.id] = Infinity;
    this.eventAlarms[core.id].set(Infinity);
    this.refresh(core);
  }

  /** Drives the core's timer interrupts, and waits for the next time that one changes. */
  refresh(core: Core): void {
    let soonest = Infinity;
    for (const { timer, secure, id } of OUTPUTS) {
      let met = false;
      if (core.get(timer.control, secure) === TimerControl.ENABLE) {
        const count = timer.count(core);
        const compareValue = core.get64(timer.compareValue, secure);
        met = count >= compareValue;
        soonest = Math.min(soonest, Number((met ? COUNTER_WRAP : compareValue) - count));
      }
      this.gic.setPpi(core.id, id, met);
    }
    this.timerAlarms[core.id].set(timeAfter(core, soonest));
  }

  /** Only WFE can see events, so the stream costs nothing until one is about to look at the Event Register. */
  beforeWaitForEvent(core: Core): void {
    const nextEvent = this.state.nextEvent[core.id];
    if (nextEvent === Infinity) return;
    if (nextEvent <= this.machine.clock.now) this.deliverEvents(core);
    else if (!core.state.eventRegister) this.eventAlarms[core.id].set(nextEvent);
  }

  restartEventStream(core: Core): void {
    this.deliverEvents(core);
    if (core.state.activity === 'wfe') this.beforeWaitForEvent(core);
  }

  private deliverEvents(core: Core): void {
    if (this.state.nextEvent[core.id] <= this.machine.clock.now) sendEvent(core);
    const counts = Math.min(
      countsToEvent(core.get(CNTKCTL), virtualCount(core)),
      countsToEvent(core.get(CNTHCTL), physicalCount(core)),
    );
    this.state.nextEvent[core.id] = timeAfter(core, counts);
  }
}
