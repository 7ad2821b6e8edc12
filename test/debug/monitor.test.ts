import { once } from 'node:events';
import { describe, expect, it, onTestFinished } from 'vitest';
import { dccToConsole, listenDcc } from '../../server/host/dcc.js';
import { Dbg } from '../../src/debug/layout.js';
import { CODE, DATA, Debugger, SPIN } from '../support/debug.js';
import { monitorSocket, openSocket, RemoteClient } from '../support/remote.js';
import { serveInProcess, until } from '../support/served.js';
import { wordsFile } from '../support/session.js';

/** Waits for RXfull, reads a word, adds one, waits for room and writes it, for ever. */
const ECHO = [0xee10fe11, 0x1afffffd, 0xee101e15, 0xe2811001, 0xee10fe11, 0x2afffffd, 0xee001e15, 0xeafffff7];

async function serve(words = [SPIN], options = {}) {
  const served = await serveInProcess({ loads: [{ path: wordsFile(words), address: CODE }], ...options });
  return { ...served, ...(await monitorSocket(served.monitorPort)) };
}

describe('the monitor', () => {
  it('describes the state, the locks and the comparators', async () => {
    const { json, port, machine } = await serve();
    expect(await json('debug')).toMatchObject({ state: 'Non-debug state', osLock: true, debugMode: 'none' });
    const client = await RemoteClient.connect(port);
    await client.ok(`Z2,${(DATA + 2).toString(16)},2`);
    new Debugger(machine).breakpoint(5, 7, 0x2081e5);
    const text = await client.monitor('debug');
    expect(text).toContain('core 0: Debug state, entered by halt request\ndebug-mode: halting\nOS Lock: clear');
    expect(text).toContain('watchpoint 0: stores of 0x00020002-0x00020003; PL0 PL1');
    expect(text).toContain('breakpoint 5: context ID 0x00000007; PL0, Secure');
    expect(await json('debug reset core')).toMatchObject({ osLock: true, halted: true });
  });

  it('stops GDB at a caught vector', async () => {
    const { port, machine } = await serve([0xe7f000f0]);
    const client = await RemoteClient.connect(port);
    expect(await client.monitor('catch undefine')).toMatch(/^error: no vector is called 'undefine'/);
    expect((await client.json('catch Secure:undef NSHE')).catches).toEqual(['secure:undefined', 'hyp:trap']);
    expect(await client.resume()).toMatchObject({ signal: 5, pc: 4 });
    expect((await client.json('debug')).entry).toBe('vector catch');
    await client.monitor('catch none');
    expect(new Debugger(machine).read(Dbg.VCR)).toBe(0);
  });

  it('drives the OS Lock, the signals and the power of one core', async () => {
    const { ask, json, machine } = await serve([SPIN], { cores: 2 });
    const second = new Debugger(machine, 1);
    expect([await ask('oslock off --core 1'), await ask('oslock')]).toEqual(['OS Lock: clear', 'OS Lock: set']);
    expect(await json('auth spiden off --core 1')).toMatchObject({ DBGEN: true, SPIDEN: false });
    expect(await ask('auth SPIDER on')).toMatch(/^error: SIGNAL must be one of DBGEN/);
    expect(await json('power off --core 1')).toEqual({ core: 1, on: false, emulated: false });
    expect(second.read(Dbg.BVR)).toBeUndefined();
    await ask('power on --core 1');
    expect([second.read(Dbg.OSLSR), second.register('DBGAUTHSTATUS')]).toEqual([0xa, 0xef]);
  });

  it('shows the cross triggers that the probe has wired', async () => {
    const client = await RemoteClient.connect((await serve([SPIN], { cores: 2 })).port);
    expect(await client.monitor('cti')).toMatch(/CTI 0: enabled[^]*input 0 DBGTRIGGER: low, to channel 3/);
    expect((await client.json('cti pulse 3')).outputs[0]).toEqual({ name: 'EDBGRQ', high: true, channels: [3] });
  });

  it('exchanges words and text with the guest', async () => {
    const { ask, json } = await serve(ECHO);
    expect(await json('dcc send 0xfffffffe 5')).toMatchObject({ rxFull: true, queued: 1 });
    await ask('dcc send --text 1');
    expect([await ask('dcc read'), await ask('dcc send 0x100000000')]).toEqual([
      'empty',
      expect.stringMatching(/^error/),
    ]);
    await ask('resume');
    const words = [];
    await until(async () => {
      const { word } = await json('dcc read');
      return word !== null && words.push(word) === 3;
    });
    expect(words).toEqual([0xffffffff, 6, 0x32]);
  });
});

describe('DCC text', () => {
  it('reaches the console and a TCP client, however much the client sends', async () => {
    const { session, probe, seen } = await serve(ECHO);
    dccToConsole(session);
    const listener = await listenDcc({ probe, host: '127.0.0.1' }, 0);
    onTestFinished(listener.close);
    const socket = await openSocket(listener.port);
    let received = '';
    socket.on('data', (bytes) => (received += bytes));
    socket.write('HAL'.repeat(2000));
    await once(await openSocket(listener.port), 'close');
    probe.resume();
    await until(() => received.length === 6000);
    expect([received, seen.output]).toEqual(Array(2).fill('IBM'.repeat(2000)));
  });
});
