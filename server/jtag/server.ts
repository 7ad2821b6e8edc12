import type { Socket } from 'node:net';
import { DebugPort } from '../../src/debug/dap/debug-port.js';
import { Tap } from '../../src/debug/dap/tap.js';
import { InputError } from '../../src/input-error.js';
import type { Session } from '../host/session.js';
import { listen, type Listener } from '../net/listener.js';
import type { Probe } from '../probe/probe.js';
import { RemoteBitbang } from './remote-bitbang.js';

interface Context {
  readonly session: Session;
  readonly probe: Probe;
  readonly host: string;
}

/** nSRST restarts the program as `monitor reset` does, and keeps the cores in reset for as long as it is asserted. */
function systemReset({ session, probe }: Context, asserted: boolean): void {
  const { cores } = session.machine;
  probe.change(() => cores.forEach((core) => core.debug.power.holdInReset(asserted)));
  if (!asserted) return;
  try {
    probe.reset('run');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    process.stderr.write(`the reset from JTAG failed: ${error.message}\n`);
  }
}

function serveCable(context: Context, socket: Socket): void {
  const { session, probe } = context;
  const tap = new Tap(new DebugPort(session.machine, (change) => probe.change(change)));
  const wire = new RemoteBitbang(tap, (asserted) => systemReset(context, asserted));
  socket.on('data', (commands: Buffer) => {
    const samples = wire.receive(commands);
    // A client that does not read its samples is not heard, so that at most one chunk's worth of them piles up.
    if (samples.length > 0 && !socket.write(samples)) socket.pause();
    if (wire.finished) socket.destroySoon();
  });
  socket.on('drain', () => socket.resume());
  socket.on('close', () => wire.disconnect());
}

/** Offers the JTAG-DP to one `remote_bitbang` client at a time. */
export function listenJtag(context: Context, port: number): Promise<Listener> {
  let cable: Socket | undefined;
  return listen('JTAG', context.host, port, (socket) => {
    if (cable?.writable) socket.destroy();
    else serveCable(context, (cable = socket));
  });
}
