import type { Core } from '../../src/cpu/core.js';
import type { ProbeClient } from '../probe/probe.js';
import type { Reversal } from '../probe/rewinder.js';
import type { Action } from '../probe/run-control.js';
import type { Stop } from '../probe/stop.js';
import type { Connection } from './connection.js';
import { OK } from './packet.js';
import { exitReply, stopReply } from './stop-reply.js';

/** Long enough for a script's `continue -a` to come first. */
const DEFERRAL_MS = 250;

/** What one client believes to be running, and the stop replies that it is owed. */
export class Execution implements ProbeClient {
  nonStop = false;
  private readonly resumed = new Set<Core>();
  private readonly lastStops = new Map<Core, Stop>();
  /** In non-stop mode: stops that the client has not acknowledged. It has been sent the first. */
  private queue: { core?: Core; reply: string }[] = [];
  /** Ctrl-C came between two resumptions. */
  private interruptPending = false;
  private deferral: NodeJS.Timeout | undefined;

  constructor(private readonly connection: Connection) {}

  /** The client waits for a stop reply, in all-stop mode. */
  get waiting(): boolean {
    return !this.nonStop && this.resumed.size > 0;
  }

  lastStop(core: Core): Stop {
    return this.lastStops.get(core) ?? { kind: 'pause', core };
  }

  resume(actions: readonly Action[]): void {
    const { probe, settings } = this.connection;
    const { control } = probe;
    if (this.nonStop) actions = actions.filter(({ core }) => this.isKnownStopped(core));
    if (actions.length === 0) return;
    for (const { core } of actions) {
      this.resumed.add(core);
      this.lastStops.delete(core);
    }
    const stepping = actions.find(({ step }) => step)?.core;
    const { interruptPending } = this;
    const skipsStep = settings.skipNextStep && stepping;
    this.interruptPending = settings.skipNextStep = false;
    if (interruptPending) return this.stopped([{ kind: 'interrupt', core: stepping ?? actions[0].core }]);
    if (skipsStep) return this.stopped([{ kind: 'step', core: stepping }]);
    // Cores with no action stay still, even if a monitor command has set them going.
    const others = control.runningCores.filter((core) => !this.resumed.has(core));
    if (!this.nonStop && others.length > 0) control.hold(others);
    control.resume(actions, this.connection);
  }

  reverse(reversal: Reversal): void {
    for (const core of [reversal.core, ...reversal.cores]) this.resumed.add(core);
    this.lastStops.clear();
    const { interruptPending } = this;
    this.interruptPending = false;
    if (interruptPending) this.stopped([{ kind: 'interrupt', core: reversal.core }]);
    else this.connection.probe.control.reverse(reversal);
  }

  /** `vCont;t`. */
  pause(cores: readonly Core[]): void {
    this.connection.probe.control.halt(cores, 'pause');
  }

  interrupt(): void {
    const { probe } = this.connection;
    if (this.resumed.size === 0) this.interruptPending = !this.nonStop;
    else probe.control.halt(this.nonStop ? [...this.resumed] : probe.machine.cores, 'interrupt');
  }

  /** `?`. */
  status(): string {
    const { connection } = this;
    const { control } = connection.probe;
    if (control.exitStatus !== undefined) return exitReply(control.exitStatus);
    if (!this.nonStop) {
      return stopReply(this.lastStops.get(connection.core) ?? { kind: 'step', core: connection.core }, connection);
    }
    for (const core of control.runningCores) this.resumed.add(core);
    const stopped = connection.machine.cores.filter((core) => !control.isRunning(core));
    if (takesOneInitialStop(connection)) this.defer(stopped.splice(1));
    this.queue = stopped.map((core) => ({ core, reply: stopReply(this.lastStop(core), connection) }));
    return this.queue[0]?.reply ?? OK;
  }

  /** `vStopped`. */
  nextQueued(): string {
    this.queue.shift();
    return this.queue[0]?.reply ?? OK;
  }

  /** The program is gone, or the client has left it. */
  forget(): void {
    this.resumed.clear();
    this.lastStops.clear();
    this.queue = [];
    this.interruptPending = false;
    clearTimeout(this.deferral);
  }

  stopped(stops: readonly Stop[]): void {
    const { connection, resumed } = this;
    const own = stops.filter(({ core }) => resumed.has(core));
    if (this.nonStop) return own.forEach((stop) => this.enqueue(stop.core, this.record(stop)));
    if (!this.waiting) return;
    const [first] = resumed;
    const interrupted = own.find(({ kind, core }) => kind === 'interrupt' && core === connection.core);
    const stop = interrupted ?? own[0] ?? { kind: 'interrupt', core: first };
    connection.probe.session.output.flush();
    resumed.clear();
    // A non-stop client may have kept the others running.
    if (!connection.probe.control.allStop) connection.probe.control.halt(connection.machine.cores, 'pause');
    connection.core = connection.userCore = stop.core;
    connection.send(this.record(stop));
  }

  exited(status: number): void {
    if (this.resumed.size === 0) return;
    this.connection.probe.session.output.flush();
    this.resumed.clear();
    if (this.nonStop) this.enqueue(undefined, exitReply(status));
    else this.connection.send(exitReply(status));
  }

  notice(message: string): void {
    if (this.waiting) this.connection.print(`${message}\n`);
  }

  /** Reports later those of `cores` that the client, which takes them to be running, has not resumed by then. */
  private defer(cores: readonly Core[]): void {
    clearTimeout(this.deferral);
    const report = (): void => {
      const unreported = cores.filter((core) => this.isKnownStopped(core) && !this.lastStops.has(core));
      for (const core of unreported) this.enqueue(core, this.record({ kind: 'pause', core }));
    };
    this.deferral = setTimeout(report, DEFERRAL_MS).unref();
  }

  private isKnownStopped(core: Core): boolean {
    return !this.resumed.has(core) && !this.queue.some((entry) => entry.core === core);
  }

  private record(stop: Stop): string {
    this.resumed.delete(stop.core);
    this.lastStops.set(stop.core, stop);
    return stopReply(stop, this.connection);
  }

  private enqueue(core: Core | undefined, reply: string): void {
    if (this.queue.push({ core, reply }) === 1) this.connection.notify(`Stop:${reply}`);
  }
}

/** GDB 13 fails an assertion if it connects in non-stop mode to several stopped threads. These are GDB 11 to 14. */
function takesOneInitialStop({ clientFeatures }: Connection): boolean {
  return clientFeatures.has('memory-tagging+') && !clientFeatures.has('QThreadOptions+');
}
