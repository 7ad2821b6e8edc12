import type { Socket } from 'node:net';
import { DCC_QUEUE_LIMIT } from '../../src/debug/dcc.js';
import { listen, type Listener } from '../net/listener.js';
import type { Probe } from '../probe/probe.js';
import type { Session } from './session.js';

// Text travels on the DCC as one character in the low byte of each word, as with Linux's hvc_dcc and U-Boot.

/** Output that waits for a client, or for a slow one. Past this it is dropped. */
const BACKLOG_LIMIT = 1 << 20;
/** How often input is offered again to a guest that has not made room for it. */
const RETRY_MS = 10;

function addSink({ machine }: Session, sink: (byte: number) => void): void {
  for (const { debug } of machine.cores) {
    const other = debug.dcc.sink;
    debug.dcc.sink = (word) => {
      other?.(word);
      sink(word & 0xff);
    };
  }
}

/** Prints the DCC text of every core with the rest of the guest's output. */
export function dccToConsole(session: Session): void {
  addSink(session, (byte) => session.output.writeByte(byte));
}

/** Carries the DCC text of every core to one TCP client at a time, and the client's bytes to core 0. */
export function listenDcc({ probe, host }: { probe: Probe; host: string }, port: number): Promise<Listener> {
  const { session } = probe;
  const { dcc } = session.machine.cores[0].debug;
  const backlog: number[] = [];
  let client: Socket | undefined;

  const flush = (): void => {
    if (!client?.writable || client.writableNeedDrain || backlog.length === 0) return;
    client.write(Uint8Array.from(backlog.splice(0)));
  };
  const offer = (socket: Socket, bytes: Buffer): void => {
    // Input in the past would drop the future, so it waits for the present.
    const room = session.machine.recording?.inPast ? 0 : Math.max(0, DCC_QUEUE_LIMIT - dcc.queued);
    const words = [...bytes.subarray(0, room)];
    if (words.length > 0) probe.change(() => dcc.enqueue(words));
    if (words.length === bytes.length || socket.destroyed) socket.resume();
    else setTimeout(() => offer(socket, bytes.subarray(words.length)), RETRY_MS).unref();
  };

  addSink(session, (byte) => {
    if (backlog.length < BACKLOG_LIMIT && backlog.push(byte) === 1) queueMicrotask(flush);
  });
  return listen('the DCC', host, port, (socket) => {
    if (client?.writable) return void socket.destroy();
    client = socket;
    socket.on('drain', flush);
    socket.on('data', (bytes: Buffer) => offer(socket.pause(), bytes));
    flush();
  });
}
