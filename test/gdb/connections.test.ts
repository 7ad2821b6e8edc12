import { Socket } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { PACKET_SIZE } from '../../server/gdb/framing.js';
import { isLoopback, listen, MAX_CLIENTS } from '../../server/net/listener.js';
import { closing, openSocket, packet, PC, RemoteClient, toHex, wordHex } from '../support/remote.js';
import { BINUTILS, debugAssembly, serveInProcess, until } from '../support/served.js';
import { describeWith } from '../support/tools.js';

const COUNTER = 'ldr r1, =0x20000\n loop: add r0, #1\n store: str r0, [r1]\n b loop';
const GREETER = `
        mov r0, #4
        adr r1, text
        svc 0x123456
        mov r0, #0x20
        adr r1, block
        svc 0x123456
block:  .word 0x20026, 42
text:   .asciz "a $ and a # é\\n"`;

const escape = (text) => text.replace(/[#$}*]/g, (special) => `}${String.fromCharCode(special.charCodeAt(0) ^ 0x20)}`);

describe('framing', () => {
  it('acknowledges, repeats on request and rejects a bad checksum', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port, { handshake: false });
    client.socket.write('+noise$qC#00$cut short');
    for (const byte of packet('qC')) client.socket.write(Buffer.of(byte));
    expect(await client.reply()).toBe('QC01');
    client.socket.write('-');
    expect(await client.reply()).toBe('QC01');
    await client.ok('QStartNoAckMode');
    await client.request('qC');
    expect(client.acknowledgements).toBe('-++');
  });

  it('answers once to a greeting that was repeated while it was starting', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port, { handshake: false });
    const greeting = packet('qSupported:swbreak+');
    client.socket.write(Buffer.concat([greeting, greeting]));
    expect(await client.reply()).toContain('PacketSize');
    // One more crosses the reply. After the acknowledgement, the same bytes are a new request.
    client.socket.write(Buffer.concat([greeting, Buffer.from('+'), greeting]));
    expect(await client.reply()).toContain('PacketSize');
    expect(await client.request('vMustReplyEmpty')).toBe('');
    expect(client.acknowledgements).toBe('+++');
  });

  it('sets TCP_NODELAY and passes every byte value (point 17)', async () => {
    const { port, sockets } = await serveInProcess();
    const client = await RemoteClient.connect(port);
    const noDelay = Object.getOwnPropertySymbols(new Socket()).find(({ description }) => description === 'kSetNoDelay');
    expect(sockets[0][noDelay]).toBe(true);
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    await client.ok(`X1000,100:${escape(bytes.toString('latin1'))}`);
    expect(await client.request('m1000,100')).toBe(bytes.toString('hex'));
  });

  it('puts b before binary memory, except for an LLDB that has asked x0,0 (point 25)', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    await client.ok('M1000,3:622441');
    expect(client.supported).toContain('binary-upload+');
    expect(await client.request('x1000,3')).toBe('bb}\x04A');
    await client.ok('x0,0');
    expect(await client.request('x1000,3')).toBe('b}\x04A');
  });

  it('gives an unknown packet an empty reply (point 22)', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    for (const unknown of [
      '',
      'vMustReplyEmpty',
      'qCat',
      'QUnknown:1',
      'Z9,0,4',
      'qXfer:auxv:read::0,10',
      'jThreadsInfo',
      '\xff',
    ]) {
      expect(await client.request(unknown)).toBe('');
    }
  });

  it('refuses malformed packets, and leaves the machine as it was', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    const state = async () => [await client.request('g'), await client.request('m0,10')];
    const before = await state();
    const memory = [
      'm',
      'm0',
      'mz,4',
      'm0,4,',
      'M0,4:11',
      'M0,1:1122',
      'M0,1:1',
      'M0,1:zz',
      'X0,1:}',
      'X0,2:a',
      'Mffffffff,2:1122',
    ];
    const registers = ['G11', 'P0=11', 'P0=1122334455', 'P10=11223344', 'pfffff', `m${'f'.repeat(400)},1`];
    const others = [
      'Hg9',
      'vCont',
      'vCont;x',
      'vCont;c:9',
      'vCont;s:1;q',
      'c,',
      'Z0,0,9',
      'Z2,0,0',
      'Z0,0,4;X3,210000',
      'qRcmd,1',
    ];
    for (const bad of [...memory, ...registers, ...others])
      expect([bad, await client.request(bad)]).toEqual([bad, 'E01']);
    expect(await state()).toEqual(before);
  });

  it('takes a packet of the greatest size, and closes after a longer one', async () => {
    const { port } = await serveInProcess();
    const client = await RemoteClient.connect(port);
    const length = PACKET_SIZE - 'X0,1fff7:'.length;
    await client.ok(`X0,${length.toString(16)}:${'a'.repeat(length)}`);
    expect((await client.request('m0,ffffffff')).length).toBeLessThanOrEqual(PACKET_SIZE);
    expect(await client.request(`X0,${(length + 1).toString(16)}:${'b'.repeat(length + 1)}`)).toBe('E01');
    await closing(client.socket);
    expect(await (await RemoteClient.connect(port)).request('m0,1')).toBe('61');
  });

  it('searches across chunks and stops where memory ends', async () => {
    const client = await RemoteClient.connect((await serveInProcess()).port);
    await client.ok(`M3fffe,9:${toHex('123456789')}`);
    expect(await client.request('qSearch:memory:0;100000;2345')).toBe('1,3ffff');
    expect(await client.request('qSearch:memory:0;40002;2345')).toBe('0');
    expect(await client.request('qSearch:memory:ff0000;100000;2345')).toBe('E01');
    // The check value of CRC-32/MPEG-2.
    expect(await client.request('qCRC:3fffe,9')).toBe('C0376e6e7');
    expect(await client.request('mfffffe,4')).toBe('0000');
  });
});

