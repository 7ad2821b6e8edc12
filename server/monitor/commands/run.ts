import { hex } from '../../../src/bits.js';
import { InputError } from '../../../src/input-error.js';
import { describeCore } from '../../probe/describe-core.js';
import type { MonitorCommand, MonitorContext, Report } from '../command.js';

function status({ machine, probe, session }: MonitorContext): Report {
  const { exitStatus } = probe.control;
  const cores = machine.cores.map((core) => ({
    core: core.id,
    running: probe.control.isRunning(core) && !core.debug.halted,
    pc: core.pc,
    symbol: session.symbols.lookup(core.pc)?.name,
    state: describeCore(core),
    instructions: core.instructions,
  }));
  const text = cores.map(({ core, running, pc, symbol, state }) => {
    return `core ${core}: ${running ? 'running' : 'halted'} at ${hex(pc)}${symbol ? ` in ${symbol}` : ''} (${state})`;
  });
  if (exitStatus !== undefined) text.push(`the program has exited with status ${exitStatus}`);
  return { text, json: { cores, exitStatus } };
}

export const RUN_COMMANDS: readonly MonitorCommand[] = [
  {
    usage: 'status',
    summary: 'Shows where each core is, and whether it runs.',
    run: (_, context) => status(context),
  },
  {
    usage: 'halt',
    aliases: ['stop'],
    summary: 'Stops every core.',
    run(_, context) {
      context.probe.halt();
      return status(context);
    },
  },
  {
    usage: 'resume',
    summary: 'Lets every core run.',
    details: 'GDB does not learn of it, and goes on showing the registers that it has read.',
    run(_, context) {
      if (context.probe.control.exitStatus !== undefined) throw new InputError("the program has exited; use 'reset'");
      context.probe.resume();
      return status(context);
    },
  },
  {
    usage: 'reset [halt|init|run]',
    aliases: ['system_reset'],
    summary: 'Reads the image from disk again and restarts it.',
    details:
      '`init` means `halt`; with neither `halt` nor `run`, cores that were running go on running. With no image, RAM ' +
      'is kept and the cores restart from the address that first ran. If nothing has run since the last reset, the ' +
      'memory and PC that a client has written are kept, so that reset, load, reset works.',
    run(args, context) {
      context.probe.reset(args.has('run') ? 'run' : args.has('halt') || args.has('init') ? 'halt' : 'keep');
      return status(context);
    },
  },
];
