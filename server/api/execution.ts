import type { Core } from '../../src/cpu/core.js';
import type { RunRequest } from '../../src/machine/scheduler.js';
import type { StopEvent } from '../../src/machine/stop-event.js';
import type { Session } from '../host/session.js';
import type { Stop } from './machine.js';

/** Enough for a step to get its turn, whatever alarms are due. */
const STEP_LIMIT = 1_000_000;

/** Runs a session without the event loop, and tells its stops in the library's terms. */
export class Execution {
  /** Cores that have reported a stop point, with where they stood; they pass it when they go on from there. */
  private readonly leaving = new Map<Core, { pc: number; attempted: number }>();

  constructor(readonly session: Session) {}

  run(instructions: number): Stop {
    return this.proceed({ instructions });
  }

  step(core: Core): Stop {
    const held = this.session.machine.cores.filter((other) => other !== core);
    this.markLeaving(core);
    return this.proceed({ instructions: STEP_LIMIT, held, steps: [{ core }], idleUntil: 0 });
  }

  /** After a reset. */
  forget(): void {
    this.leaving.clear();
  }

  private proceed(request: RunRequest): Stop {
    const { session } = this;
    session.willRun();
    for (let left = request.instructions; session.exitStatus === undefined;) {
      const passing = [...this.leaving]
        .filter(([core, { pc, attempted }]) => core.pc === pc && core.state.attempted === attempted)
        .map(([core]) => core);
      const { reason, events, instructions } = session.machine.run({ ...request, instructions: left, passing });
      if (reason !== 'stopped') return { reason };
      const stops = events.flatMap((event) => this.explain(event, request) ?? []);
      if (stops.length > 0 && session.exitStatus === undefined) return stops[0];
      left -= Math.max(1, instructions);
    }
    return { reason: 'exit', status: session.exitStatus };
  }

  private explain(event: StopEvent, { steps = [] }: RunRequest): Stop | undefined {
    const { session } = this;
    const at = ({ id, pc }: Core): { core: number; pc: number } => ({ core: id, pc });
    switch (event.kind) {
      case 'exit':
        session.exitStatus = event.status;
        return undefined;
      case 'reset-request':
        session.reboot();
        this.forget();
        return steps.length > 0 ? { reason: 'step', ...at(steps[0].core) } : undefined;
      case 'breakpoint':
        this.markLeaving(event.core);
        return { reason: 'breakpoint', ...at(event.core) };
      case 'watchpoint':
        this.markLeaving(event.core);
        return { reason: 'watchpoint', ...at(event.core), address: event.address };
      case 'step':
      case 'debug-state':
        return { reason: event.kind, ...at(event.core) };
      case 'fault-loop':
        return { reason: 'fault-loop', ...at(event.core), message: session.describeFaultLoop(event.core) };
      default:
        return undefined;
    }
  }

  private markLeaving(core: Core): void {
    this.leaving.set(core, { pc: core.pc, attempted: core.state.attempted });
  }
}
