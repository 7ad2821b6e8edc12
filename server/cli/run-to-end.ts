import type { Core } from '../../src/cpu/core.js';
import type { StopEvent } from '../../src/machine/stop-event.js';
import type { Runner } from '../host/runner.js';
import type { Session } from '../host/session.js';

/** The guest's exit status, or why it will never have one. */
export type Ending = { readonly status: number } | { readonly stuck: string };

/** Runs a guest with no debugger attached. */
export function runToEnd(session: Session, runner: Runner): Promise<Ending> {
  const { cores, board } = session.machine;
  return new Promise((resolve) => {
    const giveUp = (verdict: string): void => {
      runner.pause();
      const present = cores.filter((core) => core.state.activity !== 'off');
      const states = present.map((core) => `core ${core.id} ${stateOf(core)} at ${session.symbols.describe(core.pc)}`);
      resolve({ stuck: `${verdict}: ${states.join(', ') || 'every core is off'}` });
    };
    const onStop = (events: readonly StopEvent[]): void => {
      const looping = events.find((event) => event.kind === 'fault-loop');
      if (session.exitStatus !== undefined) resolve({ status: session.exitStatus });
      else if (looping) resolve({ stuck: session.describeFaultLoop(looping.core) });
      // One core may halt and restart another, through the debug registers.
      else if (cores.some((core) => !core.debug.halted && core.state.activity !== 'off')) runner.start({}, onStop);
      else giveUp('the guest has halted for a debugger, and there is none (use `a15dbg serve`)');
    };
    runner.onStandstill = () => {
      if (session.input.ended || !board.console.interruptsOnInput) giveUp('the guest can never wake');
    };
    runner.start({}, onStop);
  });
}

function stateOf(core: Core): string {
  return core.debug.halted ? 'is in Debug state' : `waits in ${core.state.activity.toUpperCase()}`;
}