describeWith(BINUTILS, 'connections', () => {
  it.each(['detaches', 'vanishes'])(
    'removes the points of a client that %s, and listens on (point 18)',
    async (how) => {
      const { client, port, probe, hex, core } = await debugAssembly(COUNTER);
      for (const point of [`0,${hex.loop}`, `1,${hex.store}`, '2,20000']) await client.ok(`Z${point},4`);
      if (how === 'detaches') await client.ok('D');
      else client.socket.write('$m80', () => client.socket.resetAndDestroy());
      await until(() => probe.clientCount === 0);
      expect(probe.control.isRunning(core)).toBe(how === 'detaches');
      const next = await RemoteClient.connect(port);
      const count = core.words[0];
      next.send('c');
      await until(() => core.words[0] > count + 100);
      expect((await next.interrupt()).signal).toBe(2);
    },
  );

  it('reports the exit status, and restarts the program for the next client (point 20)', async () => {
    const { client, port, at, seen } = await debugAssembly(GREETER);
    expect(await client.request('c')).toBe('W2a');
    expect(await client.request('c')).toBe('W2a');
    await client.close();
    const next = await RemoteClient.connect(port);
    expect(await next.register(PC)).toBe(at._start);
    await next.monitor('console on');
    expect(await next.request('c')).toBe('W2a');
    expect(seen.output).toBe('a $ and a # é\n');
    expect(next.console).toBe('console on\na $ and a # é\n');
  });

  it('lets a second client read memory while the target runs (point 21)', async () => {
    const { client, port } = await debugAssembly(COUNTER);
    client.send('c');
    const watcher = await RemoteClient.connect(port);
    expect(await watcher.request('?')).toMatch(/^T/);
    const first = await watcher.word(0x20000);
    await until(async () => (await watcher.word(0x20000)) > first);
    watcher.send('k');
    await closing(watcher.socket);
    expect((await client.interrupt()).signal).toBe(2);
    expect(await client.register(0)).toBeGreaterThan(first);
  });

  it.each(['0,8008,4', '1,8008,4', '2,20000,4'])("gets past another client's Z%s", async (point) => {
    const { client, port, at } = await debugAssembly(COUNTER);
    await (await RemoteClient.connect(port)).ok(`Z${point}`);
    for (const count of [1, 2]) {
      expect(await client.resume()).toEqual({ signal: 5, thread: 1, pc: at.store });
      expect(await client.register(0)).toBe(count);
    }
  });

  it('keeps written memory and the PC over a reset only until something has run', async () => {
    const { client, at } = await debugAssembly(COUNTER);
    const original = await client.word(at.loop);
    await client.ok(`M8004,4:${wordHex(0xe320f000)}`);
    await client.setRegister(PC, at.loop);
    await client.setRegister(5, 5);
    await client.monitor('reset halt');
    expect([await client.register(PC), await client.word(at.loop), await client.register(5)]).toEqual([
      at.loop,
      0xe320f000,
      0,
    ]);
    await client.resume('s');
    await client.monitor('system_reset');
    expect([await client.register(PC), await client.word(at.loop)]).toEqual([at._start, original]);
  });

  it('serves others while one client never reads and another sends without end', async () => {
    const { client, port, sockets, core } = await debugAssembly(COUNTER);
    const [deaf, flooder] = [await openSocket(port), await openSocket(port)];
    deaf.write(Buffer.concat(Array(20_000).fill(packet('m0,ffff'))));
    const flood = () => flooder.destroyed || flooder.write(Buffer.concat(Array(5000).fill(packet('qC'))), flood);
    flooder.resume();
    flood();
    await until(() => sockets[1].writableNeedDrain);
    client.send('c');
    await until(() => core.words[0] > 1000);
    expect((await client.interrupt()).signal).toBe(2);
    expect(sockets[1].writableLength).toBeLessThan(4 * PACKET_SIZE);
    deaf.destroy();
    flooder.destroy();
  });

  it('hears Ctrl-C from a client that is behind with console text', async () => {
    const chatty = 'loop: mov r0, #4\n adr r1, text\n svc 0x123456\n b loop\n text: .fill 4000, 1, 65\n .word 0';
    const { client, sockets, probe } = await debugAssembly(chatty);
    await client.monitor('console on');
    client.socket.pause();
    client.send('c');
    await until(() => sockets[0].writableNeedDrain);
    client.socket.write('\x03');
    await until(() => probe.control.runningCores.length === 0);
    client.socket.resume();
    expect(await client.reply()).toMatch(/^T02/);
  });

  it('is not disturbed by a connection that sends noise, or nothing', async () => {
    const { port, probe, core } = await serveInProcess();
    const socket = await openSocket(port);
    socket.resume().end(Uint8Array.from({ length: 10_000 }, (_, index) => index * 37).filter((byte) => byte !== 0x24));
    await closing(socket);
    expect([probe.clientCount, core.debug.halted]).toEqual([0, false]);
  });
});

