import { serve, SERVE_FLAGS } from '../../serve.js';
import { defineCommand } from '../command.js';
import { openSession } from '../open-session.js';
import { sessionOptionsOf, withFlags, withSessionFlags } from '../session-flags.js';

export const serveCommand = defineCommand({
  usage: ['serve [image]', '$0'],
  summary: 'Wait for a debugger, halted at the entry point',
  flags: (parser) => withFlags(withSessionFlags(parser), 'Server', SERVE_FLAGS),
  run(flags) {
    const { session, runner } = openSession(sessionOptionsOf(flags), !flags.stdio);
    return serve(session, runner, flags);
  },
});
