import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import v8 from 'node:v8';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as library from '../../server/api/index.js';
import { DEMO_OUTPUT } from '../support/image-files.js';
import { ROOT } from '../support/tools.js';

const { ApbError, connectMonitor, connectOpenOcd, createMachine } = library;
const image = join(ROOT, 'examples/demo/demo.elf');
const RAM = 0x80000000;
const [NOP, WFI, PARK, UDF] = [0xe320f000, 0xe320f003, 0xeafffffe, 0xe7f000f0];

function machineWith(words, options = {}) {
  const machine = createMachine({ memory: 2 ** 20, ...options });
  machine.writeMemory(RAM, new Uint8Array(Uint32Array.from(words).buffer));
  for (let core = 0; core < (options.cores ?? 1); core++) machine.writeRegister('pc', RAM, core);
  return machine;
}

it('exports these names, which must stay for ever', () => {
  const names = ['ApbError', 'connectMonitor', 'connectOpenOcd', 'createMachine', 'runConformance'];
  expect(Object.keys(library).sort()).toEqual(names);
});

describe('a machine', () => {
  it('leaves the V8 flags alone unless asked', () => {
    const setFlags = vi.spyOn(v8, 'setFlagsFromString').mockImplementation(() => {});
    onTestFinished(() => setFlags.mockRestore());
    createMachine();
    expect(setFlags).not.toHaveBeenCalled();
  });

  it('loads an image, stays ended, and starts again after a reset', () => {
    const machine = createMachine();
    machine.load(image);
    expect(() => machine.load(join(ROOT, 'absent.elf'))).toThrow(/absent.elf: no such file/);
    expect(machine.readRegister('pc')).toBe(machine.addressOf('_start'));
    expect(machine.run({ limit: 10 })).toEqual({ reason: 'limit' });
    for (const stop of [machine.run(), machine.run(), machine.step()])
      expect(stop).toEqual({ reason: 'exit', status: 0 });
    machine.reset();
    expect(machine.run().reason).toBe('exit');
    expect(machine.output).toBe(DEMO_OUTPUT.repeat(2));
    machine.close();
  });

  it('stops before a watched store, and goes on from there', () => {
    const machine = createMachine({ image });
    const address = machine.addressOf('largest_prime');
    const remove = machine.addWatchpoint(address, 4);
    for (const before of [0, 2]) {
      expect(machine.run()).toMatchObject({ reason: 'watchpoint', core: 0, address });
      expect(machine.readMemory(address, 1, { physical: true })[0]).toBe(before);
    }
    expect(machine.step().reason).toBe('step');
    expect(machine.readMemory(address, 1)[0]).toBe(3);
    remove();
    expect(machine.run().reason).toBe('exit');
  });

  it('steps one core, and reports a breakpoint on each', () => {
    const machine = machineWith([NOP, NOP, NOP, WFI], { cores: 2 });
    expect(machine.step(1)).toEqual({ reason: 'step', core: 1, pc: RAM + 4 });
    expect(machine.readRegister('pc', 0)).toBe(RAM);
    machine.addBreakpoint(RAM + 8);
    const stops = [machine.run(), machine.run()];
    expect(stops.map(({ core }) => core).sort()).toEqual([0, 1]);
    expect(stops).toMatchObject(Array(2).fill({ reason: 'breakpoint', pc: RAM + 8 }));
    expect(machine.run()).toEqual({ reason: 'idle' });
  });

  it('tells of a core that faults for ever', () => {
    expect(machineWith([UDF]).run()).toMatchObject({
      reason: 'fault-loop',
      message: expect.stringMatching(/0x80000000/),
    });
  });

  it('has registers of every width', () => {
    const machine = machineWith([PARK]);
    machine.writeRegister('R3', -1);
    machine.writeRegister('q1', (5n << 64n) | 7n);
    expect([machine.readRegister('r3'), machine.readRegister('s4')]).toEqual([0xffffffff, 7]);
    expect(machine.readWideRegister('d3')).toBe(5n);
    expect(machine.readRegister('DBGOSLSR')).toBe(0xa);
  });

  it('names the cause of bad input', async () => {
    const machine = machineWith([PARK]);
    const cases = [
      [() => createMachine({ cores: 5 }), /1 to 4 cores/],
      [() => createMachine({ engine: 'jit' }), /the engine must be one of/],
      [() => machine.readRegister('r99'), /unknown register 'r99'/],
      [() => machine.readRegister('d0'), /use readWideRegister/],
      [() => machine.readRegister('r0', 1), /the core must be a whole number from 0 to 0/],
      [() => machine.writeRegister('r0', 1n << 32n), /does not fit in r0/],
      [() => machine.writeRegister('cpsr', 0), /no mode/],
      [() => machine.readMemory(RAM + 2 ** 20 - 2, 4), /0x80100000 cannot be read/],
      [() => machine.writeMemory(0xffffffff, new Uint8Array(2)), /the length/],
      [() => machine.addressOf('main'), /no symbol 'main'/],
      [() => machine.addWatchpoint(RAM, 0), /the length/],
      [() => machine.run({ limit: NaN }), /the limit/],
    ];
    for (const [action, cause] of cases) expect(action).toThrow(cause);
    await expect(machine.debugPort.read(2)).rejects.toThrow(/multiple of 4/);
    await expect(machine.debugPort.setSignal(0, 'EN', true)).rejects.toThrow(/the signal must be one of/);
    // The OS Lock is set.
    await expect(machine.debugPort.read(0x10088)).rejects.toEqual(new ApbError(0x10088));
  });
});

describe('a remote port', () => {
  /** A server that treats every chunk with `respond`. */
  async function peer(respond) {
    const server = createServer((socket) => socket.on('error', () => {}).on('data', () => respond(socket)));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return server.address().port;
  }

  it.each([
    ['is silent', () => {}, /no answer within 200 ms/],
    ['hangs up', (socket) => socket.end(), /the connection is closed/],
    ['talks nonsense', (socket) => socket.write('hello\n'), /expected a word, but got "hello"/],
    ['never ends its line', (socket) => socket.write('x'.repeat(100_000)), /its reply has no end/],
  ])('fails, but not with an ApbError, when the peer %s', async (what, respond, cause) => {
    const port = await connectMonitor({ port: await peer(respond), timeout: what === 'is silent' ? 200 : 30_000 });
    const error = await port.read(0).catch((thrown) => thrown);
    expect(error.message).toMatch(cause);
    expect(error).not.toBeInstanceOf(ApbError);
    await port.close();
  });

  it('refuses an OpenOCD without a DAP, and a name that is not one word', async () => {
    const port = await peer((socket) => socket.write('0\x1a'));
    await expect(connectOpenOcd({ port })).rejects.toThrow(/it has no DAP$/);
    await expect(connectOpenOcd({ port, dap: 'a b' })).rejects.toThrow(/not the name of a DAP/);
  });
});
