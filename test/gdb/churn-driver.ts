// Usage: node --expose-gc churn-driver. Connects, runs and drops 1,000 times after a warm-up, and prints the growth of
// the live heap and of buffers, in bytes.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { GdbServer } from '../../server/gdb/server.js';
import { Runner } from '../../server/host/runner.js';
import { Session } from '../../server/host/session.js';
import { Channel } from '../../server/net/channel.js';
import { listen } from '../../server/net/listener.js';
import { Probe } from '../../server/probe/probe.js';
import { RemoteClient, wordHex } from '../support/remote.js';

const session = new Session({ board: 'bare', cores: 2, memory: 1 << 20 });
const runner = new Runner(session);
const probe = new Probe(session, runner, 'probe', { notice: console.error, exited() {} });
const server = new GdbServer(probe, { memoryMap: true, restartsAfterKill: true, console: false, onClosed() {} });
const listener = await listen('GDB', '127.0.0.1', 0, (socket) => server.accept(new Channel(socket, socket)));

/** `add r0, r0, #1`, `wfi` and a branch back. */
const PROGRAM = [0xe2800001, 0xe320f003, 0xeafffffc].map(wordHex).join('');

async function liveBytesAfter(cycles) {
  for (let cycle = 0; cycle < cycles; cycle++) {
    const client = await RemoteClient.connect(listener.port);
    await client.transfer('threads');
    for (const request of [`M0,c:${PROGRAM}`, `Z0,${(0x1000 + 4 * cycle).toString(16)},4`, 'Z1,100,4', 'Z2,200,4'])
      await client.ok(request);
    await client.resume('s');
    client.socket.write('$c#63$m0,', () => client.socket[cycle % 2 ? 'end' : 'resetAndDestroy']());
    while (probe.clientCount > 0) await setImmediate();
  }
  await setTimeout(20);
  gc();
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

const before = await liveBytesAfter(300);
console.log((await liveBytesAfter(1000)) - before);
listener.close();
runner.pause();
