import { InputError } from '../../../src/input-error.js';
import type { ClientSettings, MonitorCommand, MonitorContext } from '../command.js';

function settingsOf({ gdb }: MonitorContext): ClientSettings {
  if (!gdb) throw new InputError('this setting belongs to a GDB connection; send it with `monitor`');
  return gdb;
}

function settingCommand(name: string, key: keyof ClientSettings, summary: string, details: string): MonitorCommand {
  return {
    usage: `${name} [on|off]`,
    summary,
    details,
    run(args, context) {
      const settings = settingsOf(context);
      if (args.has('on') || args.has('off')) settings[key] = args.has('on');
      return { text: `${name} ${settings[key] ? 'on' : 'off'}`, json: { [key]: settings[key] } };
    },
  };
}

export const CLIENT_COMMANDS: readonly MonitorCommand[] = [
  settingCommand(
    'phys',
    'physical',
    "Makes this GDB's memory accesses use physical addresses.",
    'Breakpoints and watchpoints stay on virtual addresses.',
  ),
  settingCommand(
    'step-interrupts',
    'stepInterrupts',
    "Lets this GDB's steps enter a pending interrupt.",
    'While it is off, an interrupt waits until the core continues.',
  ),
  settingCommand(
    'console',
    'console',
    "Sends the guest's output to this GDB's console.",
    'Semihosting and UART output go there while GDB waits for the target in all-stop mode.',
  ),
  {
    usage: 'gdb_sync',
    summary: "Makes this GDB's next step execute nothing.",
    details: 'After a reset, `monitor gdb_sync` and `stepi` make GDB read the registers again.',
    run(_, context) {
      settingsOf(context).skipNextStep = true;
      return { text: 'the next step executes nothing', json: { skipNextStep: true } };
    },
  },
];
