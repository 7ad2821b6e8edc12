import { hex } from '../../src/bits.js';
import type { Core } from '../../src/cpu/core.js';
import { InputError } from '../../src/input-error.js';
import type { Machine } from '../../src/machine/machine.js';
import type { Runner } from '../host/runner.js';
import type { Session } from '../host/session.js';
import { Comparators } from './comparators.js';
import { DebugPort, enter } from './debug-port.js';
import { Halting } from './halting.js';
import { History } from './history.js';
import { Points } from './points.js';
import { location } from './program-counter.js';
import { RunControl } from './run-control.js';
import type { Point, Stop, StopObserver } from './stop.js';

export const DEBUG_MODES = ['probe', 'transparent'] as const;
export type DebugMode = (typeof DEBUG_MODES)[number];

export interface ProbeClient extends StopObserver {
  readonly nonStop: boolean;
}

/** What all clients share: the machine, behind a debug probe. */
export class Probe {
  readonly machine: Machine;
  readonly points: Points;
  readonly control: RunControl;
  readonly history = new History(this);
  private readonly halting: Halting;
  private readonly comparators: Comparators | undefined;
  private readonly clients = new Set<ProbeClient>();
  private attemptedAtReset: number;
  /** A client has written memory or the PC since the image was read. */
  private edited = false;
  private toldOfLostHalting = false;

  /** `host` hears of everything, with or without clients. */
  constructor(
    readonly session: Session,
    private readonly runner: Runner,
    readonly mode: DebugMode,
    private readonly host: Omit<StopObserver, 'stopped'>,
  ) {
    const machine = (this.machine = session.machine);
    const port = new DebugPort(machine);
    this.halting = new Halting(port, machine.cores);
    if (mode === 'probe') this.comparators = new Comparators(port, machine.cores, this.overwritten.bind(this));
    this.points = new Points(machine, this.comparators);
    this.control = new RunControl(machine, runner, this.halting, this.points, mode === 'probe', {
      stopped: (stops) => this.stopped(stops),
      exited: (status) => this.exited(status),
    });
    this.attemptedAtReset = this.attempted;
  }

  get clientCount(): number {
    return this.clients.size;
  }

  /** The first client halts the machine, or restarts a program that has ended. Later ones disturb nothing. */
  attach(client: ProbeClient): void {
    this.clients.add(client);
    this.configure();
    if (this.clients.size > 1) return;
    this.control.hold(this.machine.cores);
    if (this.control.exitStatus !== undefined) this.startAfresh();
  }

  /** With `resume`, the last client leaves the machine running; otherwise as it is. */
  detach(client: ProbeClient, resume: boolean): void {
    if (!this.clients.delete(client)) return;
    if (this.clients.size > 0) return this.configure();
    this.control.attended = false;
    this.control.allStop = true;
    const wasRunning = this.control.runningCores.length > 0;
    // Resuming again ends the client's steps.
    if ((resume || wasRunning) && this.control.exitStatus === undefined) this.resume();
    if (this.mode === 'probe') this.halting.detach();
  }

  /** Follows a change of a client's `nonStop`. */
  configure(): void {
    this.control.attended = true;
    this.control.allStop = ![...this.clients].some(({ nonStop }) => nonStop);
    if (this.mode === 'probe') this.halting.attach(this.control.allStop);
  }

  halt(): void {
    this.control.halt(this.machine.cores, 'interrupt');
  }

  resume(): void {
    this.control.resume(this.machine.cores.map((core) => ({ core })));
  }

  /** Changes the machine from outside, and follows cores that the change takes into or out of Debug state. */
  change<Result>(change: () => Result): Result {
    const { cores } = this.machine;
    this.control.endReversal();
    const wasHalted = cores.map(({ debug }) => debug.halted);
    const result = enter(this.machine, change);
    const changed = cores.filter(({ id, debug }) => debug.halted !== wasHalted[id]);
    const halted = changed.filter(({ debug }) => debug.halted);
    if (!this.control.attended && halted.length < changed.length) this.control.release();
    if (this.control.attended && halted.length > 0) {
      this.halting.acknowledge();
      this.control.handle(halted.map((core) => ({ kind: 'debug-state', core })));
    }
    this.runner.wake();
    return result;
  }

  /** A change to memory or the PC, which a reset keeps until something has run. */
  edit<Result>(change: () => Result): Result {
    this.edited = true;
    return this.change(change);
  }

  /** `keep` leaves running the cores that were. `args` replaces the program's arguments. */
  reset(then: 'halt' | 'run' | 'keep', args?: readonly string[]): void {
    const { control, machine, session } = this;
    control.endReversal();
    const running = control.runningCores;
    const keepsEdits = this.edited && this.attempted === this.attemptedAtReset && !(args && session.imagePath);
    if (keepsEdits) session.restartInPlace(location(machine.cores[0]));
    else if (!session.restart(args)) session.reboot();
    this.edited = keepsEdits;
    this.attemptedAtReset = this.attempted;
    control.forget();
    this.history.forget();
    if (this.clients.size > 0) this.configure();
    this.comparators?.reprogram();
    if (then === 'halt') return this.halt();
    control.hold(machine.cores);
    if (then === 'run') this.resume();
    else if (running.length > 0) control.resume(running.map((core) => ({ core })));
  }

  /** Ends the program and readies it for the next run, from disk if the image can still be read. */
  startAfresh(): void {
    try {
      this.reset('halt');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.notice(error.message);
      this.halt();
    }
  }

  notice(message: string): void {
    for (const observer of [...this.clients, this.host]) observer.notice(message);
  }

  private get attempted(): number {
    return this.machine.cores.reduce((sum, { state }) => sum + state.attempted, 0);
  }

  private stopped(stops: readonly Stop[]): void {
    for (const { kind, core } of stops) if (kind === 'fault-loop') this.notice(this.session.describeFaultLoop(core));
    this.checkHaltingMode();
    for (const client of [...this.clients]) client.stopped(stops);
  }

  private exited(status: number): void {
    this.checkHaltingMode();
    for (const observer of [...this.clients, this.host]) observer.exited(status);
  }

  private checkHaltingMode(): void {
    const deaf = this.machine.cores.find(({ debug }) => debug.debugMode !== 'halting');
    if (!deaf) this.toldOfLostHalting = false;
    if (!deaf || this.toldOfLostHalting || !this.comparators?.points.length) return;
    this.toldOfLostHalting = true;
    this.notice(
      `core ${deaf.id} is not in Halting debug-mode, because of DBGDSCR.HDBGen, a lock or DBGEN, ` +
        'so hardware breakpoints and watchpoints do not work there',
    );
  }

  private overwritten({ type, address }: Point, core: Core, register: string): void {
    this.notice(
      `${register} of core ${core.id} has been overwritten, so the ${type} at ${hex(address)} no longer works ` +
        'there; --debug-mode transparent leaves the debug registers to the guest',
    );
  }
}