describe('limits', () => {
  it('drops a connection that opens like an HTTP request', async () => {
    const { port, core } = await serveInProcess();
    const socket = await openSocket(port);
    socket.resume().write(`POST / HTTP/1.1\r\nHost: localhost\r\n\r\n${packet('P0=01000000')}`);
    await closing(socket);
    expect(core.words[0]).toBe(0);
  });

  it('closes connections beyond the limit', async () => {
    const { port } = await serveInProcess();
    const clients = [];
    while (clients.length < MAX_CLIENTS) clients.push(await RemoteClient.connect(port));
    await expect(RemoteClient.connect(port)).rejects.toThrow('closed');
    expect(await clients[0].request('qC')).toBe('QC01');
  });

  it('warns about every address but loopback', async () => {
    const write = vi.spyOn(process.stderr, 'write');
    await serveInProcess();
    expect(write).not.toHaveBeenCalled();
    write.mockImplementation(() => true);
    (await listen('a test', '0.0.0.0', 0, (socket) => socket.destroy())).close();
    expect(write).toHaveBeenCalledWith(expect.stringMatching(/^warning: the port for a test is open on 0.0.0.0; /));
    write.mockRestore();
    expect(['127.0.0.1', '127.1.2.3', '::1', '::ffff:127.0.0.1'].every(isLoopback)).toBe(true);
    expect(['0.0.0.0', '::', '192.0.2.127'].some(isLoopback)).toBe(false);
  });
});
