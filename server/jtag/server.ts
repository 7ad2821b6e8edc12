import type { Socket } from 'node:net';
import { DebugPort } from '../../src/debug/dap/debug-port.js';
import { Tap } from '../../src/debug/dap/tap.js';
import { Moe } from '../../src/debug/layout.js';
import { InputError } from '../../src/input-error.js';
import { Channel } from '../net/channel.js';
import { listen, type Listener } from '../net/listener.js';
import type { Probe } from '../probe/probe.js';
import { pieceLength, RemoteBitbang } from './remote-bitbang.js';

/** nSRST restarts the program as `monitor reset` does, and keeps the cores in reset for as long as it is asserted. */
function systemReset(probe: Probe, asserted: boolean): void {
  const { cores } = probe.machine;
  try {
    if (asserted) probe.reset('run');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    probe.notice(`the reset from JTAG failed: ${error.message}`);
  }
  probe.change(() => cores.forEach((core) => core.debug.power.holdInReset(asserted)));
}

/** Debug state is the only way to show over JTAG that the server has yet to start the cores. */
function haltIfWaiting(probe: Probe): void {
  const { cores } = probe.machine;
  if (probe.clientCount > 0 || probe.control.runningCores.length > 0) return;
  probe.change(() => cores.forEach(({ debug }) => debug.corePowered && debug.requestHalt(Moe.HaltRequest)));
}

function serveCable(probe: Probe, socket: Socket): void {
  const tap = new Tap(new DebugPort(probe.machine, (change) => probe.change(change)));
  const wire = new RemoteBitbang(tap, (asserted) => systemReset(probe, asserted));
  haltIfWaiting(probe);
  const channel = new Channel(socket, socket);
  let waiting: Buffer = Buffer.alloc(0);
  channel.start({
    receive: (commands) => (waiting = waiting.length > 0 ? Buffer.concat([waiting, commands]) : commands),
    serveNext() {
      const length = pieceLength(waiting);
      const samples = wire.receive(waiting.subarray(0, length));
      waiting = waiting.subarray(length);
      if (samples.length > 0) channel.write(samples);
      if (wire.finished) channel.close();
      return length > 0;
    },
    closed: () => wire.disconnect(),
  });
}

/** Offers the JTAG-DP to one `remote_bitbang` client at a time. */
export function listenJtag({ probe, host }: { probe: Probe; host: string }, port: number): Promise<Listener> {
  let cable: Socket | undefined;
  return listen('JTAG', host, port, (socket) => {
    if (cable?.writable) socket.destroy();
    else serveCable(probe, (cable = socket));
  });
}
