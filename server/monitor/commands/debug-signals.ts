import { powerOff, powerOn } from '../../../src/cpu/reset.js';
import { SIGNALS } from '../../../src/debug/authentication.js';
import type { MonitorCommand, MonitorContext, Report } from '../command.js';

export function describeSignals(signals: Readonly<Record<string, boolean>>): string {
  return Object.entries(signals)
    .map(([name, high]) => `${name} ${high ? 'on' : 'off'}`)
    .join(', ');
}

function reportSignals({ core }: MonitorContext): Report {
  const { signals } = core.debug.authentication;
  return { text: describeSignals(signals), json: { ...signals } };
}

export const SIGNAL_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'oslock [on|off]',
    summary: 'Sets, clears or shows the OS Lock.',
    run: (args, { core, probe }) => {
      const locked = args.has('on');
      if (locked || args.has('off')) probe.change(() => core.debug.power.setOsLock(locked));
      const { osLocked } = core.debug.power;
      return { text: `OS Lock: ${osLocked ? 'set' : 'clear'}`, json: { osLock: osLocked } };
    },
  },
  {
    usage: 'auth',
    summary: 'Shows the authentication signals.',
    run: (_args, context) => reportSignals(context),
  },
  {
    usage: 'auth SIGNAL on|off',
    summary: `Drives one of the core's inputs ${SIGNALS.join(', ')}.`,
    run: (args, context) => {
      const signal = args.choice('SIGNAL', SIGNALS);
      const high = args.has('on');
      const { core, probe } = context;
      probe.change(() => core.debug.authentication.set(signal, high));
      return reportSignals(context);
    },
  },
  {
    usage: 'power [on|off]',
    summary: "Turns the core's power domain on or off, or shows it. A core comes up from reset at address 0.",
    details: 'While DBGPRCR asks for power, as it does under an attached probe, the debug registers keep theirs.',
    run: (args, { core, probe }) => {
      if (args.has('off')) probe.change(() => powerOff(core));
      if (args.has('on') && core.state.activity === 'off') probe.change(() => powerOn(core));
      const on = core.state.activity !== 'off';
      const emulated = !on && core.debug.power.powered;
      const note = emulated ? ' (emulated, as DBGPRCR asks)' : '';
      return { text: `core ${core.id}: power ${on ? 'on' : 'off'}${note}`, json: { core: core.id, on, emulated } };
    },
  },
];
